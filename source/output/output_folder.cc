#include "output_folder.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "file.h"

#include <algorithm>
#include <utility>

namespace surflow {
namespace {

namespace fs = std::filesystem;

constexpr const char *manifest_name = ".surflow-manifest";

/// Releases 0.1.0 and 0.2.0 listed older studies too, and 0.1.0 listed pictures without a digest.
/// Both are left to the user, like all that lies outside the folder.
bool is_trusted(const std::string &digest, const fs::path &name) {
  const fs::path first = *name.begin();
  return name.is_relative() && std::find(name.begin(), name.end(), "..") == name.end() &&
         first != "previous" && first != "interrupted" && (first != "pictures" || digest != "*");
}

} // namespace

OutputFolder::OutputFolder(Path directory, std::vector<Path> inputs, FileChanges &changes)
    : directory(std::move(directory)), inputs(std::move(inputs)), changes(&changes) {
  std::istringstream manifest(read_file(path(manifest_name)).value_or(""));
  for (std::string listed, name; manifest >> listed >> name;)
    if (is_trusted(listed, name))
      digests[name].insert(listed);
}

std::string OutputFolder::listed_digest(const std::string &name) const {
  const auto entry = digests.find(name);
  std::error_code error;
  if (entry == digests.end() || !is_regular_file(symlink_status(path(name), error)))
    return "";
  if (entry->second.count(any_contents) > 0)
    return any_contents;
  const bool is_by_plotter = starts_with(*entry->second.begin(), checksum_prefix);
  const std::string now = is_by_plotter ? file_checksum(path(name)) : file_digest(path(name));
  return entry->second.count(now) ? now : "";
}

bool OutputFolder::is_input(const std::string &name) const {
  return std::any_of(inputs.begin(), inputs.end(), [&](const Path &input) {
    std::error_code error;
    return equivalent(input, path(name), error);
  });
}

OutputFolder::Names OutputFolder::own_files(const std::string &prefix) const {
  Names names;
  for (auto entry = digests.lower_bound(prefix);
       entry != digests.end() && starts_with(entry->first, prefix); ++entry)
    if (is_own(entry->first))
      names.push_back(entry->first);
  return names;
}

std::optional<std::string> OutputFolder::own_text(const std::string &name) const {
  return is_own(name) ? read_file(path(name)) : std::nullopt;
}

std::string OutputFolder::free_name(const std::string &stem, unsigned first) const {
  while (is_taken(path(concat(stem, first))))
    ++first;
  return concat(stem, first);
}

void OutputFolder::refuse_input(const std::string &name) const {
  if (is_input(name))
    throw InputError("Output/Directory",
                     concat("The results would replace ", path(name).string(),
                            ", which this study reads. Choose another output directory."));
}

void OutputFolder::rename_foreign(const std::string &name) {
  if (!is_taken(path(name)) || is_own(name))
    return;
  refuse_input(name);
  const std::string kept = free_name(name + ".kept-");
  changes->rename(path(name), path(kept));
  notes.push_back(concat(path(name).string(),
                         " was made or changed by someone else, and is kept as ",
                         path(kept).string(), "."));
}

void OutputFolder::make_room(const std::string &name, const std::string &new_digest) {
  changes->make_folder(path(name).parent_path());
  rename_foreign(name);
  changes->append(path(manifest_name), concat(new_digest, " ", name, "\n"));
  digests[name].insert(new_digest);
}

void OutputFolder::claim(const std::string &name) {
  make_room(name, any_contents);
  changes->expect(path(name));
}

void OutputFolder::replace(const std::string &name, const std::string &text) {
  make_room(name, digest(text));
  changes->write(path(name), text);
}

void OutputFolder::vacate(const std::string &name) {
  rename_foreign(name);
  remove(name);
}

void OutputFolder::copy_to(OutputFolder &target, const std::string &name) const {
  target.vacate(name);
  target.make_room(name, listed_digest(name));
  changes->copy(path(name), target.path(name));
}

void OutputFolder::move_to(OutputFolder &target, const std::string &name) {
  if (target.is_input(name) && target.is_own(name))
    return remove(name);
  if (is_input(name))
    return copy_to(target, name);
  target.vacate(name);
  target.make_room(name, listed_digest(name));
  changes->rename(path(name), target.path(name));
  forget(name);
}

void OutputFolder::remove(const std::string &name) {
  if (!is_taken(path(name)) || is_input(name))
    return;
  changes->remove(path(name));
  forget(name);
}

void OutputFolder::forget(const std::string &name) {
  digests.erase(name);
  Path parent = Path(name).parent_path();
  while (!parent.empty() && changes->remove_folder(path(parent)))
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
  text.empty() ? remove(manifest_name) : changes->write(path(manifest_name), text);
  digests = std::move(current);
}

OutputFolder::Names OutputFolder::take_notes() {
  return std::exchange(notes, {});
}

} // namespace surflow
