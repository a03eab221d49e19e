#include "output_folder.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <utility>

namespace surflow {
namespace {

namespace fs = std::filesystem;

constexpr const char *manifest_name = ".surflow-manifest";
constexpr const char *scratch_name = ".surflow-scratch";

void check(const std::error_code &error, const std::string &action, const fs::path &path) {
  if (error)
    throw ComputationError(
        concat("Cannot ", action, " ", path.string(), ": ", error.message(), "."));
}

fs::path make_folder(fs::path path) {
  std::error_code error;
  create_directories(path, error);
  check(error, "make the folder", path);
  return path;
}

/// Also true for a link that leads nowhere.
bool is_taken(const fs::path &path) {
  std::error_code error;
  return exists(symlink_status(path, error));
}

bool stays_inside(const fs::path &name) {
  return name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end();
}

void write_atomically(const fs::path &path, const std::string &text) {
  const fs::path scratch = path.parent_path() / scratch_name;
  try {
    OutputFile file(scratch);
    file.write(text);
    file.sync();
    file.close();
  } catch (const ComputationError &error) {
    std::error_code ignored;
    fs::remove(scratch, ignored);
    std::string message = error.what();
    throw ComputationError(message.replace(message.rfind(scratch_name),
                                           std::string_view(scratch_name).size(), path.filename()));
  }
  rename_file(scratch, path);
}

} // namespace

OutputFolder::Lock::Lock(const fs::path &directory)
    : descriptor(open(directory.c_str(), O_RDONLY | O_CLOEXEC)) {
  if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    close(descriptor);
    throw ComputationError(concat("Another surflow run is writing to ", directory.string(), "."));
  }
}

OutputFolder::Lock::~Lock() {
  close(descriptor);
}

OutputFolder::OutputFolder(fs::path directory, std::vector<fs::path> inputs)
    : directory(make_folder(std::move(directory))), inputs(std::move(inputs)),
      lock(this->directory) {
  std::istringstream manifest(read_file(path(manifest_name)).value_or(""));
  for (std::string listed, name; manifest >> listed >> name;)
    // Release 0.1.0 listed pictures without a digest, so they may have been edited.
    if (stays_inside(name) && (listed != any_contents || name.find("pictures/") == name.npos))
      digests[name].insert(listed);
  prune_manifest();
}

std::string OutputFolder::listed_digest(const std::string &name) const {
  const auto entry = digests.find(name);
  std::error_code error;
  if (entry == digests.end() || !is_regular_file(symlink_status(path(name), error)))
    return "";
  if (entry->second.count(any_contents) > 0)
    return any_contents;
  const bool is_by_plotter = entry->second.begin()->rfind(checksum_prefix, 0) == 0;
  const std::string now = is_by_plotter ? file_checksum(path(name)) : file_digest(path(name));
  return entry->second.count(now) ? now : "";
}

bool OutputFolder::is_own(const std::string &name) const {
  return !listed_digest(name).empty();
}

bool OutputFolder::is_input(const std::string &name) const {
  return std::any_of(inputs.begin(), inputs.end(), [&](const fs::path &input) {
    std::error_code error;
    return equivalent(input, path(name), error);
  });
}

std::vector<std::string> OutputFolder::own_files() const {
  std::vector<std::string> names;
  for (const auto &entry : digests)
    if (is_own(entry.first))
      names.push_back(entry.first);
  return names;
}

void OutputFolder::refuse_input(const std::string &name) const {
  if (is_input(name))
    throw InputError("Output/Directory",
                     concat("The results would replace ", path(name).string(),
                            ", which this study reads. Choose another output directory."));
}

std::string OutputFolder::free_name(const std::string &stem) const {
  unsigned n = 1;
  while (is_taken(path(concat(stem, n))))
    ++n;
  return concat(stem, n);
}

void OutputFolder::rename_foreign(const std::string &name) {
  if (!is_taken(path(name)) || is_own(name))
    return;
  refuse_input(name);
  const std::string kept = free_name(name + ".kept-");
  rename_file(path(name), path(kept));
  notes.push_back(concat(path(name).string(),
                         " was made or changed by someone else, and is kept as ",
                         path(kept).string(), "."));
}

void OutputFolder::vacate(const std::string &name) {
  rename_foreign(name);
  remove(name);
}

void OutputFolder::make_room(const std::string &name, const std::string &new_digest) {
  make_folder(path(name).parent_path());
  rename_foreign(name);
  OutputFile manifest(path(manifest_name), OutputFile::Mode::append);
  manifest.write(concat(new_digest, " ", name, "\n"));
  manifest.close();
  digests[name].insert(new_digest);
}

void OutputFolder::replace(const std::string &name, const std::string &text) {
  make_room(name, digest(text));
  write_atomically(path(name), text);
}

void OutputFolder::move(const std::string &from, const std::string &to) {
  make_room(to, listed_digest(from));
  rename_file(path(from), path(to));
  digests.erase(from);
  remove_empty_parents(from);
}

void OutputFolder::hand_over(const std::string &from, const std::vector<std::string> &names,
                             const std::string &to) {
  std::string manifest;
  for (const std::string &name : names)
    manifest += concat(listed_digest(from + name), " ", name, "\n");
  write_atomically(make_folder(path(to)) / manifest_name, manifest);
  for (const std::string &name : names) {
    make_folder(path(to + name).parent_path());
    if (is_input(from + name)) {
      write_atomically(path(to + name), read_file(path(from + name)).value_or(""));
    } else {
      rename_file(path(from + name), path(to + name));
      remove(from + name);
    }
  }
}

void OutputFolder::remove(const std::string &name) {
  std::error_code error;
  fs::remove(path(name), error);
  check(error, "delete", path(name));
  digests.erase(name);
  remove_empty_parents(name);
}

void OutputFolder::remove_empty_parents(const std::string &name) const {
  fs::path parent = fs::path(name).parent_path();
  while (!parent.empty() && rmdir(path(parent).c_str()) == 0)
    parent = parent.parent_path();
}

void OutputFolder::prune_manifest() {
  std::map<std::string, std::set<std::string>> current;
  std::string text;
  for (const auto &entry : digests)
    if (const std::string listed = listed_digest(entry.first); !listed.empty()) {
      current[entry.first] = {listed};
      text += concat(listed, " ", entry.first, "\n");
    }
  write_atomically(path(manifest_name), text);
  digests = std::move(current);
}

std::vector<std::string> OutputFolder::take_notes() {
  return std::exchange(notes, {});
}

} // namespace surflow
