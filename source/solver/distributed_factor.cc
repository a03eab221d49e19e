#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/solver/sparse_solvers.h>

#include <dmumps_c.h>

namespace surflow {

namespace {

class Mumps {
public:
  Mumps(const AssembledMatrix &matrix, Definiteness definiteness)
      : communicator(matrix.communicator), n_owned(matrix.n_owned),
        counts(communicator.join(std::vector{matrix.n_owned})),
        starts(communicator.join(std::vector{matrix.first_owned})) {
    mumps.sym = definiteness == Definiteness::positive ? 1 : 2;
    mumps.par = 1;
    mumps.comm_fortran = MPI_Comm_c2f(communicator.mpi());
    run(start);
    for (const int stream : {1, 2, 3, 4})
      control(stream) = 0;
  }

  Mumps(const Mumps &) = delete;
  Mumps &operator=(const Mumps &) = delete;
  ~Mumps() { run(finish); }

  void factorize(AssembledMatrix matrix) {
    for (std::vector<int> *indices : {&matrix.rows, &matrix.columns})
      for (int &index : *indices)
        ++index;
    control(18) = 3; // entries are distributed
    control(12) = 1; // no matching before the ordering
    control(14) = 40;
    mumps.n = matrix.size;
    mumps.nnz_loc = static_cast<MUMPS_INT8>(matrix.values.size());
    mumps.irn_loc = matrix.rows.data();
    mumps.jcn_loc = matrix.columns.data();
    mumps.a_loc = matrix.values.data();
    if (run(analyse) >= 0)
      // Pivoting may need more work space, in per cent, than the analysis foresaw.
      while ((run(factor) == -8 || status() == -9) && control(14) < 1000)
        control(14) *= 2;
    throw_if_failed();
  }

  void solve(const double *in, double *out) {
    std::vector<double> whole(communicator.is_root() ? mumps.n : 0);
    MPI_Gatherv(in, n_owned, MPI_DOUBLE, whole.data(), counts.data(), starts.data(), MPI_DOUBLE, 0,
                communicator.mpi());
    mumps.rhs = whole.data();
    run(substitute);
    throw_if_failed();
    MPI_Scatterv(whole.data(), counts.data(), starts.data(), MPI_DOUBLE, out, n_owned, MPI_DOUBLE,
                 0, communicator.mpi());
  }

private:
  enum Job { finish = -2, start = -1, analyse = 1, factor = 2, substitute = 3 };

  /// ICNTL(number) of the MUMPS manual.
  int &control(int number) { return mumps.icntl[number - 1]; }
  int status() const { return mumps.infog[0]; }
  int run(Job job) {
    mumps.job = job;
    dmumps_c(&mumps);
    return status();
  }

  void throw_if_failed() const {
    if (status() >= 0)
      return;
    const bool out_of_memory = status() == -13 || status() == -7 || status() == -5;
    throw ComputationError(
        concat("The sparse factorisation ", out_of_memory ? "ran out of memory" : "failed",
               " (MUMPS error ", status(),
               "). Set Solver/Type = multigrid, or check the penalty and stabilization factors."));
  }

  Communicator communicator;
  int n_owned;
  std::vector<int> counts;
  std::vector<int> starts;
  DMUMPS_STRUC_C mumps{};
};

} // namespace

LinearMap distributed_factor(AssembledMatrix matrix, Definiteness definiteness) {
  const auto mumps = std::make_shared<Mumps>(matrix, definiteness);
  mumps->factorize(std::move(matrix));
  return [mumps](const double *in, double *out) { mumps->solve(in, out); };
}

} // namespace surflow
