#include "study_course.h"

#include <surflow/base/text.h>

#include "file.h"

#include <iomanip>

namespace surflow {

std::string course_text(const StudyFiles &study) {
  std::string text;
  for (const double end : study.ends)
    text += concat(std::setprecision(17), end, ' ');
  text += '\n' + study.course;
  for (const std::filesystem::path &file : study.data_files)
    text += file_checksum(file) + '\n';
  return text;
}

std::optional<std::string> obstacle_to_course(const StudyFiles &study, const OutputFolder &folder) {
  const std::optional<std::string> stored = read_file(folder.path(course_name));
  if (!stored || study.ends.empty())
    return {};
  // The first line holds the ends.
  std::map<std::string, int> counts;
  for (const std::string &text : {*stored, course_text(study)}) {
    std::istringstream lines(text.substr(text.find('\n') + 1));
    for (std::string line; std::getline(lines, line);)
      ++counts[line];
  }
  for (const auto &[line, count] : counts)
    if (const std::size_t sign = line.find(" = "); count == 1 && sign != std::string::npos)
      return concat("The run starts from t = 0, since ", line.substr(0, sign), " has changed.");
  return {};
}

bool continues_course(const StudyFiles &study, const OutputFolder &folder, bool is_unfinished) {
  const std::string stored = read_file(folder.path(course_name)).value_or("");
  const std::size_t first_break = stored.find('\n');
  if (study.ends.empty() || first_break == std::string::npos)
    return false;
  const std::string wanted = course_text(study);
  if (stored.substr(first_break) != wanted.substr(wanted.find('\n')))
    return false;

  std::istringstream stored_ends(stored.substr(0, first_break));
  bool is_raised = false;
  for (const double end : study.ends) {
    double before = 0;
    if (!(stored_ends >> before) || end < before)
      return false;
    is_raised = is_raised || end > before;
  }
  return is_raised || is_unfinished;
}

} // namespace surflow
