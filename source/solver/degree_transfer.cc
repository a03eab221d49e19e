#include <surflow/discretization/fields/vectors.h>
#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/solver/degree_transfer.h>

namespace surflow {

template <class Number>
DegreeTransfer<Number>::DegreeTransfer(const Space &coarse, const Space &fine)
    : coarse_space(coarse), fine_space(fine),
      embedding(LagrangeBasis::of_degree(coarse.degree)
                    .values(LagrangeBasis::of_degree(fine.degree).nodes())),
      transposed_embedding(embedding.transposed()),
      shares(std::size_t{fine.mesh.n_batches<Number>()} * fine.nodes_per_cell) {
  require(&coarse.mesh == &fine.mesh && coarse.n_components == fine.n_components &&
              coarse.degree < fine.degree,
          "spaces that differ in their degree alone");
  const std::vector<double> n_cells = fine.multiplicity();
  for (std::size_t batch = 0; batch < fine.mesh.n_batches<Number>(); ++batch)
    for (unsigned i = 0; i < fine.nodes_per_cell; ++i)
      for (unsigned lane = 0; lane < lanes_of<Number>; ++lane) {
        const unsigned index = fine.index(batch * lanes_of<Number> + lane, i);
        shares[batch * fine.nodes_per_cell + i][lane] =
            fine.is_constrained(index) ? 0 : static_cast<Number>(1 / n_cells[index]);
      }
}

template <class Number>
void DegreeTransfer<Number>::prolongate_and_add(VectorOf<Number> &fine,
                                                const VectorOf<Number> &coarse) const {
  transfer(embedding, fine_space, fine, coarse_space, coarse);
}

template <class Number>
void DegreeTransfer<Number>::restrict_and_add(VectorOf<Number> &coarse,
                                              const VectorOf<Number> &fine) const {
  transfer(transposed_embedding, coarse_space, coarse, fine_space, fine);
}

template <class Number>
void DegreeTransfer<Number>::transfer(const Matrix1D &matrix, const Space &to,
                                      VectorOf<Number> &out, const Space &from,
                                      const VectorOf<Number> &in) const {
  require(from.holds(in) && to.holds(out), "vectors of the transfer's spaces");
  const std::size_t n_fine = fine_space.nodes_per_cell;
  const auto take_share = [&](unsigned batch, PackOf<Number> *cells) {
    for (std::size_t i = 0; i < n_fine; ++i)
      cells[i] *= shares[batch * n_fine + i];
  };

  const GhostAccess<Number> ghosts(in);
  std::vector<PackOf<Number>> given(from.unknowns_per_cell);
  std::vector<PackOf<Number>> result(to.unknowns_per_cell);
  for (unsigned batch = 0; batch < from.mesh.n_batches<Number>(); ++batch) {
    from.gather(batch, in, given.data());
    for (std::size_t c = 0; c < from.n_components; ++c) {
      PackOf<Number> *source = &given[c * from.nodes_per_cell];
      PackOf<Number> *target = &result[c * to.nodes_per_cell];
      if (&from == &fine_space)
        take_share(batch, source);
      apply_tensor_product<Number>(from.mesh.dim, {&matrix, &matrix, &matrix}, source, target);
      if (&to == &fine_space)
        take_share(batch, target);
    }
    to.scatter(batch, result.data(), out);
  }
  out.compress(dealii::VectorOperation::add);
}

template class DegreeTransfer<double>;
template class DegreeTransfer<float>;

Vector embedded(const NodalField &field, const Space &fine) {
  if (&field.space() == &fine)
    return field.free_unknowns();
  Vector unknowns = fine.make_vector();
  if (fine.jumps.n_ways > 0) {
    const auto coarse_nodes = fine.mesh.space(scalar_element(field.space().degree));
    Vector continuous = coarse_nodes->make_vector();
    copy_nodes(field.vector(), continuous);
    copy_nodes(embedded({*coarse_nodes, std::move(continuous)},
                        *fine.mesh.space(scalar_element(fine.degree))),
               unknowns);
    fine.set_jumps(field.space().jumps_in(field.vector()), unknowns);
    return unknowns;
  }
  DegreeTransfer<double>(field.space(), fine).prolongate_and_add(unknowns, field.vector());
  return unknowns;
}

} // namespace surflow
