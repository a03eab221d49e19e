#pragma once

#include <surflow/discretization/trace/cube_grading.h>
#include <surflow/discretization/trace/trace_fem.h>

#include <optional>
#include <string>

namespace surflow {

// Whether cubes are small enough for a surface. All are collective.

/// The cubes of this grading, or smaller ones, that have none of the faults below at this degree
/// and at the next.
std::shared_ptr<CutMesh> resolving_cubes(const Surface &surface, CubeGrading grading,
                                         unsigned degree, const Communicator &communicator);

/// The largest grid of one size, from the estimate down, that has none of them at this degree.
double resolving_trace_mesh_size(const Surface &surface, unsigned degree,
                                 const Communicator &communicator);

/// Splits the cubes that have an accuracy fault at this degree or the next, a few times over if
/// need be. Returns the fault that remains. No space may be in use.
std::optional<std::string>
split_faulty_cubes(const Surface &surface, const std::shared_ptr<CutMesh> &mesh, unsigned degree);

/// What is wrong, if the cut cells do not show the surface's pieces and handles.
std::optional<std::string> topology_fault(const Surface &surface, const CutMesh &mesh);

/// What is wrong, if the mapping folds or two sheets of the surface share their unknowns.
std::optional<std::string> accuracy_fault(const TraceFem &trace);

} // namespace surflow
