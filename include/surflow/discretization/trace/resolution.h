#pragma once

#include <surflow/discretization/trace/trace_fem.h>

#include <optional>
#include <string>

namespace surflow {

// Whether a grid is fine enough for a surface. All but the first are collective.

/// From the surface's size, curvature and thickness alone.
double estimated_trace_mesh_size(const Surface &surface);

/// The largest size, from that estimate down, that has none of the faults below.
double resolving_trace_mesh_size(const Surface &surface, unsigned degree,
                                 const Communicator &communicator);

/// What is wrong, if the cut cells do not show the surface's pieces and handles.
std::optional<std::string> topology_fault(const Surface &surface, const CutMesh &mesh);

/// What is wrong, if the mapping folds or two sheets of the surface share their unknowns.
std::optional<std::string> accuracy_fault(const TraceFem &trace);

} // namespace surflow
