#include <surflow/formula/definitions.h>
#include <surflow/formula/spelling.h>

#include "tokens.h"

#include <algorithm>
#include <numeric>

namespace surflow {
namespace {

/// The number of letters to insert, drop, change or swap with a neighbour.
std::size_t edit_distance(const std::string &a, const std::string &b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> last = row;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    const std::vector<std::size_t> second_last = last;
    last = row;
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t change = a[i - 1] == b[j - 1] ? 0 : 1;
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], second_last[j - 2] + 1);
    }
  }
  return row.back();
}

} // namespace

bool is_name(const std::string &text) {
  try {
    const formula::Token first = formula::tokenize(text)[0];
    return first.kind == formula::Token::Kind::name && first.text == text;
  } catch (const FormulaError &) {
    return false;
  }
}

std::string lower_case(std::string text) {
  for (char &c : text)
    if (c >= 'A' && c <= 'Z')
      c = static_cast<char>(c - 'A' + 'a');
  return text;
}

std::optional<std::string> nearest_name(const std::string &name,
                                        const std::vector<std::string> &candidates) {
  constexpr std::size_t longest_compared = 100;
  const std::string typed = lower_case(name.substr(0, longest_compared));
  std::optional<std::string> nearest;
  std::size_t distance_to_beat = typed.size() / 3 + 1;
  for (const std::string &candidate : candidates) {
    const std::string known = lower_case(candidate.substr(0, longest_compared));
    std::size_t distance = edit_distance(typed, known);
    // A name cut short, or with a word added, counts as just near enough.
    if (std::min(typed.size(), known.size()) >= 4 &&
        (known.find(typed) != std::string::npos || typed.find(known) != std::string::npos))
      distance = std::min(distance, typed.size() / 3);
    if (distance < distance_to_beat) {
      distance_to_beat = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string suggestion(const std::string &name, const std::vector<std::string> &candidates) {
  const auto nearest = nearest_name(name, candidates);
  return nearest ? " Did you mean '" + *nearest + "'?" : "";
}

} // namespace surflow
