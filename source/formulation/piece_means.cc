#include <surflow/discretization/operator.h>
#include <surflow/formulation/piece_means.h>
#include <surflow/formulation/scalar_forms.h>

namespace surflow {

PieceMeans::PieceMeans(const Discretization &discretization, unsigned degree)
    : space(discretization.space(scalar_element(degree))), pieces(space.n_owned(), 0),
      areas(space.mesh.n_pieces(), 0) {
  if (areas.size() > 1)
    space.for_each_owned_node(
        [&](unsigned node, unsigned cell, unsigned) { pieces[node] = space.mesh.piece_of(cell); });
  const Rule rule{std::max(degree, discretization.degree), Rule::system};
  const BlockVector load = Operator<>(discretization, source_form(degree, 1), rule).apply();
  integrals.assign(load.block(0).begin(), load.block(0).end());
  for (std::size_t i = 0; i < integrals.size(); ++i)
    areas[pieces[i]] += integrals[i];
  areas = space.mesh.communicator.sum(areas);
}

template <class Term>
std::vector<double> PieceMeans::per_area(const Term &term) const {
  std::vector<double> sums(areas.size(), 0);
  for (std::size_t i = 0; i < integrals.size();) {
    const unsigned piece = pieces[i];
    // Loads cancel to many digits.
    long double sum = 0;
    for (; i < integrals.size() && pieces[i] == piece; ++i)
      sum += term(i);
    sums[piece] += static_cast<double>(sum) / areas[piece];
  }
  return space.mesh.communicator.sum(sums);
}

std::vector<double> PieceMeans::means_of(const Vector &field) const {
  require(space.holds(field), "a vector of the floating field");
  return per_area([&](std::size_t i) { return integrals[i] * field.local_element(i); });
}

void PieceMeans::add_load(double factor, const std::vector<double> &values, Vector &load) const {
  for (std::size_t i = 0; i < integrals.size(); ++i)
    load.local_element(i) += factor * values[pieces[i]] * integrals[i];
}

void PieceMeans::remove_mean(Vector &field) const {
  const std::vector<double> means = means_of(field);
  for (std::size_t i = 0; i < integrals.size(); ++i)
    field.local_element(i) -= means[pieces[i]];
}

void PieceMeans::make_solvable(Vector &load) const {
  require(space.holds(load), "a vector of the floating field");
  add_load(-1, per_area([&](std::size_t i) { return load.local_element(i); }), load);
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
  for (std::size_t i = 0; i < integrals.size(); ++i)
    if (integrals[i] > largest[pieces[i]]) {
      largest[pieces[i]] = integrals[i];
      node[pieces[i]] = i;
    }
  const std::vector<double> of_all_ranks = communicator.join(largest);
  for (std::size_t piece = 0; piece < areas.size(); ++piece) {
    std::size_t best = 0;
    for (std::size_t rank = 1; rank < communicator.size(); ++rank)
      if (of_all_ranks[rank * areas.size() + piece] > of_all_ranks[best * areas.size() + piece])
        best = rank;
    if (best == communicator.rank()) {
      const int index = matrix.field_starts[field] +
                        static_cast<int>(space.partitioner().local_to_global(node[piece]));
      matrix.add(index, index, entry);
    }
  }
}

} // namespace surflow
