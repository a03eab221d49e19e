#include <surflow/discretization/trace/isoparametric_map.h>
#include <surflow/discretization/trace/normal_stabilization.h>

namespace surflow {

NormalStabilization::NormalStabilization(const TraceFem &trace, unsigned degree) : n(degree + 1) {
  const Rule1D rule = gauss_rule(n);
  interpolation = LagrangeBasis::of_degree(degree).values(rule.points);
  derivative = LagrangeBasis(rule.points).derivatives(rule.points);
  transposed_interpolation = interpolation.transposed();
  transposed_derivative = derivative.transposed();
  scratch.fill(std::vector<Pack>(power(n, 3)));

  const GridEvaluator grid(3, trace.degree, rule.points);
  // n_h would hold a space of degree k + 1 to order k, unless the weight is as weak as h.
  const NodalField *better_level_set = degree > trace.degree ? &trace.better_level_set() : nullptr;
  const GridEvaluator level_grid(3, trace.degree + 1, rule.points);
  directions.reserve(std::size_t{trace.topology().n_batches()} * grid.n_points());
  for (unsigned batch = 0; batch < trace.topology().n_batches(); ++batch) {
    const std::vector<MapJacobian> jacobians = grid_jacobians(trace.displacement, grid, batch);
    const std::array<Pack, 8> corners = trace.mesh->levels_of_batch(batch);
    std::vector<PointPack> gradients;
    if (better_level_set != nullptr)
      gradients = level_grid.gradients(better_level_set->gather(batch).data());
    else
      for (unsigned q = 0; q < grid.n_points(); ++q)
        gradients.push_back(Trilinear::gradient(corners, broadcast(grid_point(3, rule.points, q))));
    for (unsigned q = 0; q < grid.n_points(); ++q) {
      const Point weights = grid_point(3, rule.weights, q);
      const PointPack normal = normalized(jacobians[q].map_gradient(gradients[q]));
      // The volume brings h³, and the two derivatives 1/h².
      const Pack weight =
          trace.mesh->h * weights[0] * weights[1] * weights[2] * jacobians[q].determinant;
      directions.push_back(pack_sqrt(weight) * jacobians[q].pull_back(normal));
    }
  }
}

void NormalStabilization::add(unsigned batch, double weight, const Pack *u,
                              Pack *coefficients) const {
  const std::size_t n_points = scratch[0].size();
  const std::array<Pack *, 3> partial = {scratch[0].data(), scratch[1].data(), scratch[2].data()};
  Pack *values = scratch[3].data();

  apply_tensor_product(3, {&interpolation, &interpolation, &interpolation}, u, values);
  sweep(derivative, 1, n * n, values, partial[0]);
  sweep(derivative, n, n, values, partial[1]);
  sweep(derivative, n * n, 1, values, partial[2]);
  for (std::size_t q = 0; q < n_points; ++q) {
    const PointPack &direction = directions[batch * n_points + q];
    const Pack slope =
        weight * dot(direction, PointPack{partial[0][q], partial[1][q], partial[2][q]});
    for (unsigned axis = 0; axis < 3; ++axis)
      partial[axis][q] = slope * direction[axis];
  }
  sweep(transposed_derivative, 1, n * n, partial[0], values);
  sweep_add(transposed_derivative, n, n, partial[1], values);
  sweep_add(transposed_derivative, n * n, 1, partial[2], values);
  sweep(transposed_interpolation, 1, n * n, values, partial[0]);
  sweep(transposed_interpolation, n, n, partial[0], values);
  sweep_add(transposed_interpolation, n * n, 1, values, coefficients);
}

} // namespace surflow
