#include <surflow/discretization/sfem/grid_geometry.h>

namespace surflow {

GridGeometry::GridGeometry(const Sfem &sfem, const Rule1D &rule, unsigned needed)
    : sfem(sfem), weights(rule.weights), needed(needed), map(2, sfem.degree, rule.points) {}

PointGroup GridGeometry::at(unsigned batch) const {
  const Mesh &mesh = sfem.mesh();
  PointGroup group;
  group.lanes_are_cells = true;
  group.cell_size = sfem.cell_sizes(batch);
  Pack filled{};
  for (unsigned lane = 0; lane < lanes; ++lane) {
    group.cell[lane] = mesh.cell(batch, lane);
    filled[lane] = lane < mesh.n_filled_lanes(batch) ? 1 : 0;
  }

  // Derivatives of offsets from a corner lose no digits far from the origin.
  std::vector<Pack> offsets = sfem.geometry.position.gather(batch);
  const std::size_t n_nodes = offsets.size() / 3;
  const PointPack corner{offsets[0], offsets[n_nodes], offsets[2 * n_nodes]};
  for (unsigned c = 0; c < 3; ++c)
    for (std::size_t i = 0; i < n_nodes; ++i)
      offsets[c * n_nodes + i] -= corner[c];

  const std::vector<PointPack> dx1 = map.vector_derivative(offsets.data(), {1, 0});
  const std::vector<PointPack> dx2 = map.vector_derivative(offsets.data(), {0, 1});
  const std::size_t n = weights.size();
  std::vector<Frame> frames(n * n);
  group.weight.resize(n * n);
  group.triangular_step.resize(n * n);
  for (std::size_t q = 0; q < n * n; ++q) {
    const QuadFrame local(dx1[q], dx2[q]);
    frames[q] = local.frame;
    group.triangular_step[q] = local.step;
    group.weight[q] = weights[q % n] * weights[q / n] * filled * local.area;
  }

  if ((needed & needs::position) != 0) {
    group.position = map.vector_derivative(offsets.data(), {});
    for (PointPack &x : group.position)
      x += corner;
  }
  if ((needed & needs::weingarten) != 0)
    add_weingarten(offsets.data(), frames, group);
  if ((needed & (needs::better_normal | needs::gauss_curvature)) != 0)
    add_better_geometry(batch, frames, group);
  if ((needed & needs::frame) != 0)
    group.frame = std::move(frames);
  return group;
}

/// H_h(t_a, t_b) = -n_h · ∂²x(step_a, step_b)
void GridGeometry::add_weingarten(const Pack *position, const std::vector<Frame> &frames,
                                  PointGroup &group) const {
  const std::vector<PointPack> x11 = map.vector_derivative(position, {2, 0});
  const std::vector<PointPack> x12 = map.vector_derivative(position, {1, 1});
  const std::vector<PointPack> x22 = map.vector_derivative(position, {0, 2});
  group.weingarten.resize(group.size());
  for (unsigned q = 0; q < group.size(); ++q) {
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
void GridGeometry::add_better_geometry(unsigned batch, const std::vector<Frame> &frames,
                                       PointGroup &group) const {
  const std::vector<Pack> coefficients = sfem.geometry.normal.gather(batch);
  std::vector<PointPack> normal = map.vector_derivative(coefficients.data(), {});

  if ((needed & needs::gauss_curvature) != 0) {
    const std::vector<PointPack> dn1 = map.vector_derivative(coefficients.data(), {1, 0});
    const std::vector<PointPack> dn2 = map.vector_derivative(coefficients.data(), {0, 1});
    group.gauss_curvature.resize(group.size());
    for (unsigned q = 0; q < group.size(); ++q) {
      const Pack scale = 1 / dot(normal[q], normal[q]);
      const auto turn = [&](const PointPack &change) {
        return frames[q].project(change - (scale * dot(normal[q], change)) * normal[q]);
      };
      const Tangent a = turn(dn1[q]);
      const Tangent b = turn(dn2[q]);
      const std::array<Pack, 3> &step = group.triangular_step[q];
      group.gauss_curvature[q] = scale * step[0] * step[2] * (a[0] * b[1] - a[1] * b[0]);
    }
  }
  if ((needed & needs::better_normal) != 0) {
    for (PointPack &n : normal)
      n = normalized(n);
    group.better_normal = std::move(normal);
  }
}

} // namespace surflow
