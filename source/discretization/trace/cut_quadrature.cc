#include <surflow/discretization/trace/cut_quadrature.h>

namespace surflow {

namespace {

template <unsigned n, bool gradients>
void evaluate_points(const AxisShapes<n> *shapes, const PointGroup &group, const Pack *coefficients,
                     Jet *__restrict jets) {
  const double *of_cell = scalars(coefficients) + group.cell[0] % lanes;
  for (unsigned q = 0; q < group.size(); ++q) {
    const ReferenceJet u = shapes[q].template evaluate<3, gradients>(
        [&](std::size_t i) { return of_cell[i * lanes]; });
    if constexpr (gradients)
      jets[q] = {u.value, {dot(group.step[q][0], u.gradient), dot(group.step[q][1], u.gradient)}};
    else
      jets[q] = {u.value, {}};
  }
}

template <unsigned n, bool gradients>
void integrate_points(const AxisShapes<n> *shapes, const PointGroup &group, const Jet *jets,
                      Pack *coefficients) {
  std::array<Pack, power(n, 3)> sums{};
  for (unsigned q = 0; q < group.size(); ++q) {
    const Pack weight = group.weight[q];
    ReferenceJet factors{weight * jets[q].value, {}};
    if constexpr (gradients)
      factors.gradient = (weight * jets[q].gradient[0]) * group.step[q][0] +
                         (weight * jets[q].gradient[1]) * group.step[q][1];
    shapes[q].template integrate<gradients>(factors, sums.data());
  }
  double *of_cell = scalars(coefficients) + group.cell[0] % lanes;
  for (std::size_t i = 0; i < sums.size(); ++i)
    of_cell[i * lanes] += sum_of_lanes(sums[i]);
}

template <unsigned n>
void tabulate_points(const AxisShapes<n> *shapes, const PointGroup &group, Jet *__restrict jets) {
  const std::size_t size = group.size();
  for (std::size_t k = 0; k < n; ++k)
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t q = 0; q < size; ++q) {
        const auto &value = shapes[q].value;
        const auto &derivative = shapes[q].derivative;
        const auto &[first, second] = group.step[q];
        const Pack line = value[1][j] * value[2][k];
        const Pack dy = derivative[1][j] * value[2][k];
        const Pack dz = value[1][j] * derivative[2][k];
        const Tangent across{first[1] * dy + first[2] * dz, second[1] * dy + second[2] * dz};
        const Tangent along{first[0] * line, second[0] * line};
        for (std::size_t i = 0; i < n; ++i)
          jets[((k * n + j) * n + i) * size + q] = {
              value[0][i] * line,
              {value[0][i] * across[0] + derivative[0][i] * along[0],
               value[0][i] * across[1] + derivative[0][i] * along[1]}};
      }
}

} // namespace

CutQuadrature::CutQuadrature(const TraceFem &trace, unsigned n_points, unsigned needed, bool keep)
    : SurfaceQuadrature(trace.topology().n_cells(), keep), mesh(*trace.mesh), rule(n_points),
      geometry(trace, needed) {}

unsigned CutQuadrature::first_group(unsigned batch) const {
  return std::min<unsigned>(batch * lanes, mesh.level.size());
}

PointGroup CutQuadrature::compute(unsigned cell) {
  rule.generate(mesh.level[cell]);
  return geometry.at(cell, rule.points, rule.weights);
}

template <unsigned n>
const AxisShapes<n> *CutQuadrature::shapes() {
  auto &buffer = std::get<std::vector<AxisShapes<n>>>(shape_buffers);
  if (!has_shapes[n]) {
    const std::vector<PointPack> &points = selected().reference;
    buffer.resize(std::max(buffer.size(), points.size()));
    const LagrangeBasis &basis = LagrangeBasis::of_degree(n - 1);
    for (std::size_t q = 0; q < points.size(); ++q)
      buffer[q].compute(basis, points[q]);
    has_shapes[n] = true;
  }
  return buffer.data();
}

void CutQuadrature::evaluate(unsigned degree, bool gradients, const Pack *coefficients, Jet *jets) {
  with_static_size<max_hex_degree>(degree, [&](auto n) {
    (gradients ? evaluate_points<n, true> : evaluate_points<n, false>)(shapes<n>(), selected(),
                                                                       coefficients, jets);
  });
}

void CutQuadrature::integrate(unsigned degree, bool gradients, const Jet *jets,
                              Pack *coefficients) {
  with_static_size<max_hex_degree>(degree, [&](auto n) {
    (gradients ? integrate_points<n, true> : integrate_points<n, false>)(shapes<n>(), selected(),
                                                                         jets, coefficients);
  });
}

void CutQuadrature::tabulate(unsigned degree, Jet *jets) {
  with_static_size<max_hex_degree>(
      degree, [&](auto n) { tabulate_points<n>(shapes<n>(), selected(), jets); });
}

} // namespace surflow
