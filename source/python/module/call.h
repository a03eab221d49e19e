#pragma once

// How control passes between Python and the solver.

#include <surflow/base/vec3.h>
#include <surflow/formula/supplied_function.h>

#include <pybind11/pybind11.h>

#include <memory>
#include <optional>

namespace surflow::python {

namespace py = pybind11;

/// The place of an entry that Python gives. Messages lose it, since a traceback tells more.
inline constexpr const char *source_of_entries = "Python";

/// Runs work of the solver without Python's lock, one thread at a time, with Python as its Host.
/// What a user's function or a signal handler raises in the meantime is raised from here.
void call_solver(const std::function<void()> &work);

/// From now on, a forked child that cannot use the solver gets an error from call_solver.
void watch_forks();

template <class Work>
auto result_of(const Work &work) {
  std::optional<decltype(work())> result;
  call_solver([&] { result.emplace(work()); });
  return std::move(*result);
}

/// Whether MPI runs, on more than one rank.
bool is_parallel();

/// Runs a destructor that may use MPI, unless that has ended.
void release(const std::function<void()> &destroy) noexcept;

template <class T>
struct Releaser {
  void operator()(T *object) const {
    release([object] { delete object; });
  }
};
template <class T>
using Held = std::unique_ptr<T, Releaser<T>>;

/// Calls callable(points, normals, time, n_components), with arrays as bytes. The reference is
/// weak, since Python's collector could not see a cycle through the solver.
std::shared_ptr<SuppliedFunction> supplied_function(const std::string &name, bool uses_time,
                                                    const py::object &callable);

/// Arrays cross as plain buffers, so that one build serves any NumPy.
template <class T>
py::bytearray bytes_of(const std::vector<T> &items) {
  return {items.empty() ? "" : reinterpret_cast<const char *>(items.data()),
          items.size() * sizeof(T)};
}

/// From a contiguous buffer.
template <class T>
std::vector<T> items_of(const py::buffer &buffer) {
  const py::buffer_info info = buffer.request();
  const auto *first = static_cast<const T *>(info.ptr);
  return {first, first + static_cast<std::size_t>(info.size * info.itemsize) / sizeof(T)};
}

/// A message may quote a file in any encoding.
py::str text_of(const std::string &bytes);

} // namespace surflow::python
