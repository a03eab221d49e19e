#pragma once

#include <surflow/adaptivity/run_solver.h>
#include <surflow/model/scenario.h>

// Peaks, jumps and barriers in the formulas of a run in time, which both of its solutions may
// miss. All functions are collective.

namespace surflow {

enum class Shapes { initial, lasting };

/// Surveys the scenario's shapes that need it, and the diffusivities' inverses.
std::vector<Survey> surveys_in_time(const RunSolver &solver, const std::vector<double> &times,
                                    Shapes kind);

/// The cells within which a diffusivity changes too much for a barrier in it to hold.
struct LeakyCells {
  LeakyCells(const Discretization &discretization, const Coefficient &diffusivity);

  std::vector<bool> marked;
  /// Their share of ∫ 1/D.
  double share = 0;
};

/// A warning for each formula that the mesh misses a part of, at some time of the run.
std::vector<Warning> unresolved_formulas(const RunSolver &solver, std::vector<double> times,
                                         Shapes kind, const Discretization &discretization);

/// Returns the cells that are too large for the peaks of what the rims give a species at these
/// times.
std::vector<bool> cells_too_large_at_rims(const Discretization &discretization,
                                          const Scenario &scenario, const SpeciesEquation &species,
                                          const std::vector<double> &times, double accuracy);

} // namespace surflow
