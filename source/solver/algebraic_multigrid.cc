#include <surflow/base/errors.h>
#include <surflow/discretization/tensor_product.h>
#include <surflow/solver/sparse_solvers.h>

#include <Epetra_FECrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

namespace surflow {

namespace {

/// The modes of low energy, node by node: the constant, or the tangential parts of rigid motions.
std::vector<double> smooth_modes(const Operator &op) {
  const Space &space = op.test_fields().space(0);
  const std::size_t n_nodes = space.n_owned();
  // The spare entry gives a rank without nodes an address to pass.
  if (op.test_fields().size() == 1)
    return std::vector<double>(n_nodes + 1, 1);

  const Surface &surface = op.discretization.surface;
  std::vector<double> modes(18 * n_nodes + 1);
  space.for_each_node([&](unsigned node, unsigned cell, unsigned corner) {
    if (node >= n_nodes)
      return;
    const PointGroup vertex =
        op.discretization.probe(cell, {grid_point(space.topology.dim, {0, 1}, corner)});
    const Point n = lane_of(vertex.frame[0].normal(), 0);
    const Point x = (1 / surface.size()) * (lane_of(vertex.position[0], 0) - surface.box.center());
    for (unsigned mode = 0; mode < 6; ++mode) {
      Point motion{};
      motion[mode % 3] = 1;
      if (mode >= 3)
        motion = cross(motion, x);
      for (unsigned c = 0; c < 3; ++c)
        modes[(mode * n_nodes + node) * 3 + c] = motion[c] - dot(motion, n) * n[c];
    }
  });
  return modes;
}

class AlgebraicMultigrid {
public:
  AlgebraicMultigrid(const Operator &op, const AssembledMatrix &assembled)
      : n_fields(op.test_fields().size()), n_nodes(op.test_fields().space(0).n_owned()),
        communicator(assembled.communicator.mpi()),
        map(assembled.size, assembled.n_owned, 0, communicator), matrix(Copy, map, 0), rhs(map),
        solution(map), modes(smooth_modes(op)) {
    fill_matrix(assembled);

    const int block = static_cast<int>(n_fields);
    Teuchos::ParameterList options;
    ML_Epetra::SetDefaults("SA", options);
    options.set("ML output", 0);
    options.set("aggregation: type", "Uncoupled");
    options.set("smoother: type", "Chebyshev");
    options.set("smoother: sweeps", 3);
    options.set("smoother: Chebyshev alpha", 10.0);
    // Two W-cycles cost little beside the higher degrees, and come close to an exact solve.
    options.set("prec type", "MGW");
    options.set("cycle applications", 2);
    options.set("coarse: max size", 3000);

    options.set("PDE equations", block);
    options.set("null space: type", "pre-computed");
    options.set("null space: dimension", block == 1 ? 1 : 6);
    options.set("null space: vectors", modes.data());
    cycle = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(matrix, options);
  }

  void apply(const double *in, double *out) {
    for (std::size_t f = 0; f < n_fields; ++f)
      for (std::size_t node = 0; node < n_nodes; ++node)
        rhs.Values()[node * n_fields + f] = in[f * n_nodes + node];
    cycle->ApplyInverse(rhs, solution);
    for (std::size_t f = 0; f < n_fields; ++f)
      for (std::size_t node = 0; node < n_nodes; ++node)
        out[f * n_nodes + node] = solution.Values()[node * n_fields + f];
  }

private:
  /// Both triangles, a whole row at a time: Epetra grows a row on each insertion.
  void fill_matrix(const AssembledMatrix &assembled) {
    struct Row {
      std::vector<int> columns;
      std::vector<double> values;
    };
    std::vector<Row> owned(assembled.n_owned);
    std::map<int, Row> foreign;
    const auto add = [&](int index, int column, double value) {
      const int local = index - assembled.first_owned;
      Row &row = local >= 0 && local < assembled.n_owned ? owned[local] : foreign[index];
      const auto known = std::find(row.columns.begin(), row.columns.end(), column);
      if (known != row.columns.end()) {
        row.values[known - row.columns.begin()] += value;
      } else {
        row.columns.push_back(column);
        row.values.push_back(value);
      }
    };
    for (std::size_t i = 0; i < assembled.values.size(); ++i) {
      add(assembled.rows[i], assembled.columns[i], assembled.values[i]);
      if (assembled.rows[i] != assembled.columns[i])
        add(assembled.columns[i], assembled.rows[i], assembled.values[i]);
    }

    const auto insert = [&](int index, Row &row) {
      matrix.InsertGlobalValues(index, static_cast<int>(row.values.size()), row.values.data(),
                                row.columns.data());
      row = {};
    };
    for (int local = 0; local < assembled.n_owned; ++local)
      insert(assembled.first_owned + local, owned[local]);
    for (auto &[index, row] : foreign)
      insert(index, row);
    if (assembled.communicator.any(matrix.GlobalAssemble() < 0))
      throw ComputationError("The coarse matrix could not be assembled.");
  }

  std::size_t n_fields;
  std::size_t n_nodes;
  Epetra_MpiComm communicator;
  Epetra_Map map;
  Epetra_FECrsMatrix matrix;
  Epetra_Vector rhs;
  Epetra_Vector solution;
  std::vector<double> modes;
  std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> cycle;
};

} // namespace

LinearMap algebraic_multigrid(const Operator &op) {
  const auto multigrid = std::make_shared<AlgebraicMultigrid>(
      op, AssembledMatrix(op, AssembledMatrix::Order::node_by_node));
  return [multigrid](const double *in, double *out) { multigrid->apply(in, out); };
}

} // namespace surflow
