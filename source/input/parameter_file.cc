#include "parameter_file.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>

#include "paths.h"
#include "text_file.h"
#include "words.h"

#include <algorithm>

namespace surflow::input {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_includes = 100;

[[noreturn]] void refuse(const Statement &statement, const std::string &cause) {
  throw InputError(statement.origin.place() + ": " + cause);
}

/// Names the entry that is nearest to the typed one, in this section if there is a choice.
std::string advice_on_entry(const Parameters &parameters, const std::string &section,
                            const std::string &typed, bool in_file) {
  std::vector<std::string> names;
  std::map<std::string, std::string> section_of;
  for (const bool own : {true, false})
    for (const Section &candidate : parameters.sections())
      if (own == (essence(candidate.name) == essence(section)))
        for (const Entry &entry : candidate.entries) {
          names.push_back(entry.name);
          section_of[entry.name] = candidate.name;
        }
  const auto nearest = nearest_name(split(typed, '/').back(), names);
  if (!nearest)
    return " 'surflow --print-parameters' lists all entries.";
  const std::string &home = section_of.at(*nearest);
  if (!in_file)
    return " Did you mean '" + full_name(home, *nearest) + "'?";
  if (home == section)
    return " Did you mean '" + *nearest + "'?";
  return concat(" Did you mean '", *nearest, "', which belongs ",
                home.empty() ? "outside the subsections" : "in the subsection " + home, "?");
}

/// Sets the entry in "Entry = value".
void assign(const Statement &assignment, const std::string &section, Parameters &parameters) {
  const bool in_file = !assignment.origin.file.empty();
  const std::size_t equals = assignment.text.find('=');
  if (equals == std::string::npos)
    refuse(assignment,
           concat("A '=' is missing in ", cite(assignment.text), ". Write ",
                  in_file ? "set Entry = value" : "--set \"Subsection/Entry=value\"", "."));

  const std::string typed = trim(assignment.text.substr(0, equals));
  const std::string wanted = essence(full_name(section, typed));
  for (const Section &candidate : parameters.sections())
    for (const Entry &entry : candidate.entries)
      if (const std::string name = full_name(candidate.name, entry.name); essence(name) == wanted) {
        parameters.set(name, assignment.from(equals + 1));
        return;
      }
  refuse(assignment, concat("There is no entry ", cite(typed),
                            section.empty() ? "" : " in the subsection " + section, ".",
                            advice_on_entry(parameters, section, typed, in_file)));
}

std::string find_section(const Statement &typed, const Parameters &parameters) {
  std::vector<std::string> names;
  for (const Section &section : parameters.sections())
    if (!section.name.empty())
      names.push_back(section.name);
  for (const std::string &name : names)
    if (essence(name) == essence(typed.text))
      return name;
  const std::string advice = suggestion(typed.text, names);
  refuse(typed,
         concat("There is no subsection ", cite(typed.text), ".",
                advice.empty() ? " The subsections are " + join(names, ", ") + "." : advice));
}

[[noreturn]] void refuse_statement(const Statement &statement) {
  std::string advice = suggestion(statement.keyword(), {"set", "subsection", "end", "include"});
  if (advice.empty())
    advice = " To continue the line before it, end that line with '\\'.";
  refuse(statement,
         concat("The line ", cite(statement.text),
                " must start with 'set', 'subsection', 'end', 'include' or '#'.", advice));
}

class FileReader {
public:
  explicit FileReader(Parameters &parameters) : parameters(parameters) {}

  /// The context is the place of the include statement, for messages.
  void read(const fs::path &file, const std::string &context) {
    const std::vector<std::string> lines = read_lines(file, context);
    if (std::count(parameters.files.begin(), parameters.files.end(), file) == 0)
      parameters.files.push_back(file);
    open_files.push_back(file);
    std::optional<Statement> opening;
    for (const Statement &statement : join_lines(lines, file, parameters.notes))
      execute(statement, opening);
    if (opening)
      refuse(*opening, "The subsection " + section + " is never closed. Add 'end' after it.");
    open_files.pop_back();
  }

private:
  /// `opening` is the statement of this file that opened the current subsection.
  void execute(const Statement &statement, std::optional<Statement> &opening) {
    const std::string keyword = statement.keyword();
    const Statement argument = statement.argument();
    if (keyword == "set") {
      assign(argument, section, parameters);
    } else if (keyword == "include") {
      include(argument);
    } else if (keyword == "subsection") {
      if (!section.empty())
        refuse(statement, "The subsection " + section + " is still open. Close it with 'end'.");
      section = find_section(argument, parameters);
      opening = statement;
    } else if (keyword == "end") {
      if (!opening)
        refuse(statement, "This 'end' closes no subsection. Remove it.");
      if (!argument.text.empty())
        refuse(statement, "'end' must stand alone on its line.");
      section.clear();
      opening.reset();
    } else {
      refuse_statement(statement);
    }
  }

  void include(const Statement &name) {
    if (name.text.empty())
      refuse(name, "The name of a file must follow 'include'.");
    if (++n_includes > max_includes)
      refuse(name, concat("More than ", max_includes, " files are included, which is the limit."));
    const fs::path file = name.origin.file.parent_path() / read_path(name.text);
    std::vector<std::string> cycle;
    for (const fs::path &open : open_files) {
      std::error_code not_found;
      if (!cycle.empty() || fs::equivalent(open, file, not_found))
        cycle.push_back(open.string());
    }
    if (!cycle.empty())
      refuse(name, concat("The included files form a cycle: ", join(cycle, " -> "), " -> ",
                          cycle.front(), ". Remove one 'include'."));
    read(file, name.origin.place() + ": ");
  }

  Parameters &parameters;
  std::string section;
  std::vector<fs::path> open_files;
  std::size_t n_includes = 0;
};

} // namespace

void read_parameter_file(const fs::path &file, Parameters &parameters) {
  FileReader(parameters).read(file, "");
}

void apply_override(const std::string &assignment, Parameters &parameters) {
  assign({assignment, {}}, "", parameters);
}

} // namespace surflow::input
