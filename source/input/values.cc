#include "values.h"

#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>
#include <surflow/input/settings.h>

#include "words.h"

#include <algorithm>
#include <cmath>

namespace surflow::input {
namespace {

constexpr const char *sweep_advice =
    "To run several values, use a constant, as in 'set Definitions = a = 1' with 'set Sweep = a: "
    "1, 2, 3'.";

/// Whether a comma at the offset follows a definition's value with more values, as in "a = 1, 2".
bool starts_list(const std::string &definitions, std::size_t offset) {
  const std::string rest = definitions.substr(offset, definitions.find(';', offset) - offset);
  return rest.size() > 1 && rest[0] == ',' && rest.find('=') == std::string::npos;
}

} // namespace

Values::Values(Parameters &parameters, const std::map<std::string, double> &sweep)
    : parameters(parameters) {
  if (!sweep.empty())
    last_line = "\n" + sweep_remark(sweep);
  try {
    definitions = Definitions(text("Definitions"), sweep, parameters.names_of("Data"),
                              parameters.names_of("Species"), parameters.functions);
  } catch (const FormulaError &error) {
    const bool is_list = starts_list(text("Definitions"), error.offset);
    refuse("Definitions", concat(error.what(), is_list ? concat("\n", sweep_advice) : ""),
           error.offset);
  }
}

Values Values::in(const std::string &other_section) const {
  Values other = *this;
  other.section = other_section;
  return other;
}

const Entry &Values::declaration(const std::string &entry) const {
  return parameters.entry(full_name(section, entry));
}

std::string Values::text(const std::string &entry) const {
  return parameters.get(full_name(section, entry));
}

bool Values::is_given(const std::string &entry) const {
  const std::string &fallback = declaration(entry).default_value;
  return text(entry) != fallback || !(fallback.empty() || fallback == automatic);
}

bool Values::is_steady() const {
  const std::string end = parameters.get("Time/End");
  return end.empty() || lower_case(end) == "none";
}

std::vector<unsigned> Values::items(const std::string &entry) const {
  const std::vector<std::string> &choices = declaration(entry).type.choices;
  std::vector<unsigned> result;
  for (const std::string &item : split(text(entry), ',')) {
    const auto index = std::find(choices.begin(), choices.end(), item) - choices.begin();
    const auto value = static_cast<unsigned>(choices.empty() ? std::stoi(item) : index);
    if (std::count(result.begin(), result.end(), value) > 0)
      refuse(entry, cite(item) + " is in the list twice. Remove one.");
    result.push_back(value);
  }
  if (choices.empty())
    std::sort(result.begin(), result.end());
  return result;
}

std::vector<Expression> Values::formulas(const std::string &entry, std::size_t count) const {
  if (!is_given(entry))
    return {};
  const std::string value = text(entry);
  const std::string advice = "Give " + declaration(entry).accepted_values() + ".";
  if (value.empty())
    refuse(entry, "The value is missing. " + advice);
  std::vector<Expression> result;
  try {
    // A ';' after the last formula does no harm.
    result = count == 1 && value.back() != ';' ? std::vector{definitions.parse(value)}
                                               : definitions.parse_list(value, ';');
  } catch (const FormulaError &error) {
    const bool is_list = count == 1 && is_number_list(value);
    refuse(entry, concat(error.what(), is_list ? concat("\n", sweep_advice) : ""), error.offset);
  }
  if (result.size() != count)
    refuse(entry, concat("There ", result.size() == 1 ? "is " : "are ", result.size(),
                         result.size() == 1 ? " value" : " values", ", not ", count, ". ", advice));
  return result;
}

void Values::check_time(const std::string &entry, const Expression &formula) const {
  if (is_steady() && formula.uses_time())
    refuse(entry, "The formula uses the time t, but the run is steady. Set Time/End, or give t a "
                  "value in Definitions.");
}

void Values::refuse_variables(const std::string &entry, const Expression &formula) const {
  if (formula.uses_variables())
    refuse(entry,
           "This formula cannot use a species or the flow. Put what they share in Definitions.");
}

void Values::check_known(const std::string &entry, const Expression &formula) const {
  refuse_variables(entry, formula);
  if (formula.uses_integral())
    refuse(entry, "This formula cannot use an integral. Give its value.");
}

bool Values::is_number_list(const std::string &text) const {
  if (text.rfind("0,", 0) == 0 && split(text, ',').size() == 2 && text[2] != ' ')
    return false; // a decimal comma
  // Other programs write lists with brackets or with blanks.
  const std::size_t begin = text.find_first_not_of("([{");
  const std::size_t end = text.find_last_not_of(")]}") + 1;
  const std::string inner = begin > 0 && begin < end ? text.substr(begin, end - begin) : text;
  for (const std::string &list : {text, inner, replace_all(inner, " ", ",")})
    try {
      const std::vector<Expression> items =
          definitions.parse_list(replace_all(list, ";", ","), ',');
      return items.size() > 1 &&
             std::all_of(items.begin(), items.end(),
                         [](const Expression &item) { return item.constant().has_value(); });
    } catch (const FormulaError &) {
      continue;
    }
  return false;
}

std::vector<double> Values::constants(const std::string &entry,
                                      const std::vector<Expression> &formulas) const {
  const Entry &declared = declaration(entry);
  std::vector<double> result;
  for (const Expression &formula : formulas) {
    const std::optional<double> value = formula.constant();
    if (!value)
      refuse(entry, "The value must be constant: it cannot use x, y, z, nx, ny, nz, t, data, "
                    "species, the flow or an integral.");
    if (!declared.type.limits.contains(*value))
      refuse(entry, concat(*value, " is not allowed. Give ", declared.accepted_values(), "."));
    result.push_back(*value);
  }
  return result;
}

std::vector<Expression> Values::components(const std::string &entry, std::size_t count) const {
  std::vector<Expression> all =
      text(entry) == "0" ? std::vector<Expression>(count) : formulas(entry, count);
  for (const Expression &component : all) {
    check_time(entry, component);
    if (component.constant())
      constants(entry, {component});
  }
  return all;
}

std::optional<Expression> Values::formula(const std::string &entry) const {
  const std::vector<Expression> one = components(entry, 1);
  return one.empty() ? std::nullopt : std::optional(one[0]);
}

Expression Values::required_formula(const std::string &entry) const {
  return formula(entry).value_or(0);
}

std::optional<Vec3<Expression>> Values::vector(const std::string &entry) const {
  const std::vector<Expression> v = components(entry, 3);
  return v.empty() ? std::nullopt : std::optional(Vec3<Expression>{v[0], v[1], v[2]});
}

std::optional<Expression> Values::known_formula(const std::string &entry) const {
  std::optional<Expression> value = formula(entry);
  if (value)
    check_known(entry, *value);
  return value;
}

std::optional<Vec3<Expression>> Values::known_vector(const std::string &entry) const {
  std::optional<Vec3<Expression>> value = vector(entry);
  for (unsigned c = 0; value && c < 3; ++c)
    check_known(entry, (*value)[c]);
  return value;
}

std::vector<double> Values::numbers(const std::string &entry, std::size_t count) const {
  return constants(entry, formulas(entry, count));
}

std::optional<double> Values::number(const std::string &entry) const {
  const std::vector<double> one = numbers(entry, 1);
  return one.empty() ? std::nullopt : std::optional(one[0]);
}

double Values::required_number(const std::string &entry) const {
  return numbers(entry, 1).at(0);
}

std::optional<unsigned> Values::counting_number(const std::string &entry) const {
  const std::optional<double> value = number(entry);
  if (value && *value != std::round(*value))
    refuse(entry,
           concat(*value, " is not allowed. Give ", declaration(entry).accepted_values(), "."));
  return value ? std::optional(static_cast<unsigned>(*value)) : std::nullopt;
}

std::string Values::identity() const {
  std::string all = section;
  for (const Section &candidate : parameters.sections())
    for (const Entry &entry : candidate.entries) {
      if (candidate.name != section)
        continue;
      all += '\n';
      try {
        if (entry.type.kind != ValueType::Kind::formulas || !is_given(entry.name))
          all += text(entry.name);
        else
          for (const Expression &formula : definitions.parse_list(text(entry.name), ';'))
            all += formula.identity();
      } catch (const FormulaError &) {
        all += text(entry.name);
      }
    }
  return all;
}

std::optional<Point> Values::point(const std::string &entry) const {
  const std::vector<double> p = numbers(entry, 3);
  return p.empty() ? std::nullopt : std::optional(Point{p[0], p[1], p[2]});
}

std::vector<double> Values::number_list(const std::string &entry, std::size_t begin,
                                        std::size_t end) const {
  try {
    return constants(entry, definitions.parse_list(text(entry).substr(begin, end - begin), ','));
  } catch (const FormulaError &error) {
    refuse(entry, error.what(), begin + error.offset);
  }
}

std::vector<Point> Values::points(const std::string &entry) const {
  const std::string value = text(entry) + ',';
  std::vector<Point> result;
  int depth = 0;
  for (std::size_t start = 0, end = 0; end < value.size(); ++end) {
    depth += static_cast<int>(value[end] == '(') - static_cast<int>(value[end] == ')');
    if (end + 1 < value.size() && (value[end] != ',' || depth > 0))
      continue;
    const std::string item = value.substr(start, end - start);
    if (end + 1 == value.size() && trim(item).empty())
      break;
    std::vector<double> x;
    try {
      x = constants(entry, definitions.parse_list(item, ';'));
    } catch (const FormulaError &error) {
      refuse(entry, error.what(), start + error.offset);
    }
    if (x.size() != 3)
      refuse(entry,
             concat(cite(trim(item)),
                    " is not a point. Put ';' between the coordinates of a point, "
                    "and commas between points, as in '0; 0; 1, 0.5; 0; 0'."),
             start);
    result.push_back({x[0], x[1], x[2]});
    start = end + 1;
  }
  return result;
}

std::map<std::string, Expression>
Values::named_formulas(const std::string &entry,
                       const std::map<std::string, Expression> &further) const {
  try {
    std::map<std::string, Expression> named = definitions.parse_named(text(entry), further);
    for (const auto &[name, formula] : named)
      check_time(entry, formula);
    return named;
  } catch (const FormulaError &error) {
    refuse(entry, error.what(), error.offset);
  }
}

void Values::refuse(const std::string &entry, const std::string &cause, std::size_t offset) const {
  throw InputError(parameters.about(full_name(section, entry), cause + last_line, offset));
}

void Values::note(const std::string &entry, const std::string &remark) const {
  const std::string note = parameters.about(full_name(section, entry), remark);
  if (std::count(parameters.notes.begin(), parameters.notes.end(), note) == 0)
    parameters.notes.push_back(note);
}

} // namespace surflow::input
