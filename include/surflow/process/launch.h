#pragma once

namespace surflow {

/// Starts MPI, to be ended at exit. A process that no launcher connects to others runs alone.
void start_mpi();

/// Throws InputError if Slurm has started several tasks, but MPI does not connect them. Each would
/// do all the work, and write to the same files.
void check_launch();

} // namespace surflow
