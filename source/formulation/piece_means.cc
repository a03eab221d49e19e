#include <surflow/discretization/forms/operator.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/geometry/handles.h>

namespace surflow {

namespace {

/// Σ term(i), with the rounding errors summed beside it, since loads cancel to many digits.
template <class Term>
double accurate_sum(std::size_t first, std::size_t end, const Term &term) {
  constexpr std::size_t width = 8;
  std::array<double, width> sums{};
  std::array<double, width> errors{};
  for (; first + width <= end; first += width)
#pragma omp simd
    for (std::size_t lane = 0; lane < width; ++lane) {
      const double added = term(first + lane);
      const double sum = sums[lane] + added;
      const double taken = sum - sums[lane];
      errors[lane] += (sums[lane] - (sum - taken)) + (added - taken);
      sums[lane] = sum;
    }
  long double total = 0;
  for (; first < end; ++first)
    total += term(first);
  for (std::size_t lane = 0; lane < width; ++lane)
    total += static_cast<long double>(sums[lane]) + errors[lane];
  return static_cast<double>(total);
}

} // namespace

PieceMeans::PieceMeans(const Discretization &discretization, unsigned degree,
                       const Coefficient &weight, const std::vector<bool> &is_fixed)
    : space(discretization.space(scalar_element(degree))), areas(space.mesh.n_pieces(), 0) {
  std::vector<unsigned> pieces(space.n_owned(), 0);
  if (areas.size() > 1)
    space.for_each_owned_node(
        [&](unsigned node, unsigned cell, unsigned) { pieces[node] = space.mesh.piece_of(cell); });
  const Rule rule{std::max(degree, discretization.degree), Rule::system};
  const BlockVector load = Operator<>(discretization, source_form(degree, weight), rule).apply();
  integrals.assign(load.block(0).begin(), load.block(0).end());
  for (std::size_t i = 0; i < integrals.size(); ++i) {
    areas[pieces[i]] += integrals[i];
    if (!is_fixed.empty() && is_fixed[pieces[i]])
      continue;
    if (runs.empty() || runs.back().piece != pieces[i] || runs.back().end != i)
      runs.push_back({i, i, pieces[i]});
    ++runs.back().end;
  }
  areas = space.mesh.communicator.sum(areas);
}

template <class Term>
std::vector<double> PieceMeans::per_area(const Term &term) const {
  std::vector<double> sums(areas.size(), 0);
  for (const auto &[first, end, piece] : runs)
    sums[piece] += accurate_sum(first, end, term) / areas[piece];
  return space.mesh.communicator.sum(sums);
}

bool PieceMeans::fits(const Vector &vector) const {
  const std::shared_ptr<const Handles> &handles = space.mesh.handles;
  return space.holds(vector) ||
         (handles && vector.size() == space.partitioner().size() + handles->n_ways);
}

std::vector<double> PieceMeans::means_of(const Vector &field) const {
  require(fits(field), "a vector of the floating field");
  return per_area([weights = integrals.data(), entries = field.begin()](std::size_t i) {
    return weights[i] * entries[i];
  });
}

void PieceMeans::add_load(double factor, const std::vector<double> &values, Vector &load) const {
  const double *weights = integrals.data();
  double *entries = load.begin();
  for (const Run &run : runs) {
    const double value = factor * values[run.piece];
#pragma omp simd
    for (std::size_t i = run.first; i < run.end; ++i)
      entries[i] += value * weights[i];
  }
}

std::vector<double> PieceMeans::densities(const Vector &load) const {
  require(fits(load), "a vector of the floating field");
  return per_area([entries = load.begin()](std::size_t i) { return entries[i]; });
}

void PieceMeans::add_constants(double factor, const std::vector<double> &values,
                               Vector &field) const {
  for (const auto &[first, end, piece] : runs)
    for (std::size_t i = first; i < end; ++i)
      field.local_element(i) += factor * values[piece];
}

void PieceMeans::scale(const std::vector<double> &factors, Vector &vector) const {
  for (const auto &[first, end, piece] : runs)
    for (std::size_t i = first; i < end; ++i)
      vector.local_element(i) *= factors[piece];
}

void PieceMeans::remove_mean(Vector &field) const {
  add_constants(-1, means_of(field), field);
}

void PieceMeans::make_solvable(Vector &load) const {
  add_load(-1, densities(load), load);
}

LinearMap<Vector> PieceMeans::definite(LinearMap<Vector> matrix, double shift) const {
  return [this, matrix = std::move(matrix), shift](Vector &out, const Vector &in) {
    matrix(out, in);
    add_load(shift, means_of(in), out);
  };
}

void PieceMeans::pin(SparseEntries &matrix, unsigned field, double entry) const {
  const Communicator &communicator = space.mesh.communicator;
  // The basis function with the largest integral is well tied to its neighbours.
  std::vector<double> largest(areas.size(), 0);
  std::vector<std::size_t> node(areas.size(), 0);
  for (const auto &[first, end, piece] : runs)
    for (std::size_t i = first; i < end; ++i)
      if (integrals[i] > largest[piece]) {
        largest[piece] = integrals[i];
        node[piece] = i;
      }
  const std::vector<double> of_all_ranks = communicator.join(largest);
  for (std::size_t piece = 0; piece < areas.size(); ++piece) {
    std::size_t best = 0;
    for (std::size_t rank = 1; rank < communicator.size(); ++rank)
      if (of_all_ranks[rank * areas.size() + piece] > of_all_ranks[best * areas.size() + piece])
        best = rank;
    if (best == communicator.rank() && largest[piece] > 0) {
      const int index = matrix.field_starts[field] +
                        static_cast<int>(space.partitioner().local_to_global(node[piece]));
      matrix.add(index, index, entry);
    }
  }
}

} // namespace surflow
