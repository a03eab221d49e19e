#include <surflow/formula/spelling.h>
#include <surflow/input/settings.h>

#include "words.h"

namespace surflow {

std::string CoefficientEntry::field_name() const {
  return input::replace_all(lower_case(name), " ", "_");
}

std::vector<ProblemSettings::Formulas> ProblemSettings::coefficients() const {
  std::vector<Formulas> present;
  for_each_coefficient(*this, [&](const CoefficientEntry &entry, const auto &member) {
    const std::optional value = member;
    if (!value)
      return;
    if constexpr (std::is_same_v<decltype(value), const std::optional<Expression>>)
      present.push_back({entry, {*value}});
    else
      present.push_back({entry, {value->entries.begin(), value->entries.end()}});
  });
  return present;
}

} // namespace surflow
