#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/solver/sparse_solvers.h>

#include <dmumps_c.h>

#include <algorithm>
#include <numeric>

namespace surflow {

namespace {

class Mumps {
public:
  Mumps(SparseEntries entries, Definiteness definiteness)
      : communicator(entries.communicator), field_starts(entries.field_starts),
        matrix(std::move(entries)) {
    if (matrix.is_symmetric)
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

  void factorize() {
    for (std::vector<int> *indices : {&matrix.rows, &matrix.columns})
      for (int &index : *indices)
        ++index;
    control(18) = 3; // entries are distributed
    control(12) = 1; // no matching before the ordering
    control(14) = 40;
    mumps.n = field_starts.back();
    mumps.nnz_loc = static_cast<MUMPS_INT8>(matrix.values.size());
    mumps.irn_loc = matrix.rows.data();
    mumps.jcn_loc = matrix.columns.data();
    mumps.a_loc = matrix.values.data();
    if (run(analyse) >= 0)
      while (run(factor) < 0 && enlarge_work_space())
        ;
    throw_if_failed();
  }

  /// MUMPS takes the right-hand side on the root, and returns the solution there.
  void solve(const Output<> &out, const Input<> &in) {
    require(in.size() + 1 == field_starts.size() && out.size() == in.size(),
            "a vector for each field of the factor");
    std::vector<double> whole(communicator.is_root() ? mumps.n : 0);
    std::vector<Shares> shares;
    for (unsigned f = 0; f < in.size(); ++f) {
      const Shares &of = shares.emplace_back(shares_of(*in[f], f));
      MPI_Gatherv(in[f]->begin(), of.counts[communicator.rank()], MPI_DOUBLE, whole.data(),
                  of.counts.data(), of.starts.data(), MPI_DOUBLE, 0, communicator.mpi());
    }
    std::vector<double> solution;
    const auto try_to_solve = [&] {
      solution = whole;
      mumps.rhs = solution.data();
      run(substitute);
    };
    try_to_solve();
    while (enlarge_work_space())
      if (run(factor) >= 0)
        try_to_solve();
    throw_if_failed();
    for (unsigned f = 0; f < out.size(); ++f)
      MPI_Scatterv(solution.data(), shares[f].counts.data(), shares[f].starts.data(), MPI_DOUBLE,
                   out[f]->begin(), shares[f].counts[communicator.rank()], MPI_DOUBLE, 0,
                   communicator.mpi());
  }

private:
  enum Job { finish = -2, start = -1, analyse = 1, factor = 2, substitute = 3 };

  /// Where each rank's entries of a field lie in the whole vector.
  struct Shares {
    std::vector<int> counts;
    std::vector<int> starts;
  };

  Shares shares_of(const Vector &vector, unsigned field) const {
    require(static_cast<int>(vector.size()) == field_starts[field + 1] - field_starts[field],
            "vectors of the factor's size");
    Shares shares{communicator.join(std::vector{static_cast<int>(vector.locally_owned_size())}),
                  std::vector<int>(communicator.size())};
    std::exclusive_scan(shares.counts.begin(), shares.counts.end(), shares.starts.begin(),
                        field_starts[field]);
    return shares;
  }

  /// ICNTL(number) of the MUMPS manual.
  int &control(int number) { return mumps.icntl[number - 1]; }
  int status() const { return mumps.infog[0]; }
  int run(Job job) {
    mumps.job = job;
    dmumps_c(&mumps);
    return status();
  }

  /// Pivoting may need more work space, in per cent, than the analysis foresaw. Returns whether the
  /// last job failed for that reason, and may be tried again with a new factor.
  bool enlarge_work_space() {
    constexpr int most_per_cent = 1000;
    if (!lacks_work_space() || control(14) >= most_per_cent)
      return false;
    control(14) *= 2;
    return true;
  }

  bool status_is_among(std::initializer_list<int> errors) const {
    return std::find(errors.begin(), errors.end(), status()) != errors.end();
  }
  /// These errors concern the arrays for factorising and for solving, and the buffers for messages.
  bool lacks_work_space() const { return status_is_among({-8, -9, -11, -14, -17, -20}); }

  void throw_if_failed() const {
    if (status() >= 0)
      return;
    const auto fail = [&](const char *how, const char *advice) {
      throw ComputationError(
          concat("The sparse factorisation ", how, " (MUMPS error ", status(), "). ", advice));
    };
    if (status_is_among({-5, -7, -13}) || lacks_work_space())
      fail("ran out of memory", "Solver/Type = multigrid needs far less.");
    if (status() == -51)
      fail("has too many entries for the 32-bit integers of its ordering",
           "Solver/Type = multigrid has no such limit.");
    fail("failed", "Check any penalty or stabilization that you set.");
  }

  Communicator communicator;
  std::vector<int> field_starts;
  /// A solve that lacks work space needs a new factor, and so the entries.
  SparseEntries matrix;
  DMUMPS_STRUC_C mumps{};
};

} // namespace

std::function<void(const Output<> &, const Input<> &)>
distributed_factor(SparseEntries matrix, Definiteness definiteness) {
  const auto mumps = std::make_shared<Mumps>(std::move(matrix), definiteness);
  mumps->factorize();
  return [mumps](const Output<> &out, const Input<> &in) { mumps->solve(out, in); };
}

} // namespace surflow
