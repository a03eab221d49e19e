#include <surflow/base/errors.h>
#include <surflow/solver/sparse_solvers.h>

#include <cholmod.h>
#include <dlfcn.h>

#include <numeric>
#include <optional>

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

class Cholesky {
public:
  /// From the lower triangle.
  Cholesky(std::size_t size, std::vector<int> rows, std::vector<int> columns,
           std::vector<double> values) {
    const WithoutThreads serial;
    cholmod_start(&common);
    common.print = 0;
    // Solves with one right-hand side are faster without supernodes.
    common.final_asis = 0;
    common.final_super = 0;
    common.final_ll = 1;

    cholmod_triplet triplets{};
    triplets.nrow = triplets.ncol = size;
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

  Cholesky(const Cholesky &) = delete;
  Cholesky &operator=(const Cholesky &) = delete;

  ~Cholesky() {
    cholmod_free_factor(&factor, &common);
    cholmod_finish(&common);
  }

  /// In place.
  void solve(std::vector<double> &x) {
    require(x.size() == factor->n, "a vector of the factor's size");
    cholmod_dense rhs{};
    rhs.nrow = rhs.nzmax = rhs.d = x.size();
    rhs.ncol = 1;
    rhs.x = x.data();
    rhs.xtype = CHOLMOD_REAL;
    rhs.dtype = CHOLMOD_DOUBLE;
    cholmod_dense *solution = cholmod_solve(CHOLMOD_A, factor, &rhs, &common);
    if (solution == nullptr)
      throw std::bad_alloc();
    std::copy_n(static_cast<const double *>(solution->x), x.size(), x.begin());
    cholmod_free_dense(&solution, &common);
  }

  bool succeeded = false;

private:
  cholmod_common common{};
  cholmod_factor *factor = nullptr;
};

/// Arrays that have a part on each rank, and their whole on the first.
class Parts {
public:
  Parts(const Communicator &communicator, std::size_t own_length)
      : communicator(communicator), length(static_cast<int>(own_length)),
        lengths(communicator.join(std::vector{length})), starts(lengths.size() + 1, 0) {
    std::partial_sum(lengths.begin(), lengths.end(), starts.begin() + 1);
  }

  template <class T>
  std::vector<T> gather(const T *part) const {
    MPI_Datatype type = std::is_same_v<T, int> ? MPI_INT : MPI_DOUBLE;
    std::vector<T> whole(communicator.is_root() ? starts.back() : 0);
    MPI_Gatherv(part, length, type, whole.data(), lengths.data(), starts.data(), type, 0,
                communicator.mpi());
    return whole;
  }

  void scatter(const std::vector<double> &whole, double *part) const {
    MPI_Scatterv(whole.data(), lengths.data(), starts.data(), MPI_DOUBLE, part, length, MPI_DOUBLE,
                 0, communicator.mpi());
  }

private:
  Communicator communicator;
  int length;
  std::vector<int> lengths;
  std::vector<int> starts;
};

} // namespace

LinearMap<Vector> gathered_cholesky(const SparseEntries &matrix) {
  require(matrix.is_symmetric && matrix.field_starts.size() == 2,
          "a symmetric matrix of one field");
  const Communicator &communicator = matrix.communicator;
  const Parts entries(communicator, matrix.values.size());
  std::vector<int> rows = entries.gather(matrix.rows.data());
  std::vector<int> columns = entries.gather(matrix.columns.data());
  std::vector<double> values = entries.gather(matrix.values.data());
  std::shared_ptr<Cholesky> cholesky;
  if (communicator.is_root())
    cholesky = std::make_shared<Cholesky>(matrix.field_starts.back(), std::move(rows),
                                          std::move(columns), std::move(values));
  if (communicator.any(cholesky && !cholesky->succeeded))
    throw ComputationError("The coarse matrix could not be factorised. Refine the mesh, or raise "
                           "the penalty and stabilization factors.");

  return [cholesky, communicator, unknowns = std::optional<Parts>()](Vector &out,
                                                                     const Vector &in) mutable {
    if (!unknowns)
      unknowns.emplace(communicator, in.locally_owned_size());
    std::vector<double> whole = unknowns->gather(in.begin());
    if (cholesky)
      cholesky->solve(whole);
    unknowns->scatter(whole, out.begin());
  };
}

} // namespace surflow
