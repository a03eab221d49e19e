#include <surflow/discretization/tensor_product.h>
#include <surflow/solver/sparse_solvers.h>

#include "tangential_matrix.h"

#include <deal.II/lac/trilinos_precondition.h>

#include <Teuchos_ParameterList.hpp>

namespace surflow {

namespace {

/// The modes of low energy, one after another: the constant, or the tangential parts of the six
/// rigid motions.
std::vector<double> smooth_modes(const Discretization &discretization, const Space &space) {
  const std::size_t n = space.n_owned();
  if (space.n_components == 1)
    return std::vector<double>(n, 1);

  const Surface &surface = discretization.surface;
  std::vector<double> modes(6 * n);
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

void set_up(dealii::TrilinosWrappers::PreconditionAMG &cycle,
            const dealii::TrilinosWrappers::SparseMatrix &matrix, int n_components, int n_modes,
            std::vector<double> modes) {
  // PreconditionAMG::AdditionalData takes only modes whose entries are 0 or 1.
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
  if (n_components == 3) {
    options.set("smoother: type (level 0)", "symmetric block Gauss-Seidel");
    options.set("smoother: sweeps (level 0)", 1);
    options.set("aggregation: block scaling", true);
  }
  options.set("PDE equations", n_components);
  options.set("null space: type", "pre-computed");
  options.set("null space: dimension", n_modes);
  // The spare entry gives a rank without nodes an address to pass.
  modes.push_back(0);
  options.set("null space: vectors", modes.data());
  cycle.initialize(matrix, options);
}

/// On all of a field's components.
class WholeMultigrid {
public:
  explicit WholeMultigrid(const DiscreteForm<double> &form) : matrix(form) {
    const Space &space = form.test.space(0);
    set_up(cycle, matrix.storage().matrix, static_cast<int>(space.n_components),
           space.n_components == 1 ? 1 : 6, smooth_modes(form.discretization, space));
  }

  void vmult(Vector &out, const Vector &in) const { cycle.vmult(out, in); }

private:
  AssembledMatrix matrix;
  dealii::TrilinosWrappers::PreconditionAMG cycle;
};

/// On the two tangential components, with the translations as modes. That takes a third of the
/// memory. Fields that are tangential at the nodes of cubes are far from it on the surface, so this
/// suits only quads.
class TangentialMultigrid {
public:
  explicit TangentialMultigrid(const DiscreteForm<double> &form)
      : tangential(form), given(tangential.matrix.locally_owned_range_indices(),
                                form.discretization.communicator().mpi()),
        image(given) {
    std::vector<double> modes;
    for (unsigned axis = 0; axis < 3; ++axis)
      for (const TangentialMatrix::Node &node : tangential.nodes)
        modes.insert(modes.end(), {node.tangent[0][axis], node.tangent[1][axis]});
    set_up(cycle, tangential.matrix, 2, 3, std::move(modes));
  }

  void vmult(Vector &out, const Vector &in) {
    const std::vector<TangentialMatrix::Node> &nodes = tangential.nodes;
    const auto load = [&in](std::size_t i) {
      return Point{in.local_element(3 * i), in.local_element(3 * i + 1),
                   in.local_element(3 * i + 2)};
    };
    for (std::size_t i = 0; i < nodes.size(); ++i)
      for (unsigned a = 0; a < 2; ++a)
        given.local_element(2 * i + a) = dot(nodes[i].tangent[a], load(i));
    cycle.vmult(image, given);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const Point normal = nodes[i].normal();
      const Point u = image.local_element(2 * i) * nodes[i].tangent[0] +
                      image.local_element(2 * i + 1) * nodes[i].tangent[1] +
                      (dot(normal, load(i)) / nodes[i].normal_diagonal) * normal;
      std::copy_n(u.entries.begin(), 3, out.begin() + 3 * i);
    }
  }

private:
  TangentialMatrix tangential;
  dealii::TrilinosWrappers::PreconditionAMG cycle;
  Vector given;
  Vector image;
};

} // namespace

LinearMap<Vector> algebraic_multigrid(const DiscreteForm<double> &form) {
  require(form.test.size() == 1 && form.test.space(0).degree == 1, "one field of degree 1");
  if (form.test.space(0).n_components == 3 && !form.discretization.is_unfitted())
    return map_of<Vector>(std::make_shared<TangentialMultigrid>(form));
  return map_of<Vector>(std::make_shared<WholeMultigrid>(form));
}

LinearMap<Vector> coarse_solver(const DiscreteForm<double> &form) {
  // Up to these sizes a factor is the faster on a few ranks.
  const Space &space = form.test.space(0);
  if (space.partitioner().size() > (space.n_components == 1 ? 60000 : 30000))
    return algebraic_multigrid(form);
  const SparseEntries entries = AssembledMatrix(form).entries();
  return gathered_cholesky(entries);
}

} // namespace surflow
