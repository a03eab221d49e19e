#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>

#include "../sections.h"
#include "../study_limits.h"
#include "../words.h"

#include <algorithm>
#include <utility>

namespace surflow::input {
namespace {

/// "0,5" alone, or "0,5, 0,8" with blanks after the other commas, may hold decimal commas.
void refuse_decimal_comma(const Values &values, const std::string &list) {
  const bool has_other_separator = list.find(", ") != std::string::npos;
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const std::vector<std::string> items = split(list, ',');
  int depth = 0;
  for (std::size_t i = 1; i + 1 < list.size(); ++i) {
    depth += static_cast<int>(list[i - 1] == '(') - static_cast<int>(list[i - 1] == ')');
    if (depth > 0 || list[i] != ',' || !is_digit(list[i - 1]) || !is_digit(list[i + 1]))
      continue;
    const std::size_t begin = list.find_last_not_of("0123456789", i - 1) + 1;
    const std::size_t end = std::min(list.find_first_not_of("0123456789", i + 1), list.size());
    const bool has_point = (begin > 0 && list[begin - 1] == '.') || list[end] == '.';
    const bool has_leading_zero = list[i + 1] == '0' && end > i + 2;
    const std::size_t before_sign =
        begin > 0 ? list.find_last_not_of("+-", begin - 1) : std::string::npos;
    const bool is_exponent = before_sign != std::string::npos && before_sign > 0 &&
                             std::tolower(list[before_sign]) == 'e' &&
                             is_digit(list[before_sign - 1]);
    if (has_point || is_exponent || !(has_other_separator || items.size() == 2 || has_leading_zero))
      continue;
    const std::string pair = list.substr(begin, end - begin);
    values.refuse("Sweep", concat(cite(pair), " may be one number or two. Write ",
                                  cite(replace_all(pair, ",", ".")), " with a decimal point, or ",
                                  cite(replace_all(pair, ",", ", ")), " with a space."));
  }
}

void check_swept_name(const Values &values, const std::string &name) {
  const std::vector<std::string> constants = values.defined_constants();
  if (std::count(constants.begin(), constants.end(), name) > 0)
    return;
  const std::string advice = suggestion(name, constants);
  values.refuse("Sweep", concat(cite(name), " is not a constant in Definitions.",
                                advice.empty() ? " Define it there, with any number." : advice));
}

/// The values of one constant, from "name: 1, 2" between these bytes of the entry.
std::pair<std::string, std::vector<double>> read_swept(const Values &values, std::size_t begin,
                                                       std::size_t end) {
  const std::string text = values.text("Sweep").substr(begin, end - begin);
  const std::size_t colon = text.find(':');
  const std::string list = colon == std::string::npos ? "" : trim(text.substr(colon + 1));
  if (list.empty())
    values.refuse("Sweep", "Give a name, ':' and the values with commas, as in 'R: 1, 1.5, 2'.",
                  begin);
  if (std::count(list.begin(), list.end(), ':') > std::count(list.begin(), list.end(), '?'))
    values.refuse("Sweep", "Put ';' between the constants, as in 'a: 1, 2; b: 3, 4'.", begin);
  const std::string name = trim(text.substr(0, colon));
  check_swept_name(values, name);
  refuse_decimal_comma(values, list);

  const std::vector<double> numbers = values.number_list("Sweep", begin + colon + 1, end);
  for (const double number : numbers)
    if (std::count(numbers.begin(), numbers.end(), number) > 1)
      values.refuse("Sweep", concat("The value ", number, " is in the list twice. Remove one."),
                    begin);
  return {name, numbers};
}

} // namespace

Section top_level_entries() {
  return {"",
          {{"Definitions", "", formulas("definitions with ';' between them"),
            "Constants, formulas and functions for use in other entries, as in 'R = 2; r = "
            "sqrt(x^2 + y^2); bump(s) = exp(-s^2)'. Each may use those before it."},
           {"Sweep", "", formulas("a name, ':' and numbers with commas between them"),
            "A constant from Definitions and the values to run it at, as in 'R: 1, 1.5, 2'. With "
            "several, as in 'a: 1, 2; b: 3, 4', every combination is run."}}};
}

std::vector<std::map<std::string, double>> read_sweep(const Values &top_level) {
  std::vector<std::map<std::string, double>> sweep(1);
  const std::string text = top_level.text("Sweep");
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find(';', begin), text.size());
    const auto [name, numbers] = read_swept(top_level, begin, end);
    if (sweep[0].count(name) > 0)
      top_level.refuse("Sweep", cite(name) + " is swept twice. Join its lists.", begin);
    if (const std::size_t n = sweep.size() * numbers.size(); n > max_sweep_values)
      top_level.refuse("Sweep", concat("There are ", n, begin == 0 ? " values" : " combinations",
                                       ", and the limit is ", max_sweep_values, "."));
    for (std::map<std::string, double> &combination : std::exchange(sweep, {}))
      for (const double number : numbers) {
        combination[name] = number;
        sweep.push_back(combination);
      }
  }
  return sweep;
}

} // namespace surflow::input
