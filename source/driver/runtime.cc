#include <surflow/base/host.h>
#include <surflow/base/text.h>
#include <surflow/discretization/simd.h>
#include <surflow/driver/runtime.h>

#include <deal.II/base/multithread_info.h>

#include <Trilinos_version.h>
#include <boost/version.hpp>
#include <dlfcn.h>
#include <dmumps_c.h>
#include <mpi.h>
#include <p4est_base.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <set>

namespace surflow {

namespace {

/// Programs that the process starts later, such as mpirun, must not inherit what MPI sets.
class EnvironmentGuard {
public:
  EnvironmentGuard() = default;
  EnvironmentGuard(const EnvironmentGuard &) = delete;
  EnvironmentGuard &operator=(const EnvironmentGuard &) = delete;
  ~EnvironmentGuard() {
    for (const std::string &name : variable_names())
      if (before.count(name) == 0)
        unsetenv(name.c_str());
  }

private:
  static std::set<std::string> variable_names() {
    std::set<std::string> names;
    for (char **entry = environ; *entry != nullptr; ++entry)
      names.emplace(*entry, std::strcspn(*entry, "="));
    return names;
  }

  std::set<std::string> before = variable_names();
};

void start_mpi() {
  const EnvironmentGuard guard;
  // Open MPI would take over the signals of crashes.
  if (Host::is_present())
    setenv("OMPI_MCA_opal_signal", "", 0);
  // Without a launcher, Open MPI would spend up to a second on a daemon and on absent networks.
  bool launched = false;
  for (const char *name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
    launched = launched || std::getenv(name) != nullptr;
  if (!launched) {
    setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
    setenv("OMPI_MCA_pml", "ob1", 0);
    setenv("OMPI_MCA_btl", "self", 0);
    setenv("HWLOC_COMPONENTS", "-gl,-opencl", 0);
  }
  // A host may call from any thread, but from one at a time.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr,
                  Host::is_present() ? MPI_THREAD_SERIALIZED : MPI_THREAD_FUNNELED, &provided);
  std::atexit([] {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0)
      MPI_Finalize();
  });
}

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

SingleThreaded::SingleThreaded() : openmp(set_openmp_threads(1)), blas(set_blas_threads(1)) {}

SingleThreaded::~SingleThreaded() {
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
