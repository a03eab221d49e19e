#include <surflow/base/host.h>
#include <surflow/base/text.h>
#include <surflow/discretization/quadrature/simd.h>
#include <surflow/process/launch.h>
#include <surflow/process/runtime.h>

#include <deal.II/base/multithread_info.h>

#include <Trilinos_version.h>
#include <boost/version.hpp>
#include <dlfcn.h>
#include <dmumps_c.h>
#include <mpi.h>
#include <p4est_base.h>
#ifdef DEAL_II_TBB_WITH_ONEAPI
#include <tbb/global_control.h>
#endif

#include <utility>

namespace surflow {

namespace {

/// deal.II's set_thread_limit would also limit the host's TBB for good. With Taskflow it would
/// start new threads too, and wait for the old ones, which a forked child lacks. So its private
/// number is set alone, and an explicit instantiation is the language's way to name that.
unsigned &deal_ii_threads();

template <unsigned *number>
struct DealIiThreads {
  friend unsigned &deal_ii_threads() { return *number; }
};
template struct DealIiThreads<&dealii::MultithreadInfo::n_max_threads>;

/// Returns the number from before. Which BLAS and OpenMP libraries are loaded is known only now.
int set_threads(const char *getter, const char *setter, int number) {
  void *get = dlsym(RTLD_DEFAULT, getter);
  void *set = dlsym(RTLD_DEFAULT, setter);
  if (get == nullptr || set == nullptr)
    return number;
  const int before = reinterpret_cast<int (*)()>(get)();
  if (before != number)
    reinterpret_cast<void (*)(int)>(set)(number);
  return before;
}

int set_blas_threads(int number) {
  return set_threads("openblas_get_num_threads", "openblas_set_num_threads", number);
}

int set_openmp_threads(int number) {
  return set_threads("omp_get_max_threads", "omp_set_num_threads", number);
}

} // namespace

SingleThreaded::SingleThreaded()
    : openmp(set_openmp_threads(1)), blas(set_blas_threads(1)),
      deal_ii(std::exchange(deal_ii_threads(), 1)) {
#ifdef DEAL_II_TBB_WITH_ONEAPI
  // Some of deal.II's loops use TBB whatever its own number says.
  tbb_limit =
      std::make_shared<tbb::global_control>(tbb::global_control::max_allowed_parallelism, 1);
#endif
}

SingleThreaded::~SingleThreaded() {
  deal_ii_threads() = deal_ii;
  set_blas_threads(blas);
  set_openmp_threads(openmp);
}

// deal.II's MPI_InitFinalize would also start PETSc, and cannot join an MPI that already runs.
void start_runtime() {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0)
    start_mpi();
  if (p4est_package_id < 0)
    p4est_init(nullptr, SC_LP_SILENT);
  if (dealii::MultithreadInfo::n_threads() != 1)
    dealii::MultithreadInfo::set_thread_limit(1);
  if (!Host::is_present()) {
    set_openmp_threads(1);
    set_blas_threads(1);
  }
}

std::string version_text() {
  std::string mpi(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(mpi.data(), &length);
  return concat("surflow ", SURFLOW_VERSION, " (", lanes, " SIMD lanes)\n", "deal.II ",
                DEAL_II_PACKAGE_VERSION, "\nTrilinos ", TRILINOS_VERSION_STRING, "\np4est ",
                P4EST_VERSION, "\nMUMPS ", MUMPS_VERSION, "\nBoost ", BOOST_VERSION / 100000, ".",
                BOOST_VERSION / 100 % 1000, "\n",
                mpi.substr(0, mpi.find_first_of(std::string(",\n\0", 3))), "\n");
}

} // namespace surflow
