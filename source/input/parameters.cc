#include "parameters.h"

#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>
#include <surflow/input/settings.h>

#include "refusals.h"
#include "study_limits.h"
#include "words.h"

#include <deal.II/base/parameter_handler.h>

#include <algorithm>
#include <istream>
#include <sstream>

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

/// Whole numbers, unless they are left to the program.
class AutomaticOrList : public Patterns::List {
public:
  using Patterns::List::List;

  bool match(const std::string &text) const override {
    return text == automatic || Patterns::List::match(text);
  }
  std::unique_ptr<Patterns::PatternBase> clone() const override {
    return std::make_unique<AutomaticOrList>(*this);
  }
};

std::unique_ptr<Patterns::PatternBase> pattern(const Entry &entry) {
  const ValueType &type = entry.type;
  if (type.is_list && entry.default_value == automatic)
    return std::make_unique<AutomaticOrList>(*item_pattern(type), 1);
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

/// The items of a list, or the one value, as their pattern knows them.
std::vector<std::string> typed_items(const std::string &text, const ValueType &type) {
  std::vector<std::string> items = type.is_list ? split(text, ',') : std::vector{text};
  if (items.size() > 1 && items.back().empty())
    items.pop_back();
  for (std::string &item : items)
    item = as_declared(trim(replace_all(item, "\v", " ")), type);
  return items;
}

constexpr std::string_view hexadecimal_digits = "0123456789ABCDEF";

std::string unescape(const std::string &text) {
  std::string plain;
  for (std::size_t i = 0; i < text.size(); i += text[i] == '%' ? 3 : 1)
    plain +=
        text[i] == '%' ? static_cast<char>(std::stoi(text.substr(i + 1, 2), nullptr, 16)) : text[i];
  return plain;
}

/// Formulas must be able to use it.
void check_name(const Statement &name, const std::string &section) {
  const std::string &text = name.text;
  if (!is_name(text))
    refuse(name,
           concat("After '", section, "' must come a name of letters, digits and '_', as in '",
                  section, " myosin'."));
  std::vector<std::string> taken{"x", "y", "z", "nx", "ny", "nz"};
  taken.insert(taken.end(), flow_variables.begin(), flow_variables.end());
  if (std::count(taken.begin(), taken.end(), text) > 0)
    refuse(name, concat("Formulas know ", cite(text), " already. Choose another name."));
}

/// A stream's buffer that fetches lines only when those before are used up.
class LineBuffer : public std::streambuf {
public:
  explicit LineBuffer(const Parameters::Lines &lines) : lines(lines) {}

private:
  int_type underflow() override {
    const std::optional<std::string> next = lines();
    if (!next)
      return traits_type::eof();
    text = *next + '\n';
    setg(text.data(), text.data(), text.data() + text.size());
    return traits_type::to_int_type(text.front());
  }

  const Parameters::Lines &lines;
  std::string text;
};

} // namespace

std::string escape(const std::string &text) {
  std::string escaped;
  for (const unsigned char c : text) {
    if (c < ' ' || c == '#' || c == '\\' || c == '{' || c == '%')
      escaped += {'%', hexadecimal_digits[c / 16], hexadecimal_digits[c % 16]};
    else
      escaped += static_cast<char>(c);
  }
  return escaped;
}

Parameters::Parameters(const std::vector<Section> &sections)
    : declared(sections.begin(), sections.end()),
      handler(std::make_unique<dealii::ParameterHandler>()) {
  for (const Section &section : declared)
    if (!section.takes_name)
      declare(section);
}

void Parameters::declare(const Section &section) {
  if (!section.name.empty())
    handler->enter_subsection(section.name);
  for (const Entry &entry : section.entries) {
    handler->declare_entry(
        entry.name, entry.default_value, *pattern(entry),
        escape(concat(entry.documentation, " Takes ", entry.accepted_values(), ".")));
    entries[full_name(section.name, entry.name)] = &entry;
  }
  if (!section.name.empty())
    handler->leave_subsection();
}

void Parameters::declare_named_section(const Statement &typed) {
  const auto kind = std::find_if(declared.begin(), declared.end(), [&](const Section &section) {
    return section.takes_name && lower_case(section.name) == typed.keyword();
  });
  if (kind == declared.end() || find_section(typed.text))
    return;
  check_name(typed.argument(), kind->name);
  if (const std::size_t limit = max_subsections(kind->name); names_of(kind->name).size() == limit)
    refuse(typed,
           concat("There are too many subsections ", kind->name, ": the limit is ", limit, "."));
  for (const Section &other : declared)
    if (Statement{other.name, {}}.argument().text == typed.argument().text)
      refuse(typed, concat(cite(other.name), " has this name already. Choose another."));
  declare(declared.emplace_back(Section{kind->name + ' ' + typed.argument().text, kind->entries}));
}

void Parameters::declare_function(const std::shared_ptr<const SuppliedFunction> &function,
                                  const Origin &origin) {
  const Statement name{function->name, origin};
  check_name(name, "Data");
  for (const Section &other : declared)
    if (Statement{other.name, {}}.argument().text == name.text)
      refuse(name, concat(cite(other.name), " has the name of a function. Choose another."));
  functions.push_back(function);
}

std::vector<std::string> Parameters::names_of(const std::string &section) const {
  std::vector<std::string> names;
  for (const Section &candidate : declared)
    if (candidate.name.rfind(section + ' ', 0) == 0)
      names.push_back(candidate.name.substr(section.size() + 1));
  return names;
}

Parameters::~Parameters() = default;

std::string Parameters::get(const std::string &name) const {
  return unescape(handler->get(subsection_path(name), entry(name).name));
}

void Parameters::store(const std::string &name, const std::string &value) {
  const std::vector<std::string> path = subsection_path(name);
  if (!path.empty())
    handler->enter_subsection(path.front());
  handler->set(entry(name).name, escape(value));
  if (!path.empty())
    handler->leave_subsection();
}

std::optional<std::string> Parameters::find_section(const std::string &typed) const {
  const Statement words{trim(typed), {}};
  for (const Section &section : declared) {
    // The user's own name must be spelled as formulas spell it.
    const Statement own{section.name, {}};
    if (!section.name.empty() && !section.takes_name &&
        (own.argument().text.empty()
             ? essence(section.name) == essence(typed)
             : own.keyword() == words.keyword() && own.argument().text == words.argument().text))
      return section.name;
  }
  return {};
}

std::optional<std::string> Parameters::find_entry(const std::string &section,
                                                  const std::string &typed) const {
  const std::string path = full_name(section, typed);
  const std::size_t slash = path.find('/');
  const std::optional<std::string> home =
      slash == std::string::npos ? "" : find_section(path.substr(0, slash));
  for (const Section &candidate : declared)
    for (const Entry &entry : candidate.entries)
      if (candidate.name == home && essence(entry.name) == essence(path.substr(slash + 1)))
        return full_name(*home, entry.name);
  return {};
}

std::string Parameters::tidy_value(const std::string &name, const Statement &value) const {
  const ValueType &type = entry(name).type;
  if (type.kind == Kind::path)
    return escape(value.text);
  if (type.kind == Kind::formulas ||
      (type.kind == Kind::whole_number && lower_case(value.text) == automatic))
    return escape(plain_formulas(value.text, entry(name)));
  std::vector<std::string> items = typed_items(value.text, type);
  // The pattern of a list would overlook a missing last item.
  std::replace(items.begin(), items.end(), std::string(), std::string("''"));
  return escape(join(items, ", "));
}

std::string Parameters::refused_item(const std::string &name, const Statement &value) const {
  const ValueType &type = entry(name).type;
  for (const std::string &item : typed_items(value.text, type))
    if (!item_pattern(type)->match(escape(item)))
      return item;
  return value.text;
}

bool Parameters::parse(const Lines &lines) {
  LineBuffer buffer(lines);
  std::istream stream(&buffer);
  // Otherwise the stream would swallow what `lines` throws.
  stream.exceptions(std::ios::badbit);
  try {
    handler->parse_input(stream);
  } catch (const dealii::ExceptionBase &) {
    return false;
  }
  return true;
}

std::string Parameters::about(const std::string &name, const std::string &message,
                              std::size_t offset) const {
  const auto origin = origins.find(name);
  if (origin == origins.end() && files.empty())
    return concat(name, ": ", message);
  return concat(origin != origins.end() ? origin->second.place(offset) : files[0].string(), ": ",
                name, ": ", message);
}

std::map<std::string, std::string> Parameters::changed_entries() const {
  std::map<std::string, std::string> changed;
  for (const auto &[name, declaration] : entries)
    if (get(name) != declaration->default_value)
      changed[name] = get(name);
  return changed;
}

std::string Parameters::print(bool with_documentation) const {
  using Handler = dealii::ParameterHandler;
  std::ostringstream text;
  handler->print_parameters(text, (with_documentation ? Handler::PRM : Handler::ShortPRM) |
                                      Handler::KeepDeclarationOrder);
  return unescape(text.str());
}

} // namespace surflow::input
