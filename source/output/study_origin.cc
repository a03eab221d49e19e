#include "study_origin.h"

#include "file.h"

#include <algorithm>
#include <sstream>

namespace surflow {
namespace {

namespace fs = std::filesystem;

fs::path without_links(const fs::path &path) {
  std::error_code error;
  const fs::path whole = fs::absolute(path, error);
  const fs::path resolved = fs::weakly_canonical(whole, error);
  return error ? whole : resolved;
}

std::optional<std::string> own_text(const std::string &name, const OutputFolder &folder) {
  return folder.is_own(name) ? read_file(folder.path(name)) : std::nullopt;
}

/// The lines of resolved parameters without their blanks, which depend on the other entries.
std::set<std::string> entries(const std::string &parameters) {
  std::set<std::string> lines;
  std::istringstream text(parameters);
  for (std::string line; std::getline(text, line);) {
    line.erase(std::remove(line.begin(), line.end(), ' '), line.end());
    if (line.rfind("setDirectory=", 0) != 0)
      lines.insert(line);
  }
  return lines;
}

/// Whether the input has each entry of release 0.1.0's parameters, with or without the overrides.
bool explains(const StudyFiles &study, const std::string &stored) {
  std::set<std::string> known = entries(study.resolved_parameters + study.unchanged_parameters);
  // That release wrote out this default as a number.
  if (known.count("setPenaltyfactor=automatic") > 0)
    known.insert("setPenaltyfactor=1");
  const std::set<std::string> needed = entries(stored);
  return std::includes(known.begin(), known.end(), needed.begin(), needed.end());
}

} // namespace

std::optional<std::string> origin_of(const StudyFiles &study, const OutputFolder &folder) {
  if (study.parameter_files.empty())
    return "";
  const fs::path input =
      without_links(study.parameter_files[0]).lexically_proximate(without_links(study.directory));
  if (folder.is_own(input))
    return own_text(fs::path(input).replace_filename(origin_name), folder);
  return input.string();
}

bool has_same_origin(const std::string &place, const StudyFiles &study,
                     const OutputFolder &folder) {
  if (const std::optional<std::string> recorded = own_text(place + origin_name, folder))
    return recorded == origin_of(study, folder);
  const std::optional<std::string> stored = own_text(place + "parameters.prm", folder);
  return stored && explains(study, *stored);
}

std::string describe_origin(const std::string &place, const OutputFolder &folder) {
  const std::optional<std::string> recorded = own_text(place + origin_name, folder);
  return recorded ? without_links(folder.path(*recorded)).string() : "an unknown input file";
}

} // namespace surflow
