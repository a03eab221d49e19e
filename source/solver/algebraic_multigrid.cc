#include <surflow/discretization/tensor_product.h>
#include <surflow/solver/sparse_solvers.h>

#include "trilinos_matrix.h"

#include <deal.II/lac/trilinos_precondition.h>

#include <Teuchos_ParameterList.hpp>

namespace surflow {

namespace {

/// The modes of low energy, one after another: the constant, or the tangential parts of the six
/// rigid motions.
std::vector<double> smooth_modes(const Discretization &discretization, const Space &space) {
  const std::size_t n = space.n_owned();
  // The spare entry gives a rank without nodes an address to pass.
  if (space.n_components == 1)
    return std::vector<double>(n + 1, 1);

  const Surface &surface = discretization.surface;
  std::vector<double> modes(6 * n + 1);
  space.for_each_owned_node([&](std::size_t node, unsigned cell, unsigned corner) {
    const PointGroup vertex =
        discretization.probe(cell, {grid_point(space.mesh.dim, {0, 1}, corner)});
    const Point normal = lane_of(vertex.frame[0].normal(), 0);
    const Point x = (1 / surface.size()) * (lane_of(vertex.position[0], 0) - surface.box.center());
    for (unsigned mode = 0; mode < 6; ++mode) {
      Point motion{};
      motion[mode % 3] = 1;
      if (mode >= 3)
        motion = cross(motion, x);
      for (unsigned c = 0; c < 3; ++c)
        modes[mode * n + 3 * node + c] = motion[c] - dot(motion, normal) * normal[c];
    }
  });
  return modes;
}

class AlgebraicMultigrid {
public:
  explicit AlgebraicMultigrid(const DiscreteForm<double> &form)
      : matrix(form), modes(smooth_modes(form.discretization, form.test.space(0))) {
    // PreconditionAMG::AdditionalData takes only modes whose entries are 0 or 1.
    const int n_components = static_cast<int>(form.test.space(0).n_components);
    Teuchos::ParameterList options;
    options.set("ML output", 0);
    options.set("max levels", 10);
    options.set("increasing or decreasing", "increasing");
    options.set("aggregation: type", "Uncoupled");
    options.set("eigen-analysis: type", "cg");
    options.set("smoother: type", "Chebyshev");
    options.set("smoother: sweeps", 3);
    options.set("smoother: Chebyshev alpha", 10.0);
    // Two W-cycles cost little beside the higher degrees, and come close to an exact solve.
    options.set("prec type", "MGW");
    options.set("cycle applications", 2);
    options.set("coarse: type", "Amesos-KLU");
    options.set("coarse: max size", 3000);

    // The penalty stiffens each node along its normal, which only its 3 × 3 block shows.
    if (n_components > 1) {
      options.set("smoother: type (level 0)", "symmetric block Gauss-Seidel");
      options.set("smoother: sweeps (level 0)", 1);
      options.set("aggregation: block scaling", true);
    }
    options.set("PDE equations", n_components);
    options.set("null space: type", "pre-computed");
    options.set("null space: dimension", n_components == 1 ? 1 : 6);
    options.set("null space: vectors", modes.data());
    cycle.initialize(matrix.storage().matrix, options);
  }

  void vmult(Vector &out, const Vector &in) const { cycle.vmult(out, in); }

private:
  AssembledMatrix matrix;
  std::vector<double> modes;
  dealii::TrilinosWrappers::PreconditionAMG cycle;
};

} // namespace

LinearMap<Vector> algebraic_multigrid(const DiscreteForm<double> &form) {
  require(form.test.size() == 1 && form.test.space(0).degree == 1, "one field of degree 1");
  return map_of<Vector>(std::make_shared<AlgebraicMultigrid>(form));
}

LinearMap<Vector> coarse_solver(const DiscreteForm<double> &form) {
  constexpr std::uint64_t largest_replicated_factor = 60000;
  if (form.test.space(0).partitioner().size() > largest_replicated_factor)
    return algebraic_multigrid(form);
  const SparseEntries entries = AssembledMatrix(form).entries();
  return replicated_cholesky(entries);
}

} // namespace surflow
