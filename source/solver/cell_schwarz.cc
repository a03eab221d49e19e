#include <surflow/base/errors.h>
#include <surflow/discretization/cell_matrices.h>
#include <surflow/solver/local_inverse.h>

#include <cstdlib>

extern "C" {
void dpotrf_(const char *uplo, const int *n, double *a, const int *lda, int *info, std::size_t);
void dtrtri_(const char *uplo, const char *diag, const int *n, double *a, const int *lda, int *info,
             std::size_t, std::size_t);
}

namespace surflow {

namespace {

/// Σ_cells Rᵀ (R A Rᵀ)⁻¹ R, where R picks a cell's unknowns. Each cell keeps W = L⁻¹ for the
/// Cholesky factor L of its block in single precision: WᵀW stays positive definite when rounded.
class CellSchwarz {
public:
  explicit CellSchwarz(const Operator &op)
      : topology(op.discretization.topology()), input(op.discretization, op.form.test_degrees),
        output(input), n(input.unknowns_per_cell()), n_packs((n + lanes - 1) / lanes) {
    // Rows are padded to whole packs, and their number too.
    row_starts.push_back(0);
    for (std::size_t row = 0; row < n_packs * lanes; ++row)
      row_starts.push_back(row_starts.back() + (row / lanes + 1) * lanes);
    triangles.resize(topology.n_cells() * row_starts.back());

    for_each_cell_matrix(op, [&](unsigned cell, const double *matrix) {
      for (std::size_t row = 0; row < n; ++row)
        std::copy_n(matrix + packed_index(row, 0), row + 1, triangle(cell) + row_starts[row]);
    });
    add_neighbors();
    const std::vector<double> multiplicity = input.space(0).multiplicity();
    const double exponent = getenv("T_W") ? atof(getenv("T_W")) : 0;
    topology.communicator.agree_on_errors([&] {
      std::vector<double> dense(n * n);
      for (unsigned cell = 0; cell < topology.n_cells(); ++cell) {
        invert_factor(triangle(cell), dense);
        if (exponent != 0)
          for (std::size_t c = 0; c < n; ++c) {
            const double w =
                std::pow(multiplicity[input.space(0).node(cell, c % input.space(0).nodes_per_cell)],
                         -exponent);
            for (std::size_t row = c; row < n; ++row)
              triangle(cell)[row_starts[row] + c] *= w;
          }
      }
    });
  }

  void apply(const double *in, double *out) {
    std::vector<Pack> x(n_packs);
    std::vector<Pack> y(n_packs);
    input.begin_reading(in);
    output.begin_summing(out);
    for (unsigned batch = 0; batch < topology.n_batches(); ++batch) {
      input.gather(batch, in);
      const double *from = scalars(input.coefficients());
      double *to = scalars(output.coefficients());
      for (unsigned lane = 0; lane < topology.n_filled_lanes(batch); ++lane) {
        for (std::size_t i = 0; i < n; ++i)
          scalars(x.data())[i] = from[i * lanes + lane];
        multiply(triangle(batch * lanes + lane), x.data(), y.data());
        for (std::size_t i = 0; i < n; ++i)
          to[i * lanes + lane] = scalars(y.data())[i];
      }
      output.scatter(batch, out);
    }
    output.end_summing(out);
  }

private:
  float *triangle(unsigned cell) { return &triangles[cell * row_starts.back()]; }

  /// Where a cell stores the couplings among the unknowns on the closure of one of its entities.
  std::vector<unsigned> closure_entries(unsigned entity) const {
    const Space &space = input.space(0);
    std::vector<unsigned> unknowns;
    for (unsigned i = 0; i < n; ++i) {
      bool inside = true;
      for (unsigned axis = 0; axis < topology.dim; ++axis) {
        const unsigned part = entity / power(3, axis) % 3;
        const unsigned position = i / power(space.degree + 1, axis) % (space.degree + 1);
        inside = inside && (part == 1 || position == part / 2 * space.degree);
      }
      if (inside)
        unknowns.push_back(i);
    }
    std::vector<unsigned> entries;
    for (std::size_t row = 0; row < unknowns.size(); ++row)
      for (std::size_t column = 0; column <= row; ++column)
        entries.push_back(row_starts[unknowns[row]] + unknowns[column]);
    return entries;
  }

  /// Turns cell matrices into blocks of the global matrix. An entry of that is the sum over the
  /// cells around the smallest entity that holds both its unknowns.
  void add_neighbors() {
    const unsigned interior = topology.entities_per_cell() / 2;
    std::vector<std::pair<unsigned, std::vector<unsigned>>> closures;
    for (unsigned entity = 0; entity < topology.entities_per_cell(); ++entity)
      if (entity != interior)
        closures.emplace_back(entity, closure_entries(entity));
    std::stable_sort(closures.begin(), closures.end(), [](const auto &a, const auto &b) {
      return a.second.size() > b.second.size();
    });

    std::array<unsigned, 4> block_size{};
    for (unsigned d = 0; d < topology.dim; ++d)
      block_size[d] =
          packed_index(std::size_t{input.size()} * power(input.space(0).degree + 1, d), 0);
    const Layout layout(topology, block_size);
    std::vector<float> sums(layout.n_local(), 0);
    const auto for_each_entry = [&](const auto &visit) {
      for (unsigned cell = 0; cell < topology.n_cells(); ++cell)
        for (const auto &[entity, entries] : closures) {
          float *sum = &sums[layout.start(topology.entity(cell, entity))];
          float *own = triangle(cell);
          for (const unsigned entry : entries)
            visit(*sum++, own[entry]);
        }
    };
    for_each_entry([](float &sum, float own) { sum += own; });
    layout.merge_everywhere(sums.data());
    for_each_entry([](float sum, float &own) { own = sum; });
  }

  void invert_factor(float *block, std::vector<double> &dense) const {
    const int size = static_cast<int>(n);
    // The shift of the diagonal makes up for the rounding of the block.
    for (const double shift : {1e-6, 1e-4, 1e-2}) {
      for (std::size_t row = 0; row < n; ++row) {
        std::copy_n(block + row_starts[row], row + 1, &dense[row * n]);
        dense[row * n + row] *= 1 + shift;
      }
      int info = 0;
      dpotrf_("U", &size, dense.data(), &size, &info, 1);
      if (info != 0)
        continue;
      dtrtri_("U", "N", &size, dense.data(), &size, &info, 1, 1);
      for (std::size_t row = 0; row < n; ++row)
        std::copy_n(&dense[row * n], row + 1, block + row_starts[row]);
      return;
    }
    throw ComputationError("The matrix of a cut cell is singular. Raise the stabilization factors "
                           "or refine the mesh.");
  }

  /// y = Wᵀ W x, reading W from memory once.
  void multiply(const float *__restrict w, const Pack *__restrict x, Pack *__restrict y) const {
    for (std::size_t length = 1; length <= n_packs; w += length * lanes * lanes, ++length) {
      std::array<Pack, lanes> products{};
      for (std::size_t j = 0; j < length; ++j)
#pragma GCC unroll 8
        for (std::size_t row = 0; row < lanes; ++row)
          products[row] += load_floats(w + (row * length + j) * lanes) * x[j];
#pragma GCC unroll 8
      for (Pack &product : products)
        product = broadcast(sum_of_lanes(product));
      y[length - 1] = Pack{};
      for (std::size_t j = 0; j < length; ++j) {
        Pack sum = y[j];
#pragma GCC unroll 8
        for (std::size_t row = 0; row < lanes; ++row)
          sum += products[row] * load_floats(w + (row * length + j) * lanes);
        y[j] = sum;
      }
    }
  }

  const Topology &topology;
  FieldSet input;
  FieldSet output;
  std::size_t n;
  std::size_t n_packs;
  std::vector<std::size_t> row_starts;
  std::vector<float> triangles;
};

} // namespace

LinearMap cell_schwarz(const Operator &op) {
  return [schwarz = std::make_shared<CellSchwarz>(op)](const double *in, double *out) {
    schwarz->apply(in, out);
  };
}

} // namespace surflow
