#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/stream_function/harmonic_fields.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>

#include <deal.II/lac/vector.h>

namespace surflow {

HarmonicFields::HarmonicFields(const FlowContext &context, const Element &multivalued,
                               const CellWeight &rho, const PieceMeans &means,
                               const LinearMap<Vector> &laplace_inverse)
    : space(context.discretization.space(multivalued)),
      continuous_space(context.discretization.space(scalar_element(multivalued.degree))),
      gram(space.jumps.n_ways), curvature_gram(space.jumps.n_ways) {
  const Log::Timer timer(context.log, "solver_setup");
  const Rule rule{multivalued.degree, Rule::system};
  const Kernel kernel = pointwise<1, 1>([](const auto &point, const auto *theta, auto *xi) {
    terms::diffusion(2 * point.gauss_curvature(), *theta, *xi);
  });
  const Operator<> curvature(context.discretization,
                             {{multivalued}, {multivalued}, needs::gauss_curvature, kernel}, rule);
  Form form = laplace_form(multivalued.degree, 0, rho);
  const LinearMap<Vector> laplacian = means.definite(
      map_of<Vector>(std::make_shared<Operator<>>(context.discretization, form, rule)),
      1 / std::pow(context.size(), 2));
  form.trial = form.test = {multivalued};
  const Operator<> with_jumps(context.discretization, form, rule);

  // No flow depends on how well these are known, and the harmonic part's norm only by the square.
  KrylovSolver krylov = context.krylov(KrylovSolver::conjugate_gradients, "a harmonic field");
  krylov.tolerance = 1e-5;
  for (unsigned way = 0; way < space.jumps.n_ways; ++way) {
    std::vector<double> amounts(space.jumps.n_ways, 0);
    amounts[way] = 1;
    Vector &theta = fields.emplace_back(space.make_vector());
    space.set_jumps(amounts, theta);
    Vector load = continuous_space.make_vector();
    Vector solution = load;
    copy_nodes(with_jumps.apply(theta).block(0), load);
    load *= -1;
    means.make_solvable(load);
    krylov.solve(laplacian, solution, load, laplace_inverse, context.log);
    means.remove_mean(solution);
    copy_nodes(solution, theta);
  }
  for (unsigned j = 0; j < fields.size(); ++j) {
    curvature_loads.push_back(curvature.apply(fields[j]).block(0));
    const dealii::Vector<double> plain = products(fields, with_jumps.apply(fields[j]).block(0));
    const dealii::Vector<double> curved = products(fields, curvature_loads[j]);
    for (unsigned i = 0; i < fields.size(); ++i) {
      gram(i, j) = plain[i];
      curvature_gram(i, j) = curved[i];
    }
  }
}

dealii::Vector<double> HarmonicFields::products(const std::vector<Vector> &vectors,
                                                const Vector &other) {
  dealii::Vector<double> result(vectors.size());
  for (unsigned i = 0; i < vectors.size(); ++i)
    result[i] = vectors[i] * other;
  return result;
}

Vector HarmonicFields::part_of(const Vector &stream_function) const {
  const std::vector<double> amounts = space.jumps_in(stream_function);
  Vector sum = space.make_vector();
  for (std::size_t j = 0; j < fields.size(); ++j)
    sum.add(amounts[j], fields[j]);
  return sum;
}

double HarmonicFields::squared_speed(const Vector &stream_function) const {
  const std::vector<double> amounts = space.jumps_in(stream_function);
  return gram.matrix_norm_square(dealii::Vector<double>(amounts.begin(), amounts.end()));
}

// Only the curvature couples the two parts. This is a symmetric Gauss-Seidel step between them.
LinearMap<BlockVector> HarmonicFields::extend(LinearMap<BlockVector> continuous, double beta,
                                              double sigma) const {
  dealii::FullMatrix<double> inverse = curvature_gram;
  inverse.add(-beta, gram);
  inverse *= 1 / sigma;
  inverse.gauss_jordan();
  BlockVector work(2);
  work.block(0) = work.block(1) = continuous_space.make_vector();
  work.collect_sizes();
  return [this, continuous = std::move(continuous), inverse, sigma, given = work,
          image = work](BlockVector &out, const BlockVector &in) mutable {
    Vector &psi = out.block(0);
    dealii::Vector<double> residual = products(fields, in.block(0));
    dealii::Vector<double> amounts(residual.size());
    inverse.vmult(amounts, residual);
    psi = in.block(0);
    for (unsigned j = 0; j < fields.size(); ++j)
      psi.add(-amounts[j] / sigma, curvature_loads[j]);
    copy_nodes(psi, given.block(0));
    given.block(1) = in.block(1);
    continuous(image, given);
    psi = 0;
    copy_nodes(image.block(0), psi);
    out.block(1) = image.block(1);
    residual.add(-1 / sigma, products(curvature_loads, psi));
    inverse.vmult(amounts, residual);
    for (unsigned j = 0; j < fields.size(); ++j)
      psi.add(amounts[j], fields[j]);
  };
}

} // namespace surflow
