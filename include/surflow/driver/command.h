#pragma once

namespace surflow {

/// The whole program `surflow`. Returns its exit status.
int run_command(int argc, const char *const *argv);

} // namespace surflow
