#include <surflow/discretization/operator.h>
#include <surflow/formulation/piece_means.h>

namespace surflow {

PieceMeans::PieceMeans(const Discretization &discretization, unsigned degree)
    : communicator(discretization.communicator()),
      pieces(discretization.space(degree).node_pieces()),
      areas(discretization.topology().n_pieces, 0) {
  const Kernel one =
      pointwise<0, 1>([](const SurfacePoint &, const Jet *, Jet *v) { v->value = broadcast(1); });
  integrals = Operator(discretization, {{}, {degree}, 0, one, {}, false},
                       {std::max(degree, discretization.degree), Rule::system})
                  .apply();
  for (std::size_t i = 0; i < integrals.size(); ++i)
    areas[pieces[i]] += integrals[i];
  areas = communicator.sum(areas);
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
  return communicator.sum(sums);
}

void PieceMeans::remove_mean(double *field) const {
  const std::vector<double> means =
      per_area([&](std::size_t i) { return integrals[i] * field[i]; });
  for (std::size_t i = 0; i < integrals.size(); ++i)
    field[i] -= means[pieces[i]];
}

void PieceMeans::make_solvable(double *load) const {
  const std::vector<double> means = per_area([&](std::size_t i) { return load[i]; });
  for (std::size_t i = 0; i < integrals.size(); ++i)
    load[i] -= means[pieces[i]] * integrals[i];
}

LinearMap PieceMeans::solvable(const Operator &op, std::size_t start) const {
  return [this, &op, start](const double *in, double *out) {
    op.apply(in, out);
    make_solvable(out + start);
  };
}

LinearMap PieceMeans::definite(const Operator &op, double shift) const {
  return [this, &op, shift](const double *in, double *out) {
    op.apply(in, out);
    const std::vector<double> means = per_area([&](std::size_t i) { return integrals[i] * in[i]; });
    for (std::size_t i = 0; i < integrals.size(); ++i)
      out[i] += shift * means[pieces[i]] * integrals[i];
  };
}

void PieceMeans::pin(AssembledMatrix &matrix, std::size_t start, double entry) const {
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
      const int index = matrix.first_owned + static_cast<int>(start + node[piece]);
      matrix.add(index, index, entry);
    }
  }
}

} // namespace surflow
