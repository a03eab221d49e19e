#include <surflow/base/communicator.h>
#include <surflow/base/errors.h>

#include <cstdint>
#include <numeric>
#include <string>

namespace surflow {

unsigned Communicator::rank() const {
  int rank = 0;
  MPI_Comm_rank(communicator, &rank);
  return rank;
}

unsigned Communicator::size() const {
  int size = 0;
  MPI_Comm_size(communicator, &size);
  return size;
}

double Communicator::sum(double value) const {
  return sum(std::vector{value})[0];
}

std::vector<double> Communicator::sum(std::vector<double> values) const {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                communicator);
  return values;
}

double Communicator::max(double value) const {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, communicator);
  return value;
}

std::size_t Communicator::sum_before(std::size_t value) const {
  std::uint64_t total = value;
  MPI_Scan(MPI_IN_PLACE, &total, 1, MPI_UINT64_T, MPI_SUM, communicator);
  return total - value;
}

void Communicator::join_items(const void *items, std::size_t n, std::size_t item_size,
                              const std::function<void *(std::size_t)> &allocate) const {
  const int count = static_cast<int>(n);
  std::vector<int> counts(size());
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, communicator);
  std::vector<int> starts(size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);

  MPI_Datatype item = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(static_cast<int>(item_size), MPI_BYTE, &item);
  MPI_Type_commit(&item);
  MPI_Allgatherv(items, count, item, allocate(starts.back()), counts.data(), starts.data(), item,
                 communicator);
  MPI_Type_free(&item);
}

void Communicator::agree_on_errors(const std::function<void()> &work) const {
  // An error travels as its kind, its entry, a line break and its message.
  std::string report;
  try {
    work();
  } catch (const InputError &error) {
    report = "I" + error.entry + "\n" + error.what();
  } catch (const ComputationError &error) {
    report = std::string("C\n") + error.what();
  }

  const double first_rank = min(report.empty() ? size() : rank());
  if (first_rank == size())
    return;
  if (first_rank != rank())
    report.clear();
  const std::vector<char> shared = join(std::vector<char>(report.begin(), report.end()));
  report.assign(shared.begin(), shared.end());
  const std::size_t end_of_entry = report.find('\n');
  if (report[0] == 'I')
    throw InputError(report.substr(1, end_of_entry - 1), report.substr(end_of_entry + 1));
  throw ComputationError(report.substr(end_of_entry + 1));
}

} // namespace surflow
