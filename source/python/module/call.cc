#include "call.h"

#include <surflow/base/communicator.h>
#include <surflow/base/errors.h>
#include <surflow/base/host.h>
#include <surflow/process/runtime.h>

#include <pthread.h>

#include <mutex>

namespace surflow::python {

namespace {

/// One call of the solver, with those that the user's functions make within it.
struct Call {
  /// The first exception of Python's.
  std::exception_ptr raised;
  bool is_parallel = false;

  /// Returns whether the work succeeded. Python's lock must be held.
  bool attempt(const std::function<void()> &work) {
    try {
      if (!raised)
        work();
    } catch (const py::error_already_set &) {
      raised = std::current_exception();
    }
    return !raised;
  }
};

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): the solver's state is global
std::recursive_mutex solver_lock;
Call *current = nullptr;
/// Set in a forked child that cannot use the solver.
const char *fault_of_fork = nullptr;
bool has_other_ranks = false;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

bool has_mpi_ended() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

/// The child has only the thread that forked, so a call in another stays half done for ever.
void check_forked_child() {
  const std::unique_lock lock(solver_lock, std::try_to_lock);
  if (!lock.owns_lock() || current != nullptr)
    fault_of_fork =
        "This process was forked while surflow was at work, and so cannot use it. Start "
        "the processes before any solve or after it, or with "
        "multiprocessing.get_context('spawn').";
  else if (has_other_ranks)
    fault_of_fork = "This process was forked from a rank of MPI, and so cannot use surflow. Use "
                    "either mpirun or multiprocessing.";
}

void run_nested(const std::function<void()> &work) {
  if (current->is_parallel)
    throw InputError("Under MPI a function cannot call surflow, since each rank calls it with "
                     "other points. Evaluate the flow first, and pass the values as data.");
  work();
}

void run_hosted(const std::function<void()> &work) {
  const auto print = [](const std::string &line) {
    const py::gil_scoped_acquire python;
    current->attempt([&] {
      py::module_::import("logging").attr("getLogger")("surflow").attr("info")("%s", text_of(line));
    });
  };
  // One rank cannot stop alone. There Ctrl-C goes to mpirun, which ends them all.
  const auto wants_stop = [] {
    const py::gil_scoped_acquire python;
    return !current->is_parallel && !current->attempt([] {
      if (PyErr_CheckSignals() != 0)
        throw py::error_already_set();
    });
  };
  const Host host(print, wants_stop);
  const SingleThreaded single_threaded;
  start_runtime();
  has_other_ranks = current->is_parallel = is_parallel();
  work();
}

[[noreturn]] void raise(const char *kind, const std::exception &error) {
  const py::object message =
      text_of(error.what()).attr("removeprefix")(std::string(source_of_entries) + ": ");
  PyErr_SetObject(py::module_::import("surflow._errors").attr(kind).ptr(), message.ptr());
  throw py::error_already_set();
}

} // namespace

py::str text_of(const std::string &bytes) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(bytes.data(), static_cast<Py_ssize_t>(bytes.size()), "replace"));
}

void watch_forks() {
  pthread_atfork(nullptr, nullptr, check_forked_child);
}

void call_solver(const std::function<void()> &work) {
  if (fault_of_fork != nullptr)
    raise("ComputationError", ComputationError(fault_of_fork));
  std::exception_ptr failure;
  {
    const py::gil_scoped_release others_may_run;
    const std::lock_guard lock(solver_lock);
    Call call;
    const bool is_nested = current != nullptr;
    if (!is_nested)
      current = &call;
    try {
      is_nested ? run_nested(work) : run_hosted(work);
    } catch (...) {
      failure = std::current_exception();
    }
    if (current->raised)
      failure = current->raised;
    if (!is_nested)
      current = nullptr;
  }
  try {
    if (failure)
      std::rethrow_exception(failure);
  } catch (const InputError &error) {
    raise("InputError", error);
  } catch (const ComputationError &error) {
    raise("ComputationError", error);
  }
}

bool is_parallel() {
  int has_started = 0;
  MPI_Initialized(&has_started);
  return has_started != 0 && !has_mpi_ended() && Communicator().size() > 1;
}

void release(const std::function<void()> &destroy) noexcept {
  if (fault_of_fork != nullptr || has_mpi_ended())
    return;
  const py::gil_scoped_release others_may_run;
  const std::lock_guard lock(solver_lock);
  destroy();
}

std::shared_ptr<SuppliedFunction> supplied_function(const std::string &name, bool uses_time,
                                                    const py::object &callable) {
  const std::shared_ptr<py::weakref> reference(new py::weakref(callable), [](py::weakref *old) {
    const py::gil_scoped_acquire python;
    delete old;
  });
  const auto evaluate = [reference, name](const std::vector<Point> &points,
                                          const std::vector<Point> &normals, double time,
                                          unsigned n_components) {
    const py::gil_scoped_acquire python;
    std::vector<double> values;
    if (current->attempt([&] {
          values = items_of<double>(
              (*reference)()(bytes_of(points), bytes_of(normals), time, n_components));
        }))
      return values;
    // The other ranks learn of an InputError, and end too.
    if (current->is_parallel)
      throw InputError("The function '" + name + "' raised an exception on another rank.");
    throw Interrupted();
  };
  return std::make_shared<SuppliedFunction>(SuppliedFunction{name, uses_time, evaluate});
}

} // namespace surflow::python
