#pragma once

#include <surflow/discretization/discretization.h>
#include <surflow/discretization/quadrature/polynomials.h>

namespace surflow {

/// The points of a rule along one edge, as a probe whose first tangent points out of the film.
PointGroup rim_points(const Discretization &discretization, const RimEdge &edge,
                      const Rule1D &rule);

/// Calls visit(named rim, group, jets) for each edge on a rim, with the jets of all the fields'
/// components in a row. An error that it throws on one rank is thrown on all. Collective.
void visit_rims(const Discretization &discretization, const std::vector<NodalField> &fields,
                const std::function<void(unsigned, const PointGroup &, const Jet *)> &visit);

} // namespace surflow
