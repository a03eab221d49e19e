#include <surflow/base/communicator.h>
#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/base/text.h>
#include <surflow/process/launch.h>

#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <map>

namespace surflow {

namespace {

std::map<std::string, std::string> environment() {
  std::map<std::string, std::string> variables;
  for (char **entry = environ; *entry != nullptr; ++entry)
    if (const char *equals = std::strchr(*entry, '='))
      variables.emplace(std::string(*entry, equals - *entry), equals + 1);
  return variables;
}

/// Programs that the process starts later, such as mpirun, must not inherit what MPI's start sets.
class EnvironmentGuard {
public:
  EnvironmentGuard() = default;
  EnvironmentGuard(const EnvironmentGuard &) = delete;
  EnvironmentGuard &operator=(const EnvironmentGuard &) = delete;
  ~EnvironmentGuard() {
    for (const auto &[name, value] : environment())
      if (before.count(name) == 0)
        unsetenv(name.c_str());
    for (const auto &[name, value] : before)
      setenv(name.c_str(), value.c_str(), 1);
  }

private:
  std::map<std::string, std::string> before = environment();
};

/// An unset variable gives an empty text.
std::string variable(const char *name) {
  const char *value = std::getenv(name);
  return value != nullptr ? value : "";
}

unsigned long number_in(const char *name) {
  return std::strtoul(variable(name).c_str(), nullptr, 10);
}

/// The tasks that srun has started together with this one. A batch script and salloc's shell run
/// once, though they see the tasks of the whole job.
unsigned long slurm_tasks() {
  if (const unsigned long tasks = number_in("SLURM_STEP_NUM_TASKS"); tasks > 0)
    return tasks;
  // Slurm gives those two no step, or one with a number from this on.
  constexpr unsigned long first_special_step = 0xfffffff0;
  const bool is_step =
      !variable("SLURM_STEP_ID").empty() && number_in("SLURM_STEP_ID") < first_special_step;
  return std::max(number_in("SLURM_PROCID") + 1, is_step ? number_in("SLURM_NTASKS") : 1);
}

bool is_under_mpirun() {
  return !variable("OMPI_COMM_WORLD_SIZE").empty();
}

/// Whether a launcher offers PMI or PMIx, and may have started other ranks.
bool has_launcher() {
  const bool is_slurms_only_task =
      variable("PMIX_NAMESPACE").rfind("slurm", 0) == 0 && slurm_tasks() == 1;
  return is_under_mpirun() || (!variable("PMI_RANK").empty() && number_in("PMI_SIZE") != 1) ||
         (!variable("PMIX_RANK").empty() && !is_slurms_only_task);
}

void prepare_to_run_alone() {
  // Open MPI aborts if it sees a step of Slurm's that it cannot talk to.
  for (const auto &[name, value] : environment())
    for (const char *prefix : {"SLURM_", "PMI_", "PMIX_"})
      if (name.rfind(prefix, 0) == 0)
        unsetenv(name.c_str());
  // It would spend up to a second on a daemon and on absent networks.
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
  setenv("HWLOC_COMPONENTS", "-gl,-opencl", 0);
}

/// Open MPI aborts unless it can make a folder in TMPDIR, which may be one of another machine.
void choose_temporary_folder() {
  for (const std::string &folder :
       std::vector<std::string>{variable("TMPDIR"), variable("TEMP"), variable("TMP"), "/tmp",
                                "/var/tmp", "/dev/shm", "."})
    if (std::string trial = folder + "/surflow-XXXXXX";
        !folder.empty() && mkdtemp(trial.data()) != nullptr) {
      rmdir(trial.c_str());
      setenv("TMPDIR", folder.c_str(), 1);
      return;
    }
}

} // namespace

void start_mpi() {
  const EnvironmentGuard guard;
  // Open MPI would take over the signals of crashes.
  if (Host::is_present())
    setenv("OMPI_MCA_opal_signal", "", 0);
  if (!has_launcher())
    prepare_to_run_alone();
  choose_temporary_folder();
  // A host may call from any thread, but from one at a time.
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr,
                  Host::is_present() ? MPI_THREAD_SERIALIZED : MPI_THREAD_FUNNELED, &provided);
  // A forked child must not end its parent's MPI.
  static const pid_t starter = getpid();
  std::atexit([] {
    int ended = 0;
    MPI_Finalized(&ended);
    if (ended == 0 && getpid() == starter)
      MPI_Finalize();
  });
}

void check_launch() {
  // Under srun --pty, the first task alone has the user's shell.
  const bool is_in_shell = !variable("SLURM_PTY_PORT").empty() && number_in("SLURM_PROCID") == 0;
  if (slurm_tasks() == 1 || Communicator().size() > 1 || is_under_mpirun() || is_in_shell)
    return;
  throw InputError(concat(
      "Slurm has started ", slurm_tasks(),
      " tasks, but MPI does not connect them, so each would do the whole run by itself. Start them "
      "with srun --mpi=pmix, or with mpirun. If each task is meant to solve a problem of its own, "
      "set SLURM_STEP_NUM_TASKS=1 within it."));
}

} // namespace surflow
