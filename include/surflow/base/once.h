#pragma once

#include <surflow/base/communicator.h>
#include <surflow/base/packing.h>

#include <optional>

namespace surflow {

/// Does work on the root rank alone, and gives every rank its result or its error. Collective.
class Once {
public:
  /// For a program without MPI.
  Once() = default;
  explicit Once(const Communicator &communicator) : ranks(communicator) {}

  template <class Work>
  auto operator()(const Work &work) const {
    if (!ranks || ranks->size() == 1)
      return work();
    std::string bytes;
    ranks->agree_on_errors([&] { bytes = ranks->is_root() ? pack(work()) : ""; });
    const std::vector<char> shared = ranks->join(std::vector<char>(bytes.begin(), bytes.end()));
    return unpack<decltype(work())>({shared.data(), shared.size()});
  }

private:
  std::optional<Communicator> ranks;
};

} // namespace surflow
