#include "refusals.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>

#include "words.h"

namespace surflow::input {
namespace {

/// Names the entry that is nearest to the typed one, in this section if there is a choice.
std::string advice_on_entry(const Parameters &parameters, const std::string &section,
                            const std::string &typed, bool in_file) {
  const std::string typed_section = in_file ? section : split(typed, '/').front();
  std::vector<std::string> names;
  std::map<std::string, std::string> section_of;
  for (const bool own : {true, false})
    for (const Section &candidate : parameters.sections())
      if (own == (essence(candidate.name) == essence(typed_section)))
        for (const Entry &entry : candidate.entries) {
          names.push_back(entry.name);
          section_of.emplace(entry.name, candidate.heading());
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

std::string advice_on_section(const Parameters &parameters, const std::string &typed) {
  std::vector<std::string> names;
  for (const Section &section : parameters.sections())
    if (!section.name.empty())
      names.push_back(section.heading());
  const std::string advice = suggestion(typed, names);
  return advice.empty() ? " The subsections are " + join(names, ", ") + "." : advice;
}

} // namespace

void refuse(const Statement &statement, const std::string &cause) {
  throw InputError(statement.origin.place() + ": " + cause);
}

void refuse_statement(const Statement &statement, const std::string &section,
                      const Parameters &parameters) {
  const std::string keyword = statement.keyword();
  const Statement argument = statement.argument();
  if (keyword == "set")
    refuse_assignment(argument, section, parameters);
  if (keyword == "subsection" && !section.empty())
    refuse(statement, "The subsection " + section + " is still open. Close it with 'end'.");
  if (keyword == "subsection")
    refuse(argument, concat("There is no subsection ", cite(argument.text), ".",
                            advice_on_section(parameters, argument.text)));
  if (keyword == "end")
    refuse(statement, section.empty() ? "This 'end' closes no subsection. Remove it."
                                      : "'end' must stand alone on its line.");

  const std::string advice = suggestion(keyword, {"set", "subsection", "end", "include"});
  refuse(statement,
         concat("The line ", cite(statement.text),
                " must start with 'set', 'subsection', 'end', 'include' or '#'.",
                advice.empty() ? " To continue the line before it, end that line with '\\'."
                               : advice));
}

void refuse_assignment(const Statement &assignment, const std::string &section,
                       const Parameters &parameters) {
  const bool in_file = !assignment.origin.file.empty();
  const auto [typed, value] = assignment.sides();
  if (!value)
    refuse(assignment,
           concat("A '=' is missing in ", cite(assignment.text), ". Write ",
                  in_file ? "set Entry = value" : "--set \"Subsection/Entry=value\"", "."));
  const std::optional<std::string> name = parameters.find_entry(section, typed);
  if (!name)
    refuse(assignment, concat("There is no entry ", cite(typed),
                              section.empty() ? "" : " in the subsection " + section, ".",
                              advice_on_entry(parameters, section, typed, in_file)));

  const ValueType &type = parameters.entry(*name).type;
  const std::string item = parameters.refused_item(*name, *value);
  if (item == automatic && parameters.entry(*name).default_value == automatic)
    refuse(*value, concat(*name, ": 'automatic' cannot stand in a list. Give it alone."));
  refuse(*value,
         concat(*name, ": ", item.empty() ? "A value is missing" : cite(item) + " is not allowed",
                ". Give ", parameters.entry(*name).accepted_values(), ".",
                suggestion(item, type.choices)));
}

} // namespace surflow::input
