#include "parameter_file.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "paths.h"
#include "refusals.h"
#include "text_file.h"
#include "words.h"

#include <algorithm>
#include <utility>

namespace surflow::input {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_includes = 100;

/// "Entry = value" as lines for ParameterHandler. Also notes where the entry was set.
std::string tidy_assignment(const Statement &assignment, const std::string &section,
                            Parameters &parameters) {
  const auto [typed, value] = assignment.sides();
  if (const std::size_t slash = typed.find('/'); section.empty() && slash != std::string::npos)
    parameters.declare_named_section({trim(typed.substr(0, slash)), assignment.origin});
  const std::optional<std::string> name = parameters.find_entry(section, typed);
  if (!name || !value)
    return "set " + escape(assignment.text);
  parameters.origins[*name] = value->origin;
  const std::string line =
      concat("set ", parameters.entry(*name).name, " = ", parameters.tidy_value(*name, *value));
  // ParameterHandler knows no "Subsection/Entry".
  const std::vector<std::string> path = split(*name, '/');
  return section.empty() && path.size() > 1 ? concat("subsection ", path[0], "\n", line, "\nend")
                                            : line;
}

/// The statement with keywords, names and choices spelled as ParameterHandler knows them.
std::string tidy(const Statement &statement, const std::string &section, Parameters &parameters) {
  const std::string keyword = statement.keyword();
  const Statement argument = statement.argument();
  if (keyword == "set")
    return tidy_assignment(argument, section, parameters);
  if (keyword == "subsection" && section.empty())
    parameters.declare_named_section(argument);
  // Without the quotes, the name of an entry would pass for that of a subsection.
  if (keyword == "subsection")
    return "subsection " +
           parameters.find_section(argument.text).value_or(escape(cite(argument.text)));
  return escape(concat(keyword, " ", argument.text));
}

/// Hands ParameterHandler one statement at a time, so that a refusal is about the last one.
class FileReader {
public:
  explicit FileReader(Parameters &parameters) : parameters(parameters) {}

  /// The context is the place of the include statement, for messages.
  void read(const fs::path &file, const std::string &context) {
    const std::vector<Statement> statements =
        join_lines(read_lines(file, context), file, parameters.notes);
    if (std::count(parameters.files.begin(), parameters.files.end(), file) == 0)
      parameters.files.push_back(file);
    open_files.push_back(file);

    auto next = statements.begin();
    const Statement *current = nullptr;
    const Statement *opening = nullptr;
    const bool is_accepted = parameters.parse([&]() -> std::optional<std::string> {
      if (current != nullptr)
        follow(*std::exchange(current, nullptr), opening);
      if (next == statements.end())
        return {};
      current = &*next++;
      // ParameterHandler would look for an included file in the working directory.
      return current->keyword() == "include" ? "" : tidy(*current, section, parameters);
    });
    if (!is_accepted && current != nullptr)
      refuse_statement(*current, section, parameters);
    if (opening != nullptr)
      refuse(*opening, "The subsection " + section + " is never closed. Add 'end' after it.");
    open_files.pop_back();
  }

private:
  /// Keeps up with a statement that ParameterHandler has accepted. `opening` is the statement of
  /// this file that opened the current subsection.
  void follow(const Statement &statement, const Statement *&opening) {
    const std::string keyword = statement.keyword();
    if (keyword == "include") {
      include(statement.argument());
    } else if (keyword == "subsection") {
      section = parameters.find_section(statement.argument().text).value_or("");
      opening = &statement;
    } else if (keyword == "end") {
      // ParameterHandler lets an included file close the subsection that it stands in.
      if (opening == nullptr)
        refuse_statement(statement, "", parameters);
      section.clear();
      opening = nullptr;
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

void apply_override(const std::string &assignment, const std::string &source,
                    Parameters &parameters) {
  const Statement statement{assignment, {{}, 0, {}, source}};
  std::optional<std::string> lines = tidy_assignment(statement, "", parameters);
  if (!parameters.parse([&] { return std::exchange(lines, std::nullopt); }))
    refuse_assignment(statement, "", parameters);
}

void apply_function(const std::string &entry, const std::string &function,
                    const std::string &source, Parameters &parameters) {
  apply_override(entry + '=' + function, source, parameters);
  const std::string name = parameters.find_entry("", entry).value();
  const std::string &takes = parameters.entry(name).type.description;
  if (takes == three_formulas().description)
    parameters.store(name, concat(function, "_x; ", function, "_y; ", function, "_z"));
  else if (takes.rfind("a formula", 0) != 0 && takes.rfind("a number or formula", 0) != 0)
    throw InputError(parameters.about(name, concat("This entry takes no function. Give ",
                                                   parameters.entry(name).accepted_values(), ".")));
}

} // namespace surflow::input
