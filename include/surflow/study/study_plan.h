#pragma once

#include <surflow/adaptivity/meshed_surface.h>

#include <exception>
#include <memory>
#include <vector>

namespace surflow {

/// A case with its surface, which cases that describe the same one share.
struct PlannedCase {
  Case settings;
  std::shared_ptr<MeshedSurface> meshes;
  /// Set instead of the meshes if this value of a sweep gives no surface that can be meshed.
  std::exception_ptr failure{};

  bool is_pending() const { return !meshes && !failure; }
};

/// Finds the surfaces and refuses what cannot run, before anything is solved. A sweep goes on if
/// some of its surfaces are sound. One through a file's cells or frames leaves all pending after
/// the first sound one, so that it starts at once and holds few at a time. A surface that is
/// `known` is not found again. Collective.
std::vector<PlannedCase> plan_study(const Study &study, const Communicator &communicator, Log &log,
                                    const PlannedCase &known = {});
/// Finds the surface of a pending case of the plan. What cannot run becomes its failure.
/// Collective.
void complete_case(PlannedCase &planned, std::vector<PlannedCase> &plan, const Study &study,
                   const Communicator &communicator, Log &log);

/// Plans the study, tries its formulas on the surface, and prints the size of each run.
void check_study(const Study &study, const Communicator &communicator, Log &log);

} // namespace surflow
