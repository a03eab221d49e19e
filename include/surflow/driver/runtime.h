#pragma once

#include <string>

namespace surflow {

/// Starts MPI unless it runs, to be ended at exit, and sets the libraries to one thread per rank.
void start_runtime();

/// The versions of surflow and its libraries, a line each.
std::string version_text();

} // namespace surflow
