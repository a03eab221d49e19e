#pragma once

#include <surflow/driver/meshed_surface.h>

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
};

/// Finds every surface and refuses what cannot run, before anything is solved. A sweep goes on if
/// some of its surfaces are sound. Collective.
std::vector<PlannedCase> plan_study(const Study &study, const Communicator &communicator, Log &log);

/// Plans the study, tries its formulas on the surface, and prints the size of each run.
void check_study(const Study &study, const Communicator &communicator, Log &log);

} // namespace surflow
