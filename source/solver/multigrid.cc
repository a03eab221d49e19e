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

struct Smoothing {
  unsigned steps;
  /// Eigenvalues are damped from the largest down to that over the range; all of them for 0.
  double range;
};

/// Measured to give the shortest solves.
Smoothing smoothing_for(const Discretization &discretization, const Form &form) {
  const bool easy = form.test_degrees.size() == 1 && !discretization.is_unfitted();
  return easy ? Smoothing{2, 6} : Smoothing{3, 12};
}

/// Scalar forms share the system's rule: a cheaper one costs them more iterations than it saves.
Rule rule_for(const Form &form) {
  return {form.test_degrees[0],
          form.test_degrees.size() == 1 ? Rule::system : Rule::preconditioner};
}

/// An operator with Chebyshev's iteration around its local inverse.
class SmoothedOperator {
public:
  SmoothedOperator(const Discretization &discretization, const Form &form,
                   const Smoothing &smoothing)
      : op(discretization, form, rule_for(form)),
        matrix([this](const double *in, double *out) { op.apply(in, out); },
               form.test_degrees.size() *
                   discretization.topology().n_unknowns(form.test_degrees[0])) {
    Chebyshev::AdditionalData data;
    data.degree = smoothing.steps;
    data.smoothing_range = smoothing.range;
    data.eig_cg_n_iterations = 10;
    data.preconditioner = std::make_shared<MapAdapter>(local_inverse(op));
    chebyshev.initialize(matrix, data);
    chebyshev.estimate_eigenvalues(vector());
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

LinearMap linear_level(const Discretization &discretization, const Form &form) {
  return coarse_solver(Operator(discretization, with_degree(form, 1), {1, Rule::preconditioner}));
}

/// The levels of degree 1, ..., p/4, p/2, p, in the four roles that deal.II's cycle knows.
class Hierarchy : public dealii::MGMatrixBase<DistributedVector>,
                  public dealii::MGCoarseGridBase<DistributedVector>,
                  public dealii::MGTransferBase<DistributedVector>,
                  public dealii::MGSmootherBase<DistributedVector> {
public:
  Hierarchy(const Discretization &discretization, const Form &form)
      : coarse(linear_level(discretization, form)) {
    std::vector<unsigned> degrees;
    for (unsigned degree = form.test_degrees[0]; degree > 1; degree /= 2)
      degrees.insert(degrees.begin(), degree);
    const unsigned n_fields = form.test_degrees.size();
    sizes.push_back(n_fields * discretization.space(1).n_owned());
    unsigned coarser = 1;
    for (const unsigned degree : degrees) {
      operators.push_back(std::make_unique<SmoothedOperator>(
          discretization, with_degree(form, degree), smoothing_for(discretization, form)));
      transfers.emplace_back(discretization, n_fields, coarser, degree);
      sizes.push_back(n_fields * discretization.space(degree).n_owned());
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
    DistributedVector product = out;
    vmult(level, product, in);
    out += product;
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
    out = 0;
    prolongate_and_add(level, out, in);
  }
  void prolongate_and_add(const unsigned level, DistributedVector &out,
                          const DistributedVector &in) const override {
    transfers[level - 1].prolong_and_add(in.begin(), out.begin());
  }
  void restrict_and_add(const unsigned level, DistributedVector &out,
                        const DistributedVector &in) const override {
    transfers[level - 1].restrict_and_add(in.begin(), out.begin());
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

  /// The owned entries of each level's vectors.
  std::vector<std::size_t> sizes;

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
      multigrid.defect[level].reinit(levels.sizes[level], 0, discretization.communicator().mpi());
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
    return linear_level(discretization, form);
  return [cycle = std::make_shared<Cycle>(discretization, form)](const double *in, double *out) {
    cycle->apply(in, out);
  };
}

LinearMap chebyshev_inverse(const Discretization &discretization, const Form &form) {
  const auto mass = std::make_shared<SmoothedOperator>(discretization, form, Smoothing{3, 0});
  return [mass, rhs = mass->vector(), solution = mass->vector()](const double *in,
                                                                 double *out) mutable {
    std::copy_n(in, rhs.locally_owned_size(), rhs.begin());
    mass->chebyshev.vmult(solution, rhs);
    std::copy(solution.begin(), solution.end(), out);
  };
}

} // namespace surflow
