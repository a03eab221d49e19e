#include <surflow/discretization/tensor_product.h>
#include <surflow/solver/degree_transfer.h>

namespace surflow {

DegreeTransfer::DegreeTransfer(const Discretization &discretization, unsigned n_fields,
                               unsigned coarse_degree, unsigned fine_degree)
    : coarse_fields(discretization, std::vector(n_fields, coarse_degree)),
      fine_fields(discretization, std::vector(n_fields, fine_degree)),
      embedding(LagrangeBasis::of_degree(coarse_degree)
                    .values(LagrangeBasis::of_degree(fine_degree).nodes())),
      transposed_embedding(embedding.transposed()) {
  const Space &fine = fine_fields.space(0);
  const std::vector<double> n_cells = fine.multiplicity();
  shares.reserve(std::size_t{fine.topology.n_batches()} * fine.nodes_per_cell * lanes);
  for (unsigned batch = 0; batch < fine.topology.n_batches(); ++batch)
    for (unsigned i = 0; i < fine.nodes_per_cell; ++i)
      for (unsigned lane = 0; lane < lanes; ++lane)
        shares.push_back(static_cast<float>(1 / n_cells[fine.node(batch * lanes + lane, i)]));
}

void DegreeTransfer::prolong_and_add(const double *coarse, double *fine) const {
  transfer(embedding, coarse_fields, coarse, fine_fields, fine);
}

void DegreeTransfer::restrict_and_add(const double *fine, double *coarse) const {
  transfer(transposed_embedding, fine_fields, fine, coarse_fields, coarse);
}

void DegreeTransfer::transfer(const Matrix1D &matrix, FieldSet &from, const double *in,
                              FieldSet &to, double *out) const {
  const Topology &topology = from.space(0).topology;
  const std::size_t n_fine = fine_fields.space(0).nodes_per_cell;
  const auto take_share = [&](unsigned batch, Pack *cells) {
    for (std::size_t i = 0; i < n_fine; ++i)
      cells[i] *= load_floats(&shares[(batch * n_fine + i) * lanes]);
  };

  from.begin_reading(in);
  to.begin_adding();
  const unsigned n_batches = topology.n_batches();
  for (unsigned batch = 0; batch < n_batches; ++batch) {
    from.gather(batch, in);
    for (unsigned f = 0; f < from.size(); ++f) {
      if (&from == &fine_fields)
        take_share(batch, from.coefficients(f));
      apply_tensor_product(topology.dim, {&matrix, &matrix, &matrix}, from.coefficients(f),
                           to.coefficients(f));
      if (&to == &fine_fields)
        take_share(batch, to.coefficients(f));
    }
    to.scatter(batch, out);
  }
  to.end_summing(out);
}

} // namespace surflow
