#include <surflow/solver/degree_transfer.h>
#include <surflow/solver/local_inverse.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/sparse_solvers.h>

#include "deal_ii_adapters.h"

#include <deal.II/lac/precondition.h>
#include <deal.II/multigrid/mg_base.h>
#include <deal.II/multigrid/multigrid.h>

namespace surflow {

namespace {

double tune(const char *name, double value) {
  const char *s = getenv(name);
  return s ? atof(s) : value;
}

/// Up to this many unknowns, a factor of the Q1 matrix is faster than algebraic multigrid.
const std::uint64_t largest_coarse_factor = tune("T_COARSE", 60000);

/// An operator with Chebyshev's iteration around its local inverse.
class SmoothedOperator {
public:
  /// Damps the eigenvalues from the largest down to that over `range`, or all for range 0.
  SmoothedOperator(const Discretization &discretization, const Form &form, unsigned steps,
                   double range)
      : op(discretization, form, {form.test_degrees[0], Rule::preconditioner}),
        matrix([this](const double *in, double *out) { op.apply(in, out); },
               form.test_degrees.size() *
                   discretization.topology().n_unknowns(form.test_degrees[0])) {
    Chebyshev::AdditionalData data;
    data.degree = steps;
    data.smoothing_range = range;
    data.eig_cg_n_iterations = 10;
    data.preconditioner = std::make_shared<MapAdapter>(local_inverse(op));
    chebyshev.initialize(matrix, data);
    const auto info = chebyshev.estimate_eigenvalues(vector());
    if (getenv("T_V"))
      std::cout << "deg " << form.test_degrees[0] << " eig " << info.min_eigenvalue_estimate << " "
                << info.max_eigenvalue_estimate << std::endl;
  }

  DistributedVector vector() const {
    return make_vector(op.test_fields().n_owned(), op.discretization.communicator());
  }

  using Chebyshev = dealii::PreconditionChebyshev<MapAdapter, DistributedVector, MapAdapter>;
  Operator op;
  MapAdapter matrix;
  Chebyshev chebyshev;
};

Form with_degree(Form form, unsigned degree) {
  std::fill(form.trial_degrees.begin(), form.trial_degrees.end(), degree);
  form.test_degrees = form.trial_degrees;
  return form;
}

LinearMap coarse_solver(const Discretization &discretization, const Form &form) {
  const Operator op(discretization, with_degree(form, 1), {1, Rule::preconditioner});
  if (form.test_degrees.size() * discretization.topology().n_unknowns(1) <= largest_coarse_factor)
    return replicated_cholesky(AssembledMatrix(op));
  return algebraic_multigrid(op);
}

/// The levels of degree 1, ..., p/4, p/2, p, in the four roles that deal.II's cycle knows.
class Hierarchy : public dealii::MGMatrixBase<DistributedVector>,
                  public dealii::MGCoarseGridBase<DistributedVector>,
                  public dealii::MGTransferBase<DistributedVector>,
                  public dealii::MGSmootherBase<DistributedVector> {
public:
  Hierarchy(const Discretization &discretization, const Form &form)
      : coarse(coarse_solver(discretization, form)) {
    std::vector<unsigned> degrees;
    for (unsigned degree = form.test_degrees[0]; degree > 1;
         degree = tune("T_JUMP", 0) ? 1 : degree / 2)
      degrees.insert(degrees.begin(), degree);
    const unsigned n_fields = form.test_degrees.size();
    vectors.push_back(
        make_vector(n_fields * discretization.space(1).n_owned(), discretization.communicator()));
    unsigned coarser = 1;
    for (const unsigned degree : degrees) {
      operators.push_back(std::make_unique<SmoothedOperator>(
          discretization, with_degree(form, degree), tune("T_STEPS", 3), tune("T_RANGE", 12)));
      transfers.emplace_back(discretization, n_fields, coarser, degree);
      vectors.push_back(operators.back()->vector());
      coarser = degree;
    }
  }

  unsigned get_minlevel() const override { return 0; }
  unsigned get_maxlevel() const override { return operators.size(); }

  void vmult(const unsigned level, DistributedVector &out,
             const DistributedVector &in) const override {
    operators[level - 1]->matrix.vmult(out, in);
  }
  void vmult_add(const unsigned level, DistributedVector &out,
                 const DistributedVector &in) const override {
    vmult(level, vectors[level], in);
    out += vectors[level];
  }
  void Tvmult(const unsigned level, DistributedVector &out,
              const DistributedVector &in) const override {
    vmult(level, out, in);
  }
  void Tvmult_add(const unsigned level, DistributedVector &out,
                  const DistributedVector &in) const override {
    vmult_add(level, out, in);
  }

  void operator()(const unsigned, DistributedVector &out,
                  const DistributedVector &in) const override {
    coarse(in.begin(), out.begin());
  }

  void prolongate(const unsigned level, DistributedVector &out,
                  const DistributedVector &in) const override {
    transfers[level - 1].prolong(in.begin(), out.begin());
  }
  void prolongate_and_add(const unsigned level, DistributedVector &out,
                          const DistributedVector &in) const override {
    prolongate(level, vectors[level], in);
    out += vectors[level];
  }
  void restrict_and_add(const unsigned level, DistributedVector &out,
                        const DistributedVector &in) const override {
    transfers[level - 1].restrict_residual(in.begin(), vectors[level - 1].begin());
    out += vectors[level - 1];
  }

  void apply(const unsigned level, DistributedVector &u,
             const DistributedVector &rhs) const override {
    operators[level - 1]->chebyshev.vmult(u, rhs);
  }
  void smooth(const unsigned level, DistributedVector &u,
              const DistributedVector &rhs) const override {
    operators[level - 1]->chebyshev.step(u, rhs);
  }
  void clear() override {}

  mutable std::vector<DistributedVector> vectors;

private:
  LinearMap coarse;
  std::vector<std::unique_ptr<SmoothedOperator>> operators;
  std::vector<DegreeTransfer> transfers;
};

class Cycle {
public:
  Cycle(const Discretization &discretization, const Form &form)
      : levels(discretization, form), multigrid(levels, levels, levels, levels, levels) {
    multigrid.defect.resize(0, levels.get_maxlevel());
    for (unsigned level = 0; level <= levels.get_maxlevel(); ++level)
      multigrid.defect[level].reinit(levels.vectors[level]);
  }

  void apply(const double *in, double *out) {
    const unsigned finest = levels.get_maxlevel();
    for (unsigned level = 0; level < finest; ++level)
      multigrid.defect[level] = 0;
    std::copy_n(in, multigrid.defect[finest].locally_owned_size(),
                multigrid.defect[finest].begin());
    multigrid.cycle();
    std::copy(multigrid.solution[finest].begin(), multigrid.solution[finest].end(), out);
  }

private:
  Hierarchy levels;
  dealii::Multigrid<DistributedVector> multigrid;
};

} // namespace

LinearMap multigrid_cycle(const Discretization &discretization, const Form &form) {
  if (form.test_degrees[0] == 1)
    return coarse_solver(discretization, form);
  return [cycle = std::make_shared<Cycle>(discretization, form)](const double *in, double *out) {
    cycle->apply(in, out);
  };
}

LinearMap chebyshev_inverse(const Discretization &discretization, const Form &form) {
  const auto mass = std::make_shared<SmoothedOperator>(discretization, form, tune("T_MASS", 3), 0);
  return [mass, rhs = mass->vector(), solution = mass->vector()](const double *in,
                                                                 double *out) mutable {
    std::copy_n(in, rhs.locally_owned_size(), rhs.begin());
    mass->chebyshev.vmult(solution, rhs);
    std::copy(solution.begin(), solution.end(), out);
  };
}

} // namespace surflow
