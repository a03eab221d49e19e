#include <surflow/discretization/forms/cell_matrix.h>
#include <surflow/discretization/quadrature/scattered.h>
#include <surflow/discretization/trace/isoparametric_map.h>
#include <surflow/discretization/trace/normal_stabilization.h>

namespace surflow {

namespace {

/// An n × n matrix that acts on lines in registers.
template <unsigned n, class Number>
struct LineMatrix {
  using Line = std::array<PackOf<Number>, n>;

  template <bool transposed = false>
  Line times(const Line &x) const {
    Line y;
#pragma GCC unroll 7
    for (unsigned i = 0; i < n; ++i) {
      y[i] = entries[transposed ? i : i * n] * x[0];
#pragma GCC unroll 7
      for (unsigned k = 1; k < n; ++k)
        y[i] += entries[transposed ? k * n + i : i * n + k] * x[k];
    }
    return y;
  }
  Line transposed_times(const Line &x) const {
    return times<true>(x);
  }

  const Number *entries;
};

/// A line of a cube of n³ packs, along one axis.
template <unsigned n, unsigned axis>
struct CubeLine {
  static constexpr std::size_t stride = power(n, axis);

  explicit CubeLine(std::size_t index) : first(index / stride * stride * n + index % stride) {}

  template <class Pack>
  std::array<Pack, n> load(const Pack *cube) const {
    std::array<Pack, n> x;
#pragma GCC unroll 7
    for (unsigned i = 0; i < n; ++i)
      x[i] = cube[first + i * stride];
    return x;
  }
  template <bool add = false, class Pack>
  void store(const std::array<Pack, n> &x, Pack *cube) const {
#pragma GCC unroll 7
    for (unsigned i = 0; i < n; ++i)
      cube[first + i * stride] = add ? cube[first + i * stride] + x[i] : x[i];
  }
  template <class Pack>
  void add(const std::array<Pack, n> &x, Pack *cube) const {
    store<true>(x, cube);
  }

  std::size_t first;
};

template <unsigned n, unsigned axis, class F>
void for_each_line(const F &f) {
  for (std::size_t index = 0; index < power(n, 2); ++index)
    f(CubeLine<n, axis>(index));
}

/// Sweeps that meet along an axis are joined, so that three cubes hold all intermediate values.
template <unsigned n, class Number, class Pack>
__attribute__((flatten)) void add_on_cubes(const Number *interpolation, const Number *derivative,
                                           const Vec3<Pack> *directions, Pack weight, const Pack *u,
                                           Pack *coefficients) {
  using Line = std::array<Pack, n>;
  const LineMatrix<n, Number> to_points{interpolation};
  const LineMatrix<n, Number> slope_of{derivative};
  std::array<std::array<Pack, power(n, 3)>, 3> cubes;
  Pack *values = cubes[0].data();
  Pack *dy = cubes[1].data();
  Pack *dz = cubes[2].data();

  for_each_line<n, 0>([&](auto line) { line.store(to_points.times(line.load(u)), values); });
  for_each_line<n, 1>([&](auto line) { line.store(to_points.times(line.load(values)), values); });
  for_each_line<n, 2>([&](auto line) {
    const Line x = to_points.times(line.load(values));
    line.store(x, values);
    line.store(slope_of.times(x), dz);
  });
  for_each_line<n, 1>([&](auto line) { line.store(slope_of.times(line.load(values)), dy); });
  for_each_line<n, 0>([&](auto line) {
    Line dx = slope_of.times(line.load(values));
#pragma GCC unroll 7
    for (unsigned i = 0; i < n; ++i) {
      const std::size_t q = line.first + i;
      const Vec3<Pack> direction = directions[q];
      const Pack slope = weight * dot(direction, Vec3<Pack>{dx[i], dy[q], dz[q]});
      dx[i] = slope * direction[0];
      dy[q] = slope * direction[1];
      dz[q] = slope * direction[2];
    }
    line.store(slope_of.transposed_times(dx), values);
  });
  for_each_line<n, 1>(
      [&](auto line) { line.add(slope_of.transposed_times(line.load(dy)), values); });
  for_each_line<n, 2>([&](auto line) {
    line.add(slope_of.transposed_times(line.load(dz)), values);
    line.store(to_points.transposed_times(line.load(values)), values);
  });
  for_each_line<n, 1>(
      [&](auto line) { line.store(to_points.transposed_times(line.load(values)), values); });
  for_each_line<n, 0>(
      [&](auto line) { line.add(to_points.transposed_times(line.load(values)), coefficients); });
}

/// Σ_q Σ_ab d_a d_b ∂_a φ ∂_b φ', summed along z, then y, then x.
template <unsigned n, class Number>
class CubeMatrix {
public:
  using Pack = PackOf<Number>;
  using PointPack = PointPackOf<Number>;
  using Line = std::array<Pack, n>;

  CubeMatrix(const Number *values, const Number *slopes, const PointPack *directions)
      : tables{values, slopes}, directions(directions) {}

  void compute(Pack *triangle) {
    for (std::size_t k = 0; k < n; ++k)
      for (std::size_t other_k = 0; other_k <= k; ++other_k) {
        sum_along_z(k, other_k);
        for (std::size_t j = 0; j < n; ++j)
          for (std::size_t other_j = 0; other_j < (other_k == k ? j + 1 : n); ++other_j) {
            sum_along_y(j, other_j);
            sum_along_x((k * n + j) * n, (other_k * n + other_j) * n, triangle);
          }
      }
  }

private:
  Number shape(bool derived, std::size_t q, std::size_t i) const {
    return tables[derived ? 1 : 0][q * n + i];
  }

  void sum_along_z(std::size_t k, std::size_t other_k) {
    for (std::size_t q = 0; q < n * n; ++q) {
      planes[q].fill(Pack{});
      for (std::size_t z = 0; z < n; ++z) {
        const PointPack &d = directions[z * n * n + q];
#pragma GCC unroll 9
        for (unsigned ab = 0; ab < 9; ++ab)
          planes[q][ab] +=
              (shape(ab / 3 == 2, z, k) * d[ab / 3]) * (shape(ab % 3 == 2, z, other_k) * d[ab % 3]);
      }
    }
  }

  /// After it, all that counts is whether a and b are x.
  void sum_along_y(std::size_t j, std::size_t other_j) {
    lines = {};
    for (std::size_t y = 0; y < n; ++y)
#pragma GCC unroll 9
      for (unsigned ab = 0; ab < 9; ++ab) {
        const Number factor = shape(ab / 3 == 1, y, j) * shape(ab % 3 == 1, y, other_j);
#pragma GCC unroll 7
        for (std::size_t x = 0; x < n; ++x)
          lines[ab / 3 == 0][ab % 3 == 0][x] += factor * planes[y * n + x][ab];
      }
  }

  void sum_along_x(std::size_t first_row, std::size_t first_column, Pack *triangle) const {
    for (std::size_t i = 0; i < n; ++i) {
      Line row{};
      for (std::size_t x = 0; x < n; ++x)
#pragma GCC unroll 2
        for (unsigned b = 0; b < 2; ++b) {
          const Pack sum = shape(false, x, i) * lines[0][b][x] + shape(true, x, i) * lines[1][b][x];
#pragma GCC unroll 7
          for (std::size_t other_i = 0; other_i < n; ++other_i)
            row[other_i] += shape(b == 1, x, other_i) * sum;
        }
      Pack *target = triangle + packed_index(first_row + i, first_column);
#pragma GCC unroll 7
      for (std::size_t other_i = 0; other_i < n; ++other_i)
        if (first_column + other_i <= first_row + i)
          target[other_i] = row[other_i];
    }
  }

  std::array<const Number *, 2> tables;
  const PointPack *directions;
  std::array<std::array<Pack, 9>, power(n, 2)> planes{};
  std::array<std::array<Line, 2>, 2> lines{};
};

} // namespace

template <class Number>
NormalStabilization<Number>::NormalStabilization(const TraceFem &trace, unsigned degree)
    : n(degree + 1) {
  const Rule1D rule = gauss_rule(n);
  const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
  interpolation = basis.values(rule.points).entries_as<Number>();
  derivative = LagrangeBasis(rule.points).derivatives(rule.points).entries_as<Number>();
  slopes = basis.derivatives(rule.points).entries_as<Number>();

  const GridEvaluator grid(3, trace.degree, rule.points);
  // n_h would hold a space of degree k + 1 to order k, unless the weight is as weak as h.
  const NodalField *better_level_set = degree > trace.degree ? &trace.better_level_set() : nullptr;
  const GridEvaluator level_grid(3, trace.degree + 1, rule.points);
  directions.resize(std::size_t{trace.mesh().n_batches<Number>()} * grid.n_points());
  for (unsigned batch = 0; batch < trace.mesh().n_batches(); ++batch) {
    PointPackOf<Number> *of_batch =
        &directions[std::size_t{batch / n_parts<Number>} * grid.n_points()];
    const std::vector<MapJacobian> jacobians = grid_jacobians(trace.displacement, grid, batch);
    const std::array<Pack, 8> corners = trace.cubes->levels_of_batch(batch);
    const Pack edge = trace.mesh().of_sizes(batch, [](double h) { return h; });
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
      const Pack weight = edge * weights[0] * weights[1] * weights[2] * jacobians[q].determinant;
      const PointPack d = pack_sqrt(weight) * jacobians[q].pull_back(normal);
      for (unsigned axis = 0; axis < 3; ++axis)
        set_part<Number>(of_batch[q][axis], batch % n_parts<Number>, d[axis]);
    }
  }
}

template <class Number>
void NormalStabilization<Number>::add(unsigned batch, PackOf<Number> weight,
                                      const PackOf<Number> *u, PackOf<Number> *coefficients) const {
  with_static_size<max_hex_degree>(n - 1, [&](auto size) {
    add_on_cubes<size, Number>(interpolation.data(), derivative.data(),
                               &directions[std::size_t{batch} * power(size, 3)], weight, u,
                               coefficients);
  });
}

template <class Number>
void NormalStabilization<Number>::cell_matrices(unsigned batch, PackOf<Number> *triangle) const {
  with_static_size<max_hex_degree>(n - 1, [&](auto size) {
    CubeMatrix<size, Number>(interpolation.data(), slopes.data(),
                             &directions[std::size_t{batch} * power(size, 3)])
        .compute(triangle);
  });
}

template class NormalStabilization<double>;
template class NormalStabilization<float>;

} // namespace surflow
