#include <surflow/discretization/sfem/grid_geometry.h>

namespace surflow {

GridGeometry::GridGeometry(const Sfem &sfem, const Rule1D &rule, unsigned needed)
    : sfem(sfem), needed(needed), map(2, sfem.degree, rule.points),
      coefficients(sfem.geometry.position.space().unknowns_per_cell), frames(map.n_points()) {
  for (const double second : rule.weights)
    for (const double first : rule.weights)
      weights.push_back(first * second);
  slots.fill({std::vector<Pack>(3 * weights.size())});
}

const GridGeometry::AtPoints &GridGeometry::derivative(unsigned slot, unsigned first_order,
                                                       unsigned second_order) {
  for (std::size_t c = 0; c < 3; ++c)
    apply_tensor_product(2, {&map.table(first_order), &map.table(second_order)},
                         &coefficients[c * coefficients.size() / 3],
                         &slots[slot].values[c * weights.size()]);
  return slots[slot];
}

void GridGeometry::compute(unsigned batch, PointGroup &group) {
  group.lanes_are_cells = true;
  group.cell_size = sfem.cell_sizes(batch);
  for (unsigned lane = 0; lane < lanes; ++lane)
    group.cell[lane] = sfem.mesh().cell(batch, lane);

  // Derivatives of offsets from a corner lose no digits far from the origin.
  const NodalField &position = sfem.geometry.position;
  position.space().gather_plain(batch, position.vector(), coefficients.data());
  const std::size_t n_nodes = coefficients.size() / 3;
  const PointPack corner = vector_at(coefficients, n_nodes, 0);
  for (unsigned c = 0; c < 3; ++c)
    for (std::size_t i = 0; i < n_nodes; ++i)
      coefficients[c * n_nodes + i] -= corner[c];

  add_frames(batch, group);
  if ((needed & needs::position) != 0) {
    const AtPoints &offset = derivative(0, 0, 0);
    group.position.resize(weights.size());
    for (std::size_t q = 0; q < weights.size(); ++q)
      group.position[q] = offset[q] + corner;
  }
  if ((needed & needs::weingarten) != 0)
    add_weingarten(group);
  if ((needed & (needs::better_normal | needs::gauss_curvature)) != 0)
    add_better_geometry(batch, group);
  if ((needed & needs::frame) != 0)
    group.frame.swap(frames);
}

__attribute__((flatten)) void GridGeometry::add_frames(unsigned batch, PointGroup &group) {
  Pack filled{};
  for (unsigned lane = 0; lane < sfem.mesh().n_filled_lanes(batch); ++lane)
    filled[lane] = 1;
  const AtPoints &dx1 = derivative(0, 1, 0);
  const AtPoints &dx2 = derivative(1, 0, 1);
  frames.resize(weights.size());
  group.weight.resize(weights.size());
  group.triangular_step.resize(weights.size());
  for (std::size_t q = 0; q < weights.size(); ++q) {
    const QuadFrame local(dx1[q], dx2[q]);
    frames[q] = local.frame;
    group.triangular_step[q] = local.step;
    group.weight[q] = weights[q] * filled * local.area;
  }
}

/// H_h(t_a, t_b) = -n_h · ∂²x(step_a, step_b)
__attribute__((flatten)) void GridGeometry::add_weingarten(PointGroup &group) {
  const AtPoints &x11 = derivative(0, 2, 0);
  const AtPoints &x12 = derivative(1, 1, 1);
  const AtPoints &x22 = derivative(2, 0, 2);
  group.weingarten.resize(weights.size());
  for (std::size_t q = 0; q < weights.size(); ++q) {
    const PointPack normal = frames[q].normal();
    const Pack b11 = -dot(normal, x11[q]);
    const Pack b12 = -dot(normal, x12[q]);
    const Pack b22 = -dot(normal, x22[q]);
    const auto &[s0, s1, s2] = group.triangular_step[q];
    group.weingarten[q] = {s0 * s0 * b11, s0 * (s1 * b11 + s2 * b12),
                           s1 * s1 * b11 + 2 * s1 * s2 * b12 + s2 * s2 * b22};
  }
}

/// ñ_h = Ñ_h / |Ñ_h| and K̃_h = det H̃_h, with H̃_h = P_h ∇ñ_h P_h
__attribute__((flatten)) void GridGeometry::add_better_geometry(unsigned batch, PointGroup &group) {
  const NodalField &field = sfem.geometry.normal;
  field.space().gather_plain(batch, field.vector(), coefficients.data());
  const AtPoints &normal = derivative(0, 0, 0);

  if ((needed & needs::gauss_curvature) != 0) {
    const AtPoints &dn1 = derivative(1, 1, 0);
    const AtPoints &dn2 = derivative(2, 0, 1);
    group.gauss_curvature.resize(weights.size());
    for (std::size_t q = 0; q < weights.size(); ++q) {
      const PointPack n = normal[q];
      const Pack scale = 1 / dot(n, n);
      const auto turn = [&](const PointPack &change) {
        return frames[q].project(change - (scale * dot(n, change)) * n);
      };
      const Tangent a = turn(dn1[q]);
      const Tangent b = turn(dn2[q]);
      const std::array<Pack, 3> &step = group.triangular_step[q];
      group.gauss_curvature[q] = scale * step[0] * step[2] * (a[0] * b[1] - a[1] * b[0]);
    }
  }
  if ((needed & needs::better_normal) != 0) {
    group.better_normal.resize(weights.size());
    for (std::size_t q = 0; q < weights.size(); ++q)
      group.better_normal[q] = normalized(normal[q]);
  }
}

} // namespace surflow
