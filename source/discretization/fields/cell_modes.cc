#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/discretization/forms/cell_matrix.h>
#include <surflow/discretization/quadrature/tensor_product.h>

#include <deal.II/base/polynomial.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

#include <numeric>

namespace surflow {

namespace {

/// Turns the values at a cell's nodes into the factors of its orthonormal modes.
class ModalTransform {
public:
  ModalTransform(unsigned dim, unsigned degree) : dim(dim), degree(degree) {
    const unsigned n = degree + 1;
    const Rule1D rule = gauss_rule(n);
    Matrix1D legendre{n, n, {}};
    for (unsigned j = 0; j < n; ++j)
      for (unsigned q = 0; q < n; ++q)
        legendre.entries.push_back(rule.weights[q] *
                                   dealii::Polynomials::Legendre(j).value(rule.points[q]));
    forward = legendre.times(LagrangeBasis::of_degree(degree).values(rule.points));
    backward = forward.transposed();
    for (unsigned i = 0; i < power(n, dim); ++i)
      degrees.push_back(std::max({i % n, i / n % n, i / n / n}));
  }

  template <class Number = double>
  void apply(const PackOf<Number> *nodes, PackOf<Number> *modes) const {
    apply_tensor_product<Number>(dim, {&forward, &forward, &forward}, nodes, modes);
  }
  template <class Number = double>
  void apply_transposed(const PackOf<Number> *modes, PackOf<Number> *nodes) const {
    apply_tensor_product<Number>(dim, {&backward, &backward, &backward}, modes, nodes);
  }

  const unsigned dim;
  const unsigned degree;
  /// Of each mode, the highest along any axis.
  std::vector<unsigned> degrees;

private:
  Matrix1D forward;
  Matrix1D backward;
};

template <class Number>
class HighestModes : public Stabilization<Number> {
public:
  using Pack = PackOf<Number>;

  HighestModes(unsigned dim, unsigned degree)
      : transform(dim, degree), modes(transform.degrees.size()), image(modes.size()) {}

  void add(unsigned, Pack weight, const Pack *u, Pack *coefficients) const override {
    transform.apply<Number>(u, modes.data());
    for (std::size_t i = 0; i < modes.size(); ++i)
      modes[i] = transform.degrees[i] == transform.degree ? weight * modes[i] : Pack{};
    transform.apply_transposed<Number>(modes.data(), image.data());
    for (std::size_t i = 0; i < modes.size(); ++i)
      coefficients[i] += image[i];
  }

  void cell_matrices(unsigned batch, Pack *triangle) const override {
    for (std::size_t j = 0; j < modes.size(); ++j) {
      std::vector<Pack> unit(modes.size());
      std::vector<Pack> row(modes.size());
      unit[j] += 1;
      add(batch, unit[j], unit.data(), row.data());
      std::copy_n(row.begin(), j + 1, triangle + packed_index(j, 0));
    }
  }

private:
  ModalTransform transform;
  mutable std::vector<Pack> modes;
  mutable std::vector<Pack> image;
};

/// The surface's area, shared out among the cells by the squares of their sizes. By batch, and zero
/// in spare lanes.
std::vector<Pack> rough_areas(const Mesh &mesh, const Surface &surface) {
  std::vector<Pack> areas(mesh.n_batches());
  double *of_cell = scalars(areas.data());
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    of_cell[cell] = std::pow(mesh.size_of(cell), 2);
  const double all = mesh.communicator.sum(std::accumulate(of_cell, of_cell + mesh.n_cells(), 0.0));
  for (Pack &area : areas)
    area *= surface.area() / all;
  return areas;
}

} // namespace

template <class Number>
std::shared_ptr<const Stabilization<Number>> highest_modes(unsigned dim, unsigned degree) {
  return std::make_shared<HighestModes<Number>>(dim, degree);
}

template std::shared_ptr<const Stabilization<double>> highest_modes(unsigned, unsigned);
template std::shared_ptr<const Stabilization<float>> highest_modes(unsigned, unsigned);

std::vector<double> missing_squares(const NodalField &field, const Surface &surface,
                                    int n_more_degrees) {
  const Space &space = field.space();
  const Mesh &mesh = space.mesh;
  const ModalTransform transform(mesh.dim, space.degree);
  std::vector<Pack> squares = rough_areas(mesh, surface);
  std::vector<Pack> modes(space.nodes_per_cell);
  for (unsigned batch = 0; batch < mesh.n_batches(); ++batch) {
    const std::vector<Pack> nodes = field.gather(batch);
    std::array<Pack, max_degree + 1> by_degree{};
    for (std::size_t first = 0; first < nodes.size(); first += modes.size()) {
      transform.apply(&nodes[first], modes.data());
      for (std::size_t i = 0; i < modes.size(); ++i)
        by_degree[transform.degrees[i]] += modes[i] * modes[i];
    }
    const Pack least = broadcast(1e-300);
    const Pack last = by_degree[space.degree];
    const Pack before = pack_max(last, by_degree[space.degree - 1]);
    squares[batch] *= n_more_degrees < 0 ? before : last * (last / pack_max(before, least));
    if (n_more_degrees <= 0)
      continue;
    // Over several degrees, the mean rate of decay holds better than the last one.
    const Pack fall = last / std::accumulate(by_degree.begin() + 1, by_degree.end(), least);
    for (unsigned lane = 0; lane < lanes; ++lane)
      squares[batch][lane] *= std::pow(fall[lane], n_more_degrees / (space.degree - 1.0));
  }
  const double *first = scalars(squares.data());
  return {first, first + mesh.n_cells()};
}

Vector local_variation(const NodalField &field) {
  const Space &space = field.space();
  Vector sums = space.make_vector();
  for (unsigned batch = 0; batch < space.mesh.n_batches(); ++batch) {
    std::vector<Pack> nodes = field.gather(batch);
    const Pack mean =
        std::accumulate(nodes.begin(), nodes.end(), Pack{}) / static_cast<double>(nodes.size());
    Pack square{};
    for (const Pack &value : nodes)
      square += (value - mean) * (value - mean);
    for (unsigned lane = 0; lane < lanes; ++lane)
      square[lane] = std::sqrt(square[lane]);
    std::fill(nodes.begin(), nodes.end(), square);
    space.scatter_plain(batch, nodes.data(), sums);
  }
  sums.compress(dealii::VectorOperation::add);
  space.constraints().set_zero(sums);
  return sums;
}

LumpedMass::LumpedMass(const Space &space, const Surface &surface) : space(space) {
  // The mean of a basis function is its lowest mode.
  std::vector<Pack> lowest(space.nodes_per_cell);
  std::vector<Pack> means(space.nodes_per_cell);
  lowest[0] += 1;
  ModalTransform(space.mesh.dim, space.degree).apply_transposed(lowest.data(), means.data());

  const std::vector<Pack> areas = rough_areas(space.mesh, surface);
  Vector sums = space.make_vector();
  std::vector<Pack> cells(space.unknowns_per_cell);
  for (unsigned batch = 0; batch < areas.size(); ++batch) {
    for (std::size_t i = 0; i < cells.size(); ++i)
      cells[i] = areas[batch] * means[i % means.size()];
    space.scatter_plain(batch, cells.data(), sums);
  }
  sums.compress(dealii::VectorOperation::add);
  for (unsigned i = 0; i < space.n_owned(); ++i)
    weights.push_back(space.is_constrained(i) ? 0 : sums.local_element(i));
  if (space.mesh.n_pieces() > 1 && space.n_components == 1) {
    pieces.resize(weights.size());
    space.for_each_owned_node(
        [&](unsigned node, unsigned cell, unsigned) { pieces[node] = space.mesh.piece_of(cell); });
  }
}

double LumpedMass::product(const Vector &u, const Vector &v) const {
  require(space.holds(u) && space.holds(v), "vectors of the mass's space");
  const double *first = u.begin();
  const double *second = v.begin();
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 0; i < weights.size(); ++i)
    sum += weights[i] * first[i] * second[i];
  return space.mesh.communicator.sum(sum);
}

LumpedMass::Split LumpedMass::split(const Vector &u) const {
  require(space.holds(u), "a vector of the mass's space");
  const Communicator &communicator = space.mesh.communicator;
  const std::vector<double> sums = communicator.sum(
      std::vector{std::accumulate(weights.begin(), weights.end(), 0.0),
                  std::inner_product(weights.begin(), weights.end(), u.begin(), 0.0)});
  const double mean = sums[1] / sums[0];
  // The rounding of a long sum is no variation, and the second sum takes it out again.
  std::vector<double> moments(2, 0);
  const double *values = u.begin();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    moments[0] += weights[i] * (values[i] - mean);
    moments[1] += weights[i] * (values[i] - mean) * (values[i] - mean);
  }
  moments = communicator.sum(moments);
  const double shift = moments[0] / sums[0];
  const double variation = std::sqrt(std::max(0.0, moments[1] / sums[0] - shift * shift));
  return {mean + shift, variation,
          space.mesh.n_pieces() > 1 ? std::sqrt(square_within_pieces(u) / sums[0]) : variation};
}

double LumpedMass::square_within_pieces(const Vector &u) const {
  const Communicator &communicator = space.mesh.communicator;
  std::vector<double> areas(space.mesh.n_pieces(), 0);
  std::vector<double> masses = areas;
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    areas[pieces[i]] += weights[i];
    masses[pieces[i]] += weights[i] * u.local_element(i);
  }
  areas = communicator.sum(areas);
  masses = communicator.sum(masses);
  double square = 0;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    square += weights[i] * std::pow(u.local_element(i) - masses[pieces[i]] / areas[pieces[i]], 2);
  return communicator.sum(square);
}

} // namespace surflow
