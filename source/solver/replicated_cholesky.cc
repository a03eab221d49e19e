#include <surflow/base/errors.h>
#include <surflow/solver/sparse_solvers.h>

#include <cholmod.h>
#include <dlfcn.h>

namespace surflow {

namespace {

/// CHOLMOD asks OpenMP for four threads whatever their set number, and they fight over the rank's
/// one core. While this object lives, no parallel region forks.
class WithoutThreads {
public:
  WithoutThreads() {
    if (set_levels != nullptr)
      set_levels(0);
  }
  WithoutThreads(const WithoutThreads &) = delete;
  WithoutThreads &operator=(const WithoutThreads &) = delete;
  ~WithoutThreads() {
    if (set_levels != nullptr)
      set_levels(levels);
  }

private:
  // Both are null if CHOLMOD was built without OpenMP.
  void (*set_levels)(int) = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT,
                                                                  "omp_set_max_active_levels"));
  int (*get_levels)() = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT,
                                                          "omp_get_max_active_levels"));
  int levels = get_levels != nullptr ? get_levels() : 0;
};

class ReplicatedCholesky {
public:
  explicit ReplicatedCholesky(const SparseEntries &matrix) : communicator(matrix.communicator) {
    const WithoutThreads serial;
    cholmod_start(&common);
    common.print = 0;
    // Solves with one right-hand side are faster without supernodes.
    common.final_asis = 0;
    common.final_super = 0;
    common.final_ll = 1;

    std::vector<int> rows = communicator.join(matrix.rows);
    std::vector<int> columns = communicator.join(matrix.columns);
    std::vector<double> values = communicator.join(matrix.values);
    cholmod_triplet triplets{};
    triplets.nrow = triplets.ncol = matrix.field_starts.back();
    triplets.nzmax = triplets.nnz = values.size();
    triplets.i = rows.data();
    triplets.j = columns.data();
    triplets.x = values.data();
    triplets.stype = -1;
    triplets.itype = CHOLMOD_INT;
    triplets.xtype = CHOLMOD_REAL;
    triplets.dtype = CHOLMOD_DOUBLE;
    cholmod_sparse *sparse = cholmod_triplet_to_sparse(&triplets, 0, &common);
    factor = cholmod_analyze(sparse, &common);
    succeeded = cholmod_factorize(sparse, factor, &common) != 0 && common.status == CHOLMOD_OK;
    cholmod_free_sparse(&sparse, &common);
  }

  ReplicatedCholesky(const ReplicatedCholesky &) = delete;
  ReplicatedCholesky &operator=(const ReplicatedCholesky &) = delete;

  ~ReplicatedCholesky() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  void vmult(Vector &out, const Vector &in) {
    require(in.size() == factor->n && out.size() == factor->n, "vectors of the factor's size");
    std::vector<double> whole = communicator.join(std::vector<double>(in.begin(), in.end()));
    cholmod_dense rhs{};
    rhs.nrow = rhs.nzmax = rhs.d = whole.size();
    rhs.ncol = 1;
    rhs.x = whole.data();
    rhs.xtype = CHOLMOD_REAL;
    rhs.dtype = CHOLMOD_DOUBLE;
    cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, &rhs, &common);
    if (solution == nullptr)
      throw std::bad_alloc();
    const auto [first, end] = out.get_partitioner()->local_range();
    std::copy_n(static_cast<const double *>(solution->x) + first, end - first, out.begin());
    cholmod_free_dense(&solution, &common);
  }

  bool succeeded = false;

private:
  Communicator communicator;
  cholmod_common common{};
  cholmod_factor *factor = nullptr;
};

} // namespace

LinearMap<Vector> replicated_cholesky(const SparseEntries &matrix) {
  require(matrix.is_symmetric && matrix.field_starts.size() == 2,
          "a symmetric matrix of one field");
  const auto cholesky = std::make_shared<ReplicatedCholesky>(matrix);
  if (matrix.communicator.any(!cholesky->succeeded))
    throw ComputationError("The coarse matrix could not be factorised. Refine the mesh, or raise "
                           "the penalty and stabilization factors.");
  return map_of<Vector>(cholesky);
}

} // namespace surflow
