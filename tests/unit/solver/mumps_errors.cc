// MUMPS's rare errors, from a stand-in that passes all other calls on to the library.

#include <surflow/base/errors.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/sparse_solvers.h>

#include <dlfcn.h>
#include <dmumps_c.h>
#include <gmock/gmock.h>

namespace {

/// One kind of job fails unless the factor has so many per cent of extra work space.
struct MumpsFault {
  int job = 0;
  int error = 0;
  int needed = 0;
};
// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): the stand-in has no arguments
MumpsFault mumps_fault;
int space_of_factor = 0;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

} // namespace

void dmumps_c(DMUMPS_STRUC_C *dmumps_par) {
  reinterpret_cast<decltype(&dmumps_c)>(dlsym(RTLD_NEXT, "dmumps_c"))(dmumps_par);
  if (dmumps_par->job == 1 || dmumps_par->job == 2)
    space_of_factor = dmumps_par->icntl[13];
  if (dmumps_par->job == mumps_fault.job && space_of_factor < mumps_fault.needed)
    dmumps_par->infog[0] = mumps_fault.error;
}

namespace surflow {

namespace {

/// Returns the first unknown of a system whose solution is (1, 1).
double solve_despite(const MumpsFault &fault) {
  mumps_fault = fault;
  Vector rhs(2);
  rhs = 3;
  Vector solution(2);
  distributed_factor({Communicator(), true, {0, 2}, {0, 1, 1}, {0, 0, 1}, {2, 1, 2}},
                     Definiteness::positive)(solution, rhs);
  return solution[0];
}

TEST(Mumps, ALackOfWorkSpaceIsMadeGood) {
  for (const int error : {-8, -9, -17, -20})
    EXPECT_NEAR(solve_despite({2, error, 150}), 1, 1e-14) << error;
  for (const int error : {-11, -14, -17, -20})
    EXPECT_NEAR(solve_despite({3, error, 150}), 1, 1e-14) << error;
}

TEST(Mumps, LimitsAreNamed) {
  using testing::HasSubstr;
  EXPECT_THAT(
      [] {
        solve_despite({1, -51, 100000});
      },
      testing::ThrowsMessage<ComputationError>(HasSubstr("32-bit")));
  EXPECT_THAT(
      [] {
        solve_despite({3, -14, 100000});
      },
      testing::ThrowsMessage<ComputationError>(HasSubstr("ran out of memory")));
}

} // namespace

} // namespace surflow
