#pragma once

#include <mpi.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <type_traits>
#include <vector>

namespace surflow {

/// The ranks of a run. All functions but the first four are collective.
class Communicator {
public:
  explicit Communicator(MPI_Comm communicator = MPI_COMM_WORLD) : communicator(communicator) {}

  const MPI_Comm &mpi() const { return communicator; }
  unsigned rank() const;
  unsigned size() const;
  bool is_root() const { return rank() == 0; }

  double sum(double value) const;
  std::vector<double> sum(std::vector<double> values) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool condition) const { return max(condition ? 1 : 0) > 0; }
  /// The sum over the ranks before this one.
  std::size_t sum_before(std::size_t value) const;

  /// The items of all ranks, in the order of the ranks, on every rank.
  template <class T>
  std::vector<T> join(const std::vector<T> &items) const {
    static_assert(std::is_trivially_copyable_v<T>);
    std::vector<T> all;
    join_items(items.data(), items.size(), sizeof(T), [&](std::size_t n) {
      all.resize(n);
      return all.data();
    });
    return all;
  }

  /// Runs work that does not communicate. If it throws an InputError or a ComputationError on
  /// some ranks, every rank throws the first of them, so that none is left waiting.
  void agree_on_errors(const std::function<void()> &work) const;

private:
  void join_items(const void *items, std::size_t n, std::size_t item_size,
                  const std::function<void *(std::size_t)> &allocate) const;

  MPI_Comm communicator;
};

} // namespace surflow
