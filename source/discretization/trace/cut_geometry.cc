#include <surflow/discretization/trace/cut_geometry.h>
#include <surflow/discretization/trace/isoparametric_map.h>

namespace surflow {

CutGeometry::CutGeometry(const TraceFem &trace, unsigned needed) : trace(trace), needed(needed) {
  displacement.field = &trace.displacement;
  if ((needed & needs::better_normal) != 0)
    better_level_set.field = &trace.better_level_set();
  if ((needed & needs::weingarten) != 0)
    normal.field = &trace.normal_field();
  if ((needed & needs::gauss_curvature) != 0)
    better_normal.field = &trace.better_normal_field();
}

std::vector<ReferenceJet> CutGeometry::evaluate(Source &source, const PointGroup &group) {
  const unsigned cell = group.cell[0];
  if (source.coefficients.empty() || source.batch != cell / lanes) {
    source.batch = cell / lanes;
    source.coefficients = source.field->gather(source.batch);
  }
  return evaluate_in_cell(3, source.field->space().degree, source.field->space().n_components,
                          source.coefficients.data(), cell % lanes, group.reference);
}

std::vector<std::array<Tangent, 2>> CutGeometry::surface_gradient(Source &source,
                                                                  const PointGroup &group) {
  const std::vector<ReferenceJet> v = evaluate(source, group);
  const std::size_t n = group.size();
  std::vector<std::array<Tangent, 2>> gradients(n);
  for (std::size_t q = 0; q < n; ++q)
    for (unsigned b = 0; b < 2; ++b) {
      const PointPack &step = group.step[q][b];
      const Tangent column =
          group.frame[q].project({dot(v[q].gradient, step), dot(v[n + q].gradient, step),
                                  dot(v[2 * n + q].gradient, step)});
      gradients[q][0][b] = column[0];
      gradients[q][1][b] = column[1];
    }
  return gradients;
}

PointGroup CutGeometry::at(unsigned cell, const std::vector<Point> &reference,
                           const std::vector<double> &weights) {
  const Pack h = broadcast(trace.cubes->size_of(cell));
  const Pack per_edge = 1 / h;
  PointGroup group;
  group.cell.fill(cell);
  group.cell_size = h;
  group.reference = pack_points(reference);
  const std::size_t n = group.reference.size();
  group.weight.resize(n);
  std::copy(weights.begin(), weights.end(), scalars(group.weight.data()));
  group.frame.resize(n);
  group.step.resize(n);
  group.position.resize((needed & needs::position) != 0 ? n : 0);
  group.better_normal.resize(better_level_set.field != nullptr ? n : 0);

  const std::array<Pack, 8> corners = trace.cubes->levels_of_cell(cell);
  const std::vector<ReferenceJet> d = evaluate(displacement, group);
  const std::vector<ReferenceJet> level = better_level_set.field != nullptr
                                              ? evaluate(better_level_set, group)
                                              : std::vector<ReferenceJet>();
  for (std::size_t q = 0; q < n; ++q) {
    const MapJacobian jacobian(per_edge * d[q].gradient, per_edge * d[n + q].gradient,
                               per_edge * d[2 * n + q].gradient);
    const PointPack area_vector =
        jacobian.map_gradient(normalized(Trilinear::gradient(corners, group.reference[q])));
    const Pack area = norm(area_vector);
    group.weight[q] *= h * h * area;
    group.frame[q] = frame_around((1 / area) * area_vector);
    for (unsigned a = 0; a < 2; ++a)
      group.step[q][a] = jacobian.pull_back(per_edge * group.frame[q].tangent[a]);
    if (!group.position.empty())
      group.position[q] =
          broadcast(trace.cubes->lower_corner[cell]) +
          (h * group.reference[q] + PointPack{d[q].value, d[n + q].value, d[2 * n + q].value});
    if (!group.better_normal.empty())
      group.better_normal[q] = normalized(jacobian.map_gradient(level[q].gradient));
  }

  if (normal.field != nullptr) {
    group.weingarten.reserve(n);
    for (const auto &[first, second] : surface_gradient(normal, group))
      group.weingarten.push_back({first[0], (first[1] + second[0]) / 2, second[1]});
  }
  if (better_normal.field != nullptr) {
    group.gauss_curvature.reserve(n);
    for (const auto &[first, second] : surface_gradient(better_normal, group))
      group.gauss_curvature.push_back(first[0] * second[1] - first[1] * second[0]);
  }
  if ((needed & needs::frame) == 0)
    group.frame = std::vector<Frame>();
  return group;
}

} // namespace surflow
