#pragma once

#include <string>

namespace surflow {

enum class Method { sfem, trace_fem };
enum class Formulation { taylor_hood, stream_function };
/// Taylor-Hood's strain and divergence take the better normal, or the discrete one as in the paper.
enum class WeakForm { improved, paper };
enum class SolverType { automatic, multigrid, direct };
/// Of a hollow shell.
enum class Walls { all, outer, middle };
/// What is mended in a mesh where that changes its topology.
enum class Mending { defects, seams, none };
/// What is given on a rim: the velocity, its part across the rim, or the traction.
enum class BoundaryType { velocity, slip, traction };

/// The names in parameter files and results.
std::string to_string(Method method);
std::string to_string(Formulation formulation);
std::string to_string(SolverType type);

} // namespace surflow
