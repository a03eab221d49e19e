// deal.II's V-cycle on levels that differ in their degree. Level 0 has degree 1.

#include <surflow/solver/degree_transfer.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/precision.h>
#include <surflow/solver/sparse_solvers.h>

#include "chebyshev.h"

#include <deal.II/multigrid/multigrid.h>

#include <deque>

namespace surflow {

namespace {

/// Measured to give the shortest solves.
ChebyshevSettings smoothing_for(const Discretization &discretization, const Element &element) {
  const bool scalar = element.n_components == 1;
  // Nodal blocks smooth the penalised velocity poorly, and Schwarz blocks smooth low degrees well.
  if (!scalar && !discretization.is_unfitted())
    return element.degree > 4 ? ChebyshevSettings{4, 20} : ChebyshevSettings{3, 12};
  if (scalar && discretization.is_unfitted() && element.degree <= 3)
    return {1, 4};
  return {2, 6};
}

/// Scalar forms share the system's rule: a cheaper one costs them more iterations than it saves.
Rule smoother_rule(const Element &element) {
  return {element.degree, element.n_components == 1 ? Rule::system : Rule::preconditioner};
}

Form with_degree(Form form, unsigned degree) {
  form.trial[0].degree = form.test[0].degree = degree;
  return form;
}

template <class Number>
LinearMap<VectorOf<Number>> coarse_inverse(const Discretization &discretization, const Form &form) {
  const Space &space = discretization.space(form.test[0]);
  return in_precision<Number, double>(
      coarse_solver({discretization, form, {1, Rule::preconditioner}}), space, space);
}

/// A level above the coarsest.
template <class Number>
struct Level {
  Level(const Discretization &discretization, const Form &form, const Space &coarser)
      : smoother(discretization, form, smoother_rule(form.test[0]),
                 smoothing_for(discretization, form.test[0])),
        transfer(coarser, smoother.space()) {}

  Chebyshev<Number> smoother;
  DegreeTransfer<Number> transfer;
};

/// The levels in the four roles that deal.II's Multigrid asks for.
template <class Number>
class Hierarchy {
public:
  using V = VectorOf<Number>;

  Hierarchy(const Discretization &discretization, const Form &form)
      : coarse(coarse_inverse<Number>(discretization, with_degree(form, 1))) {
    std::deque<unsigned> degrees;
    for (unsigned degree = form.test[0].degree; degree > 1; degree /= 2)
      degrees.push_front(degree);
    spaces.push_back(&discretization.space({1, form.test[0].n_components}));
    for (const unsigned degree : degrees) {
      levels.emplace_back(discretization, with_degree(form, degree), *spaces.back());
      spaces.push_back(&levels.back().smoother.space());
    }
  }

  struct Matrices : dealii::MGMatrixBase<V> {
    explicit Matrices(const std::deque<Level<Number>> &levels) : levels(levels) {}
    void vmult(unsigned level, V &out, const V &in) const override {
      levels[level - 1].smoother.matrix.vmult(out, in);
    }
    void vmult_add(unsigned level, V &out, const V &in) const override {
      levels[level - 1].smoother.matrix.vmult_add(out, in);
    }
    void Tvmult(unsigned level, V &out, const V &in) const override { vmult(level, out, in); }
    void Tvmult_add(unsigned level, V &out, const V &in) const override {
      vmult_add(level, out, in);
    }
    unsigned get_minlevel() const override { return 0; }
    unsigned get_maxlevel() const override { return levels.size(); }

    const std::deque<Level<Number>> &levels;
  };

  struct Smoothers : dealii::MGSmootherBase<V> {
    explicit Smoothers(const std::deque<Level<Number>> &levels) : levels(levels) {}
    void apply(unsigned level, V &x, const V &rhs) const override {
      levels[level - 1].smoother.iterate(x, rhs, true);
    }
    void smooth(unsigned level, V &x, const V &rhs) const override {
      levels[level - 1].smoother.iterate(x, rhs, false);
    }
    void clear() override {}

    const std::deque<Level<Number>> &levels;
  };

  struct Transfers : dealii::MGTransferBase<V> {
    explicit Transfers(const std::deque<Level<Number>> &levels) : levels(levels) {}
    void prolongate(unsigned level, V &fine, const V &coarser) const override {
      fine = 0;
      prolongate_and_add(level, fine, coarser);
    }
    void prolongate_and_add(unsigned level, V &fine, const V &coarser) const override {
      levels[level - 1].transfer.prolongate_and_add(fine, coarser);
    }
    void restrict_and_add(unsigned level, V &coarser, const V &fine) const override {
      levels[level - 1].transfer.restrict_and_add(coarser, fine);
    }

    const std::deque<Level<Number>> &levels;
  };

  struct Coarse : dealii::MGCoarseGridBase<V> {
    explicit Coarse(LinearMap<V> inverse) : inverse(std::move(inverse)) {}
    void operator()(unsigned, V &x, const V &rhs) const override { inverse(x, rhs); }

    LinearMap<V> inverse;
  };

  std::vector<const Space *> spaces;
  std::deque<Level<Number>> levels;
  Coarse coarse;
  Matrices matrices{levels};
  Smoothers smoothers{levels};
  Transfers transfers{levels};
};

template <class Number>
class VCycle {
public:
  VCycle(const Discretization &discretization, const Form &form)
      : hierarchy(discretization, form), finest(hierarchy.levels.size()),
        multigrid(hierarchy.matrices, hierarchy.coarse, hierarchy.transfers, hierarchy.smoothers,
                  hierarchy.smoothers, 0, finest) {
    for (unsigned level = 0; level <= finest; ++level)
      multigrid.defect[level].reinit(hierarchy.spaces[level]->template make_vector<Number>());
  }

  void vmult(Vector &out, const Vector &in) {
    const Space &space = *hierarchy.spaces.back();
    require(space.holds(in) && space.holds(out), "vectors of the cycle's finest space");
    for (unsigned level = 0; level < finest; ++level)
      multigrid.defect[level] = 0;
    std::copy(in.begin(), in.end(), multigrid.defect[finest].begin());
    multigrid.cycle();
    std::copy(multigrid.solution[finest].begin(), multigrid.solution[finest].end(), out.begin());
  }

private:
  Hierarchy<Number> hierarchy;
  unsigned finest;
  dealii::Multigrid<VectorOf<Number>> multigrid;
};

void require_one_symmetric_field(const Form &form) {
  require(form.is_symmetric && form.trial.size() == 1 && form.test.size() == 1,
          "a symmetric form with one field");
}

template <class Number>
LinearMap<Vector> map_from(const std::shared_ptr<Chebyshev<Number>> &chebyshev) {
  return in_precision<double, Number>(
      [chebyshev](VectorOf<Number> &out, const VectorOf<Number> &in) {
        chebyshev->iterate(out, in, true);
      },
      chebyshev->space(), chebyshev->space());
}

/// Calls make with a number of that precision.
template <class Make>
LinearMap<Vector> with_number(Precision precision, const Make &make) {
  return precision == Precision::single ? make(0.0F) : make(0.0);
}

} // namespace

LinearMap<Vector> multigrid_cycle(const Discretization &discretization, const Form &form,
                                  Precision precision) {
  require_one_symmetric_field(form);
  return with_number(precision, [&](auto number) {
    return map_of<Vector>(std::make_shared<VCycle<decltype(number)>>(discretization, form));
  });
}

LinearMap<Vector> chebyshev_inverse(const Discretization &discretization, const Form &form,
                                    Precision precision) {
  require_one_symmetric_field(form);
  return with_number(precision, [&](auto number) {
    return map_from(std::make_shared<Chebyshev<decltype(number)>>(
        discretization, form, smoother_rule(form.test[0]), ChebyshevSettings{3, 0}));
  });
}

LinearMap<Vector> damped_inverse(const Discretization &discretization, const Form &form,
                                 Precision precision) {
  require_one_symmetric_field(form);
  // Up to this, a few steps do as much as a V-cycle, in half its time.
  constexpr double easy_condition = 40;
  const LinearMap<Vector> steps = with_number(precision, [&](auto number) {
    const auto chebyshev = std::make_shared<Chebyshev<decltype(number)>>(
        discretization, form, smoother_rule(form.test[0]), ChebyshevSettings{0, 0});
    chebyshev->steps = static_cast<unsigned>(std::ceil(1.1 * std::sqrt(chebyshev->condition())));
    return chebyshev->condition() < easy_condition ? map_from(chebyshev) : LinearMap<Vector>();
  });
  return steps ? steps : multigrid_cycle(discretization, form, precision);
}

LinearMap<Vector> added_product(const Discretization &discretization, const Form &form,
                                const Rule &rule, Precision precision) {
  return with_number(precision, [&](auto number) -> LinearMap<Vector> {
    using Number = decltype(number);
    const auto product = std::make_shared<Operator<Number>>(discretization, form, rule);
    return [product, given = product->trial.space(0).template make_vector<Number>(),
            sum = product->test.space(0).template make_vector<Number>()](Vector &out,
                                                                         const Vector &in) mutable {
      std::copy(in.begin(), in.end(), given.begin());
      product->vmult(sum, given);
      std::transform(out.begin(), out.end(), sum.begin(), out.begin(), std::plus());
    };
  });
}

} // namespace surflow
