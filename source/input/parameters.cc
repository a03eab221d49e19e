#include "parameters.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>

#include "words.h"

#include <deal.II/base/parameter_handler.h>

#include <algorithm>

namespace surflow::input {
namespace {

namespace Patterns = dealii::Patterns;
using Kind = ValueType::Kind;

std::unique_ptr<Patterns::PatternBase> item_pattern(const ValueType &type) {
  if (type.kind == Kind::whole_number)
    return std::make_unique<Patterns::Integer>(static_cast<int>(type.limits.lower),
                                               static_cast<int>(type.limits.upper));
  if (!type.choices.empty())
    return std::make_unique<Patterns::Selection>(join(type.choices, "|"));
  return std::make_unique<Patterns::Anything>();
}

std::unique_ptr<Patterns::PatternBase> pattern(const ValueType &type) {
  return type.is_list ? std::make_unique<Patterns::List>(*item_pattern(type), 1)
                      : item_pattern(type);
}

/// A choice in the spelling that its pattern knows.
std::string as_declared(const std::string &item, const ValueType &type) {
  const std::string typed = essence(item);
  if (type.kind == Kind::flag && (typed == "yes" || typed == "on" || typed == "1"))
    return "true";
  if (type.kind == Kind::flag && (typed == "no" || typed == "off" || typed == "0"))
    return "false";
  for (const std::string &choice : type.choices)
    if (essence(choice) == typed)
      return choice;
  return item;
}

/// Formulas on one line, and "automatic" in one spelling.
std::string plain_formulas(std::string text, const Entry &entry) {
  if (entry.default_value == automatic && (text.empty() || lower_case(text) == automatic))
    return automatic;
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c >= '\t' && c <= '\r'; }, ' ');
  return text;
}

std::vector<std::string> subsection_path(const std::string &name) {
  std::vector<std::string> path = split(name, '/');
  path.pop_back();
  return path;
}

} // namespace

Parameters::Parameters(std::vector<Section> sections)
    : declared(std::move(sections)), handler(std::make_unique<dealii::ParameterHandler>()) {
  for (const Section &section : declared) {
    if (!section.name.empty())
      handler->enter_subsection(section.name);
    for (const Entry &entry : section.entries) {
      handler->declare_entry(entry.name, entry.default_value, *pattern(entry.type),
                             concat(entry.documentation, " Takes ", entry.accepted_values(), "."));
      entries[full_name(section.name, entry.name)] = &entry;
    }
    if (!section.name.empty())
      handler->leave_subsection();
  }
}

Parameters::~Parameters() = default;

std::string Parameters::get(const std::string &name) const {
  return handler->get(subsection_path(name), entry(name).name);
}

void Parameters::set(const std::string &name, const Statement &value) {
  origins[name] = value.origin;
  const ValueType &type = entry(name).type;
  if (type.kind == Kind::path || type.kind == Kind::formulas) {
    store(name, type.kind == Kind::path ? value.text : plain_formulas(value.text, entry(name)));
    return;
  }

  std::vector<std::string> items = type.is_list ? split(value.text, ',') : std::vector{value.text};
  if (items.size() > 1 && items.back().empty())
    items.pop_back();
  for (std::string &item : items) {
    item = as_declared(item, type);
    if (!item_pattern(type)->match(item))
      throw InputError(
          about(name, concat(item.empty() ? "A value is missing" : cite(item) + " is not allowed",
                             ". Give ", type.description, ".", suggestion(item, type.choices))));
  }
  store(name, join(items, ", "));
}

void Parameters::store(const std::string &name, const std::string &value) {
  const std::vector<std::string> path = subsection_path(name);
  if (!path.empty())
    handler->enter_subsection(path.front());
  handler->set(entry(name).name, value);
  if (!path.empty())
    handler->leave_subsection();
}

std::string Parameters::about(const std::string &name, const std::string &message,
                              std::size_t offset) const {
  const auto origin = origins.find(name);
  return concat(origin != origins.end() ? origin->second.place(offset) : files.at(0).string(), ": ",
                name, ": ", message);
}

std::string Parameters::print(bool with_documentation) const {
  using Handler = dealii::ParameterHandler;
  std::ostringstream text;
  handler->print_parameters(text, (with_documentation ? Handler::PRM : Handler::ShortPRM) |
                                      Handler::KeepDeclarationOrder);
  return text.str();
}

} // namespace surflow::input
