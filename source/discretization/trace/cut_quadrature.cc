#include <surflow/discretization/trace/cut_quadrature.h>
#include <surflow/discretization/trace/point_lines.h>

#include "bundle.h"

namespace surflow {

namespace {

/// The points per direction for the highest degree.
constexpr unsigned longest_line = 2 * max_hex_degree;

/// Of items that fill packs of Number, those in one part of each pack.
template <class Number, class Item>
std::vector<Item> lanes_of_part(const std::vector<Item> &items, std::size_t part) {
  std::vector<Item> chosen;
  chosen.reserve(items.size() / n_parts<Number>);
  for (std::size_t first = part * lanes; first < items.size(); first += lanes_of<Number>)
    chosen.insert(chosen.end(), items.data() + first, items.data() + first + lanes);
  return chosen;
}

template <unsigned n, class Number>
void compute_shapes(const PointGroupOf<Number> &group, std::vector<AxisShapes<n, Number>> &shapes) {
  const std::vector<PointPackOf<Number>> &points = group.reference;
  shapes.resize(std::max(shapes.size(), points.size()));
  const LagrangeBasis &basis = LagrangeBasis::of_degree(n - 1);
  for (std::size_t index = 0; index < group.fixed_axis.size(); ++index) {
    const Bundle<n> bundle(group, index);
    const auto compute = [&](std::size_t q, unsigned a) {
      basis.evaluate<n, Number>(points[q][bundle.axis[a]], shapes[q].value[a].data(),
                                shapes[q].derivative[a].data());
    };
    compute(bundle.first, 2);
    for (std::size_t q = bundle.first; q < bundle.first + bundle.length; ++q)
      for (unsigned a = 0; a < 2; ++a)
        compute(q, a);
  }
}

/// The sum along the fixed axis is taken once for each line, which leaves two variables.
template <unsigned n, bool gradients, class Number>
void evaluate_points(const AxisShapes<n, Number> *shapes, const PointGroupOf<Number> &group,
                     const PackOf<Number> *coefficients, JetOf<Number> *__restrict jets) {
  using Pack = PackOf<Number>;
  const Number *of_cell = scalars(coefficients) + group.cell[0] % lanes_of<Number>;
  for (std::size_t index = 0; index < group.fixed_axis.size(); ++index) {
    const Bundle<n> bundle(group, index);
    const std::array<Pack, n> fixed_value = shapes[bundle.first].value[2];
    const std::array<Pack, n> fixed_derivative = shapes[bundle.first].derivative[2];
    std::array<Pack, power(n, 2)> plane;
    std::array<Pack, power(n, 2)> slope;
    for (std::size_t j = 0; j < n; ++j)
#pragma GCC unroll 7
      for (std::size_t i = 0; i < n; ++i) {
        Pack value{};
        Pack derivative{};
#pragma GCC unroll 7
        for (std::size_t k = 0; k < n; ++k) {
          const Number coefficient = of_cell[bundle.node(i, j, k) * lanes_of<Number>];
          value += fixed_value[k] * coefficient;
          derivative += fixed_derivative[k] * coefficient;
        }
        plane[j * n + i] = value;
        slope[j * n + i] = derivative;
      }

    for (std::size_t q = bundle.first; q < bundle.first + bundle.length; ++q) {
      ReferenceJetOf<Number> u =
          shapes[q].template evaluate<2, gradients>([&](std::size_t i) { return plane[i]; });
      if constexpr (gradients) {
        u.gradient[2] =
            shapes[q].template evaluate<2, false>([&](std::size_t i) { return slope[i]; }).value;
        jets[q] = {u.value,
                   {dot(bundle.turned(group.step[q][0]), u.gradient),
                    dot(bundle.turned(group.step[q][1]), u.gradient)}};
      } else {
        jets[q] = {u.value, {}};
      }
    }
  }
}

/// The transpose of that, for one row j of the plane at a time, whose sums stay in registers.
template <unsigned n, bool gradients, class Number>
void integrate_bundle(const AxisShapes<n, Number> *shapes, const Bundle<n> &bundle,
                      const ReferenceJetOf<Number> *factors, PackOf<Number> *__restrict sums) {
  using Pack = PackOf<Number>;
  for (std::size_t j = 0; j < n; ++j) {
    std::array<Pack, n> plane;
    std::array<Pack, n> slope;
#pragma GCC unroll 7
    for (std::size_t i = 0; i < n; ++i)
      plane[i] = slope[i] = Pack{};
    for (std::size_t q = 0; q < bundle.length; ++q) {
      const auto &[value, derivative] = shapes[q];
      const ReferenceJetOf<Number> &factor = factors[q];
      Pack line = value[1][j] * factor.value;
      if constexpr (gradients)
        line += derivative[1][j] * factor.gradient[1];
      const Pack along = value[1][j] * factor.gradient[0];
      const Pack across = value[1][j] * factor.gradient[2];
#pragma GCC unroll 7
      for (std::size_t i = 0; i < n; ++i) {
        plane[i] += value[0][i] * line;
        if constexpr (gradients) {
          plane[i] += derivative[0][i] * along;
          slope[i] += value[0][i] * across;
        }
      }
    }
    for (std::size_t k = 0; k < n; ++k)
#pragma GCC unroll 7
      for (std::size_t i = 0; i < n; ++i) {
        Pack sum = sums[bundle.node(i, j, k)] + shapes[0].value[2][k] * plane[i];
        if constexpr (gradients)
          sum += shapes[0].derivative[2][k] * slope[i];
        sums[bundle.node(i, j, k)] = sum;
      }
  }
}

template <unsigned n, bool gradients, class Number>
void integrate_points(const AxisShapes<n, Number> *shapes, const PointGroupOf<Number> &group,
                      const JetOf<Number> *jets, PackOf<Number> *coefficients) {
  using Pack = PackOf<Number>;
  std::array<Pack, (power(n, 3) + lanes_of<Number> - 1) / lanes_of<Number> * lanes_of<Number>> sums;
#pragma GCC unroll 8
  for (Pack &sum : sums)
    sum = Pack{};
  for (std::size_t index = 0; index < group.fixed_axis.size(); ++index) {
    const Bundle<n> bundle(group, index);
    std::array<ReferenceJetOf<Number>, longest_line> factors;
    for (std::size_t place = 0; place < bundle.length; ++place) {
      const std::size_t q = bundle.first + place;
      const Pack weight = group.weight[q];
      factors[place].value = weight * jets[q].value;
      if constexpr (gradients)
        factors[place].gradient = (weight * jets[q].gradient[0]) * bundle.turned(group.step[q][0]) +
                                  (weight * jets[q].gradient[1]) * bundle.turned(group.step[q][1]);
    }
    integrate_bundle<n, gradients>(shapes + bundle.first, bundle, factors.data(), sums.data());
  }

  Number *of_cell = scalars(coefficients) + group.cell[0] % lanes_of<Number>;
  for (std::size_t first = 0; first < sums.size(); first += lanes_of<Number>)
    sums[first / lanes_of<Number>] = sums_of_lanes(&sums[first]);
  constexpr std::size_t n_nodes = power(n, 3);
#pragma GCC unroll 8
  for (std::size_t i = 0; i < n_nodes; ++i)
    of_cell[i * lanes_of<Number>] += scalars(sums.data())[i];
}

template <unsigned n, class Number>
void tabulate_points(const AxisShapes<n, Number> *shapes, const PointGroupOf<Number> &group,
                     JetOf<Number> *__restrict jets) {
  using Pack = PackOf<Number>;
  const std::size_t size = group.size();
  for (std::size_t index = 0; index < group.fixed_axis.size(); ++index) {
    const Bundle<n> bundle(group, index);
    const AxisShapes<n, Number> &fixed = shapes[bundle.first];
    for (std::size_t k = 0; k < n; ++k)
      for (std::size_t j = 0; j < n; ++j)
        for (std::size_t q = bundle.first; q < bundle.first + bundle.length; ++q) {
          const auto &[value, derivative] = shapes[q];
          const PointPackOf<Number> first = bundle.turned(group.step[q][0]);
          const PointPackOf<Number> second = bundle.turned(group.step[q][1]);
          const Pack line = value[1][j] * fixed.value[2][k];
          const Pack dy = derivative[1][j] * fixed.value[2][k];
          const Pack dz = value[1][j] * fixed.derivative[2][k];
          const TangentOf<Number> across{first[1] * dy + first[2] * dz,
                                         second[1] * dy + second[2] * dz};
          const TangentOf<Number> along{first[0] * line, second[0] * line};
          for (std::size_t i = 0; i < n; ++i)
            jets[bundle.node(i, j, k) * size + q] = {
                value[0][i] * line,
                {value[0][i] * across[0] + derivative[0][i] * along[0],
                 value[0][i] * across[1] + derivative[0][i] * along[1]}};
        }
  }
}

} // namespace

void evaluate_on_lines(unsigned degree, unsigned n_components, const PointGroup &group,
                       const Pack *coefficients, Jet *jets) {
  with_static_size<max_hex_degree>(degree, [&](auto n) {
    static thread_local std::vector<AxisShapes<n, double>> shapes;
    compute_shapes(group, shapes);
    for (std::size_t c = 0; c < n_components; ++c)
      evaluate_points<n, true, double>(shapes.data(), group, coefficients + c * power(n, 3),
                                       jets + c * group.size());
  });
}

template <class Number>
CutQuadrature<Number>::CutQuadrature(const TraceFem &trace, unsigned n_points, unsigned needed,
                                     bool keep)
    : SurfaceQuadrature<Number>(trace.mesh().n_cells(), keep), trace(trace), line_length(n_points),
      geometry(trace, needed) {
  require(line_length <= longest_line, "a rule that has a kernel");
}

template <class Number>
unsigned CutQuadrature<Number>::first_group(unsigned batch) const {
  return std::min<unsigned>(batch * lanes_of<Number>, trace.mesh().n_cells());
}

template <class Number>
GroupParts<Number> CutQuadrature<Number>::compute(unsigned cell) {
  const CutRules::OfCell &rule = trace.cut_rules(line_length).of(cell);
  const PointLines lines(rule.points, rule.weights, line_length, lanes_of<Number>);
  GroupParts<Number> parts;
  for (std::size_t part = 0; part < parts.size(); ++part) {
    parts[part] = geometry.at(cell, lanes_of_part<Number>(lines.points, part),
                              lanes_of_part<Number>(lines.weights, part));
    parts[part].fixed_axis = lines.fixed_axis;
  }
  return parts;
}

template <class Number>
template <unsigned n>
const AxisShapes<n, Number> *CutQuadrature<Number>::shapes() {
  auto &buffer = std::get<std::vector<AxisShapes<n, Number>>>(shape_buffers);
  if (!has_shapes[n]) {
    compute_shapes(this->selected(), buffer);
    has_shapes[n] = true;
  }
  return buffer.data();
}

template <class Number>
void CutQuadrature<Number>::evaluate(unsigned degree, bool gradients,
                                     const PackOf<Number> *coefficients, JetOf<Number> *jets) {
  with_static_size<max_hex_degree>(degree, [&](auto n) {
    (gradients
         ? evaluate_points<n, true, Number>
         : evaluate_points<n, false, Number>)(shapes<n>(), this->selected(), coefficients, jets);
  });
}

template <class Number>
void CutQuadrature<Number>::integrate(unsigned degree, bool gradients, const JetOf<Number> *jets,
                                      PackOf<Number> *coefficients) {
  with_static_size<max_hex_degree>(degree, [&](auto n) {
    (gradients
         ? integrate_points<n, true, Number>
         : integrate_points<n, false, Number>)(shapes<n>(), this->selected(), jets, coefficients);
  });
}

template <class Number>
void CutQuadrature<Number>::tabulate(unsigned degree, JetOf<Number> *jets) {
  with_static_size<max_hex_degree>(
      degree, [&](auto n) { tabulate_points<n>(shapes<n>(), this->selected(), jets); });
}

template class CutQuadrature<double>;
template class CutQuadrature<float>;

} // namespace surflow
