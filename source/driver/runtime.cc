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

#include <cstdlib>

namespace surflow {

namespace {

void start_mpi() {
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
  // A second thread reports progress, and never calls MPI.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  std::atexit([] {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0)
      MPI_Finalize();
  });
}

/// Which BLAS and OpenMP libraries are loaded is known only now.
void limit_threads(const char *setter) {
  if (void *function = dlsym(RTLD_DEFAULT, setter))
    reinterpret_cast<void (*)(int)>(function)(1);
}

} // namespace

// deal.II's MPI_InitFinalize would also start PETSc, and cannot join an MPI that already runs.
void start_runtime() {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0)
    start_mpi();
  if (p4est_package_id < 0)
    p4est_init(nullptr, SC_LP_SILENT);
  dealii::MultithreadInfo::set_thread_limit(1);
  limit_threads("openblas_set_num_threads");
  limit_threads("omp_set_num_threads");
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
