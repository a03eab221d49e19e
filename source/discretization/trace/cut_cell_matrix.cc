// Sum factorisation of a cell matrix. On a line of the cut rule, a basis function is P_m(x, y) Z_k,
// and its jet is Z_k U_m + Z'_k P_m W, with the jets U_m of P_m and W of z - const. So the sum
// along a line takes four numbers for each pair (m, m'), which then serve all pairs (k, k').

#include "cut_cell_matrix.h"

#include <surflow/discretization/quadrature/scattered.h>

#include "bundle.h"

namespace surflow {

namespace {

/// The bundles of a cell that fix one axis.
template <unsigned n, class Number>
class ParallelBundles {
public:
  using Pack = PackOf<Number>;
  using PointPack = PointPackOf<Number>;
  using Jet = JetOf<Number>;
  static constexpr std::size_t n_planar = std::size_t{n} * n;
  using Sums =
      std::array<Pack, (n_planar + lanes_of<Number> - 1) / lanes_of<Number> * lanes_of<Number>>;

  void tabulate(const PointGroupOf<Number> &group, const std::vector<Bundle<n>> &bundles,
                const FieldCoupling<Number> &coupling) {
    length = bundles[0].length;
    n_points = bundles.size() * length;
    trials.resize(n_planar * n_points);
    tests.resize(n_planar * n_points);
    fixed.resize(bundles.size());
    for (std::size_t b = 0; b < bundles.size(); ++b)
      for (std::size_t place = 0; place < length; ++place) {
        const std::size_t q = bundles[b].first + place;
        AxisShapes<n, Number> shapes;
        shapes.compute(LagrangeBasis::of_degree(n - 1), bundles[b].turned(group.reference[q]));
        if (place == 0)
          fixed[b] = {shapes.value[2], shapes.derivative[2]};
        const PointPack first = bundles[b].turned(group.step[q][0]);
        const PointPack second = bundles[b].turned(group.step[q][1]);
        const Jet w{Pack{}, {first[2], second[2]}};
        const Jet w_response = coupling.response(q, w);
        const Pack w_w = dot(w_response, w);
        for (std::size_t m = 0; m < n_planar; ++m) {
          const Pack dx = shapes.derivative[0][m % n] * shapes.value[1][m / n];
          const Pack dy = shapes.value[0][m % n] * shapes.derivative[1][m / n];
          const Jet u{shapes.value[0][m % n] * shapes.value[1][m / n],
                      {first[0] * dx + first[1] * dy, second[0] * dx + second[1] * dy}};
          const Jet response = coupling.response(q, u);
          const std::size_t index = m * n_points + b * length + place;
          trials[index] = {response, dot(response, w), u.value, u.value * w_w};
          tests[index] = {u, dot(w_response, u)};
        }
      }
  }

  /// Scalar k n + k' of the result couples the trial function P_m Z_k to the test function P_m'
  /// Z_k'.
  Sums entries(std::size_t trial_m, std::size_t test_m) const {
    Sums sums;
#pragma GCC unroll 56
    for (Pack &sum : sums)
      sum = Pack{};
    const TrialFactors *trial = &trials[trial_m * n_points];
    const TestFactors *test = &tests[test_m * n_points];
    for (const auto &[z, dz] : fixed) {
      Pack z_z{};
      Pack z_dz{};
      Pack dz_z{};
      Pack dz_dz{};
      for (std::size_t place = 0; place < length; ++place, ++trial, ++test) {
        z_z += dot(trial->response, test->jet);
        z_dz += trial->response_w * test->jet.value;
        dz_z += trial->value * test->w_response;
        dz_dz += trial->value_w_w * test->jet.value;
      }
#pragma GCC unroll 7
      for (std::size_t k = 0; k < n; ++k) {
        const Pack with_z = z[k] * z_z + dz[k] * dz_z;
        const Pack with_dz = z[k] * z_dz + dz[k] * dz_dz;
#pragma GCC unroll 7
        for (std::size_t l = 0; l < n; ++l)
          sums[k * n + l] = sums[k * n + l] + with_z * z[l] + with_dz * dz[l];
      }
    }
#pragma GCC unroll 14
    for (std::size_t first = 0; first < sums.size(); first += lanes_of<Number>)
      sums[first / lanes_of<Number>] = sums_of_lanes(&sums[first]);
    return sums;
  }

private:
  /// With the coupling C: what P_m brings to the sums at a point, as a trial and as a test
  /// function.
  struct TrialFactors {
    Jet response;    // C U
    Pack response_w; // C U · W
    Pack value;      // P
    Pack value_w_w;  // P C W · W
  };
  struct TestFactors {
    Jet jet;         // U
    Pack w_response; // C W · U
  };

  std::size_t length = 0;
  std::size_t n_points = 0;
  std::vector<TrialFactors> trials;
  std::vector<TestFactors> tests;
  /// Z and Z' of each bundle.
  std::vector<std::array<std::array<Pack, n>, 2>> fixed;
};

template <unsigned n, class Number>
void add_bundles(const PointGroupOf<Number> &group, const std::vector<Bundle<n>> &bundles,
                 const FieldCoupling<Number> &coupling, std::size_t first_test,
                 std::size_t first_trial, CellMatrixOf<Number> &matrix) {
  static thread_local ParallelBundles<n, Number> parallel;
  parallel.tabulate(group, bundles, coupling);
  const Bundle<n> &axes = bundles[0];
  const bool halved = matrix.is_symmetric && first_test == first_trial;
  for (std::size_t trial_m = 0; trial_m < parallel.n_planar; ++trial_m)
    for (std::size_t test_m = 0; test_m < (halved ? trial_m + 1 : parallel.n_planar); ++test_m) {
      const auto sums = parallel.entries(trial_m, test_m);
      const bool on_diagonal = halved && test_m == trial_m;
      for (std::size_t k = 0; k < n; ++k) {
        const std::size_t trial = first_trial + axes.node(trial_m % n, trial_m / n, k);
        std::size_t test = first_test + axes.node(test_m % n, test_m / n, 0);
        for (std::size_t l = 0; l < (on_diagonal ? k + 1 : n); ++l, test += axes.stride[2])
          matrix(test, trial) += scalars(sums.data())[k * n + l];
      }
    }
}

} // namespace

template <class Number>
void add_cut_cell_block(const PointGroupOf<Number> &group, unsigned degree,
                        const FieldCoupling<Number> &coupling, std::size_t first_test,
                        std::size_t first_trial, CellMatrixOf<Number> &matrix) {
  with_static_size<max_hex_degree>(degree, [&](auto n) {
    for (unsigned axis = 0; axis < 3; ++axis) {
      std::vector<Bundle<n>> bundles;
      for (std::size_t index = 0; index < group.fixed_axis.size(); ++index)
        if (group.fixed_axis[index] == axis)
          bundles.emplace_back(group, index);
      if (!bundles.empty())
        add_bundles<n>(group, bundles, coupling, first_test, first_trial, matrix);
    }
  });
}

template void add_cut_cell_block(const PointGroupOf<double> &, unsigned,
                                 const FieldCoupling<double> &, std::size_t, std::size_t,
                                 CellMatrixOf<double> &);
template void add_cut_cell_block(const PointGroupOf<float> &, unsigned,
                                 const FieldCoupling<float> &, std::size_t, std::size_t,
                                 CellMatrixOf<float> &);

} // namespace surflow
