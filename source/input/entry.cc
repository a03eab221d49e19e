#include "entry.h"

#include <surflow/base/text.h>

#include "words.h"

#include <cmath>

namespace surflow::input {

using Kind = ValueType::Kind;

bool Limits::contains(double value) const {
  return includes_ends ? lower <= value && value <= upper : lower < value && value < upper;
}

std::string Limits::describe() const {
  if (std::isinf(lower))
    return "";
  if (std::isinf(upper))
    return concat(includes_ends ? " of at least " : " above ", lower);
  return includes_ends ? concat(" from ", lower, " to ", upper)
                       : concat(" above ", lower, " and below ", upper);
}

ValueType formulas(const std::string &description) {
  return {Kind::formulas, description};
}
ValueType one_formula(const Limits &limits) {
  const std::string range = limits.describe();
  return {Kind::formulas, range.empty() ? "a formula" : "a number or formula" + range, limits};
}
ValueType three_formulas() {
  return formulas("three formulas with ';' between them");
}

ValueType number(const Limits &limits) {
  return {Kind::formulas, "a number" + limits.describe(), limits};
}

ValueType numbers(const std::string &layout, const Limits &limits) {
  return {Kind::formulas, "the numbers '" + layout + "'" + limits.describe(), limits};
}

ValueType whole_number(unsigned lower, unsigned upper) {
  const Limits limits{static_cast<double>(lower), static_cast<double>(upper)};
  return {Kind::whole_number, concat("a whole number from ", lower, " to ", upper), limits};
}

ValueType choice(const std::vector<std::string> &choices) {
  return {Kind::choice, "'" + join(choices, "' or '") + "'", {}, choices};
}

ValueType flag() {
  return {Kind::flag, "'true' or 'false'", {}, {"true", "false"}};
}
ValueType or_automatic(ValueType type) {
  type.description += ", or 'automatic'";
  type.choices.emplace_back(automatic);
  return type;
}
ValueType path() {
  return {Kind::path, "a path"};
}

ValueType word() {
  return {Kind::path, "a name"};
}
ValueType counting_number() {
  return {Kind::formulas, "a whole number from 1, or a constant formula for one", {1, 1e9}};
}

ValueType list_of(ValueType item) {
  item.is_list = true;
  item.description += ", or several with commas between them";
  return item;
}

std::string Entry::accepted_values() const {
  const bool has_automatic = default_value == automatic && type.choices.empty();
  return type.description + (has_automatic ? ", or 'automatic'" : "");
}

std::string full_name(const std::string &section, const std::string &entry) {
  return section.empty() ? entry : section + "/" + entry;
}

} // namespace surflow::input
