#pragma once

#include <surflow/evolution/trajectory.h>
#include <surflow/output/run_series.h>

// Solutions in a checkpoint. They share a mesh, and the first is the one that the run reports. All
// functions are collective.

namespace surflow {

void save_trajectories(Checkpoint checkpoint, const std::vector<const Trajectory *> &all,
                       RunSeries &series);

std::size_t n_trajectories(const Checkpoint &checkpoint);
/// Resumes the first few of those that are stored. Throws InputError if they do not fit.
void resume_trajectories(const Checkpoint &checkpoint, const std::vector<Trajectory *> &all);

} // namespace surflow
