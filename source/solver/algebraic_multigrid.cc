#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/solver/sparse_solvers.h>

#include "framed_matrix.h"

#include <deal.II/lac/trilinos_precondition.h>

#include <Teuchos_ParameterList.hpp>

namespace surflow {

namespace {

/// `modes` are those of low energy, one after another.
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

  options.set("PDE equations", n_components);
  options.set("null space: type", "pre-computed");
  options.set("null space: dimension", n_modes);
  // The spare entry gives a rank without nodes an address to pass.
  modes.push_back(0);
  options.set("null space: vectors", modes.data());
  cycle.initialize(matrix, options);
}

class ScalarMultigrid {
public:
  explicit ScalarMultigrid(const DiscreteForm<double> &form) : matrix(form) {
    set_up(cycle, matrix.storage().matrix, 1, 1,
           std::vector<double>(form.test.space(0).n_owned(), 1));
  }

  void vmult(Vector &out, const Vector &in) const { cycle.vmult(out, in); }

private:
  AssembledMatrix matrix;
  dealii::TrilinosWrappers::PreconditionAMG cycle;
};

/// Their tangential parts, one after another, with the three translations first.
std::vector<double> rigid_motions(const Discretization &discretization,
                                  const FramedMatrix &framed) {
  const Surface &surface = discretization.surface;
  const Space &space = discretization.space(scalar_element(1));
  const std::size_t n = framed.n_components * framed.nodes.size();
  std::vector<double> modes(6 * n, 0);
  space.for_each_owned_node([&](std::size_t node, unsigned cell, unsigned corner) {
    const PointGroup vertex =
        discretization.probe(cell, {grid_point(space.mesh.dim, {0, 1}, corner)});
    const Point x = (1 / surface.size()) * (lane_of(vertex.position[0], 0) - surface.box.center());
    for (unsigned a = 0; a < 2; ++a) {
      const Point &tangent = framed.nodes[node].axis[a];
      for (unsigned axis = 0; axis < 3; ++axis) {
        modes[axis * n + framed.n_components * node + a] = tangent[axis];
        modes[(3 + axis) * n + framed.n_components * node + a] = cross(x, tangent)[axis];
      }
    }
  });
  return modes;
}

/// On quads it leaves out the normal
/// component, which halves its memory. On cubes it cannot: a field that is tangential at their
/// nodes is far from it on the surface.
class VectorMultigrid {
public:
  explicit VectorMultigrid(const DiscreteForm<double> &form)
      : framed(form, form.discretization.is_unfitted() ? 3 : 2),
        given(framed.matrix.locally_owned_range_indices(),
              form.discretization.communicator().mpi()),
        image(given) {
    // On quads the rotations would cost a tenth of a run's memory, and save no iterations.
    const int n_modes = form.discretization.is_unfitted() ? 6 : 3;
    set_up(cycle, framed.matrix, static_cast<int>(framed.n_components), n_modes,
           rigid_motions(form.discretization, framed));
  }

  void vmult(Vector &out, const Vector &in) {
    const std::vector<FramedMatrix::Node> &nodes = framed.nodes;
    const std::size_t n = framed.n_components;
    const auto load = [&](std::size_t i, unsigned a) {
      return dot(nodes[i].axis[a], Point{in.local_element(3 * i), in.local_element(3 * i + 1),
                                         in.local_element(3 * i + 2)});
    };
    for (std::size_t i = 0; i < nodes.size(); ++i)
      for (unsigned a = 0; a < n; ++a)
        given.local_element(n * i + a) = load(i, a);
    cycle.vmult(image, given);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      Point u{};
      for (unsigned a = 0; a < 3; ++a)
        u = u + (a < n ? image.local_element(n * i + a) : load(i, a) / nodes[i].normal_diagonal) *
                    nodes[i].axis[a];
      std::copy_n(u.entries.begin(), 3, out.begin() + 3 * i);
    }
  }

private:
  FramedMatrix framed;
  dealii::TrilinosWrappers::PreconditionAMG cycle;
  Vector given;
  Vector image;
};

} // namespace

LinearMap<Vector> algebraic_multigrid(const DiscreteForm<double> &form) {
  require(form.test.size() == 1 && form.test.space(0).degree == 1, "one field of degree 1");
  if (form.test.space(0).n_components == 3)
    return map_of<Vector>(std::make_shared<VectorMultigrid>(form));
  return map_of<Vector>(std::make_shared<ScalarMultigrid>(form));
}

LinearMap<Vector> coarse_solver(const DiscreteForm<double> &form) {
  // Up to these sizes a factor is the faster on a few ranks.
  const Space &space = form.test.space(0);
  const bool is_tangential = space.n_components == 3 && !form.discretization.is_unfitted();
  if (space.partitioner().size() > (is_tangential ? 30000 : 60000))
    return algebraic_multigrid(form);
  const SparseEntries entries = AssembledMatrix(form).entries();
  return gathered_cholesky(entries);
}

} // namespace surflow
