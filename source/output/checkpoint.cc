// The file has three lines of text: its format, a JSON object, and that line's CRC-32. A record for
// each cell follows, in any order: its key, its values, and the CRC-32 of both, all little-endian.

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/output/checkpoint.h>

#include "file.h"

#include <boost/crc.hpp>
#include <nlohmann/json.hpp>

#include <cstring>
#include <fstream>
#include <numeric>

namespace surflow {

namespace {

constexpr const char *format_line = "surflow checkpoint 1";
/// The root gathers about this much at a time, so that a checkpoint needs little memory.
constexpr std::size_t bytes_per_round = std::size_t{4} << 20U;

std::string gathered_on_root(const std::string &bytes, const Communicator &communicator) {
  const int count = static_cast<int>(bytes.size());
  const std::vector<int> counts = communicator.join(std::vector{count});
  std::vector<int> starts(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::string all(communicator.is_root() ? starts.back() : 0, '\0');
  MPI_Gatherv(bytes.data(), count, MPI_BYTE, all.data(), counts.data(), starts.data(), MPI_BYTE, 0,
              communicator.mpi());
  return all;
}

std::uint32_t checksum(const char *bytes, std::size_t n) {
  boost::crc_32_type crc;
  crc.process_bytes(bytes, n);
  return crc.checksum();
}

/// The bytes of one cell.
struct Record {
  explicit Record(std::size_t n_values)
      : value_bytes(n_values * sizeof(double)),
        bytes(sizeof(Checkpoint::Key) + value_bytes + sizeof(std::uint32_t), '\0') {}

  char *values() { return &bytes[sizeof(Checkpoint::Key)]; }
  char *stored_sum() { return values() + value_bytes; }
  std::uint32_t sum() const { return checksum(bytes.data(), bytes.size() - sizeof(std::uint32_t)); }

  std::size_t value_bytes;
  std::string bytes;
};

} // namespace

void Checkpoint::write(const std::filesystem::path &path, unsigned n_cells,
                       const CellSource &source, const Communicator &communicator) const {
  std::vector<std::string> texts;
  std::vector<std::array<std::string, 2>> codes;
  for (const auto &[code, subject, text] : warnings) {
    texts.push_back(text);
    codes.push_back({code, subject});
  }
  const std::string json = nlohmann::json{
      {"numbers", numbers},
      {"warnings", texts},
      {"warning_codes", codes},
      {"values_per_cell",
       values_per_cell}}.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
  const std::string header =
      concat(format_line, '\n', json, '\n', checksum(json.data(), json.size()), '\n');
  // The root alone writes, since NFS can damage a file that several nodes write at once.
  std::optional<OutputFile> out;
  const auto on_root = [&](const auto &work) {
    communicator.agree_on_errors([&] { communicator.is_root() ? work() : void(); });
  };
  on_root([&] { out.emplace(path).write(header); });

  Record record(values_per_cell);
  std::vector<double> values(values_per_cell);
  for (unsigned cell = 0; communicator.any(cell < n_cells);) {
    std::string records;
    for (; cell < n_cells && records.size() * communicator.size() < bytes_per_round; ++cell) {
      const Key key = source(cell, values.data());
      std::memcpy(record.bytes.data(), key.data(), sizeof key);
      std::memcpy(record.values(), values.data(), record.value_bytes);
      const std::uint32_t sum = record.sum();
      std::memcpy(record.stored_sum(), &sum, sizeof sum);
      records += record.bytes;
    }
    records = gathered_on_root(records, communicator);
    on_root([&] { out->write(records); });
  }
  on_root([&] {
    out->sync();
    out->close();
  });
}

Checkpoint Checkpoint::read(const std::filesystem::path &path, const Communicator &communicator) {
  Checkpoint checkpoint;
  checkpoint.file = path;
  communicator.agree_on_errors([&] {
    std::ifstream in(path, std::ios::binary);
    std::array<std::string, 3> lines;
    for (std::string &line : lines)
      std::getline(in, line);
    const auto &[format, json, sum] = lines;
    if (format != format_line)
      checkpoint.refuse("it is no checkpoint, or one of a later release");
    if (!in || sum != std::to_string(checksum(json.data(), json.size())))
      checkpoint.refuse("it is damaged");
    const nlohmann::json header = nlohmann::json::parse(json);
    header.at("numbers").get_to(checkpoint.numbers);
    const nlohmann::json &texts = header.at("warnings");
    // Release 0.2.0 stored no codes.
    const auto codes = header.value(
        "warning_codes", std::vector<std::array<std::string, 2>>(texts.size(), {"uncoded", ""}));
    for (std::size_t i = 0; i < texts.size(); ++i)
      checkpoint.warnings.push_back({codes.at(i)[0], codes.at(i)[1], texts[i]});
    header.at("values_per_cell").get_to(checkpoint.values_per_cell);
    checkpoint.first_cell = in.tellg();
  });
  return checkpoint;
}

std::vector<double> Checkpoint::read_cells(const std::vector<Key> &keys,
                                           const Communicator &communicator) const {
  std::map<Key, std::size_t> wanted;
  for (const Key &key : keys)
    wanted.emplace(key, wanted.size());
  std::vector<double> values(keys.size() * values_per_cell);
  communicator.agree_on_errors([&] {
    std::ifstream in(file, std::ios::binary);
    in.seekg(static_cast<std::streamoff>(first_cell));
    Record record(values_per_cell);
    while (in.read(record.bytes.data(), static_cast<std::streamsize>(record.bytes.size()))) {
      Key key{};
      std::memcpy(key.data(), record.bytes.data(), sizeof key);
      const auto place = wanted.find(key);
      if (place == wanted.end())
        continue;
      if (const std::uint32_t sum = record.sum();
          std::memcmp(record.stored_sum(), &sum, sizeof sum) != 0)
        refuse("it is damaged");
      std::memcpy(&values[place->second * values_per_cell], record.values(), record.value_bytes);
      wanted.erase(place);
    }
    if (!wanted.empty())
      refuse("it is cut short, or belongs to another mesh");
  });
  return values;
}

const std::vector<double> &Checkpoint::at(const std::string &name, std::size_t count) const {
  const auto found = numbers.find(name);
  if (found == numbers.end() || (count > 0 && found->second.size() != count))
    refuse("it belongs to another run");
  return found->second;
}

void Checkpoint::refuse(const std::string &fault) const {
  throw InputError(
      "Output/Directory",
      concat(
          "The run cannot go on from ", file.string(), ", because ", fault,
          ". Delete that file to start again from t = 0. The other results are then moved aside."));
}

} // namespace surflow
