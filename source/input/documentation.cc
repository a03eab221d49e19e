#include <surflow/input/command_line.h>

#include "sections.h"

#include <sstream>

namespace surflow {
namespace {

/// Sets what stands in single quotes as code. An apostrophe follows a letter and opens nothing.
std::string markdown(std::string text) {
  for (std::size_t i = 0; i < text.size(); ++i)
    if (text[i] == '\'' && (i == 0 || text[i - 1] == ' ')) {
      text.at(text.find('\'', i + 1)) = '`';
      text[i] = '`';
    }
  return text;
}

} // namespace

std::string parameter_template() {
  std::string text = input::Parameters(input::all_sections()).print(true);
  // These sections need a name and take effect as soon as they stand there, so they are comments.
  for (input::Section section : input::all_sections())
    if (section.takes_name) {
      std::istringstream lines(
          input::Parameters({{section.heading(), section.entries}}).print(true));
      for (std::string line; std::getline(lines, line);)
        if (line.rfind("# ", 0) != 0)
          text += line.empty() ? "#\n" : "# " + line + '\n';
    }
  return text;
}

std::string parameter_reference() {
  std::ostringstream text;
  text << "# Parameter reference\n\n"
          "This page is the output of `surflow --print-reference`. [Parameter files]"
          "(parameter_files.md) explains the syntax.\n"
          "Wherever an entry takes a number, other than a whole one, it also takes a constant "
          "[formula](formulas.md).\n";
  for (const input::Section &section : input::all_sections()) {
    text << "\n## " << (section.name.empty() ? "Top level" : section.heading()) << "\n\n"
         << "| entry | meaning | takes | default |\n|---|---|---|---|\n";
    for (const input::Entry &entry : section.entries)
      text << "| `" << entry.name << "` | " << markdown(entry.documentation) << " | "
           << markdown(entry.accepted_values()) << " | "
           << (entry.default_value.empty() ? "left out" : "`" + entry.default_value + "`")
           << " |\n";
  }
  return text.str();
}

} // namespace surflow
