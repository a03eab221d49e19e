#pragma once

#include <limits>
#include <string>
#include <vector>

namespace surflow::input {

/// The numbers that an entry accepts.
struct Limits {
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
  bool includes_ends = true;

  bool contains(double value) const;
  /// Words to put after "a number", as in " above 0".
  std::string describe() const;
};

constexpr Limits positive{0, std::numeric_limits<double>::infinity(), false};
constexpr Limits non_negative{0};

/// What may stand after the '=' of an entry.
struct ValueType {
  enum class Kind { formulas, path, whole_number, choice, flag };

  Kind kind = Kind::formulas;
  std::string description;
  Limits limits = {};
  std::vector<std::string> choices = {};
  bool is_list = false;
};

/// Formulas in a layout of the entry's own.
ValueType formulas(const std::string &description);
/// The limits hold for a constant. Where the formula varies, only the surface can tell.
ValueType one_formula(const Limits &limits = {});
ValueType three_formulas();
/// A constant formula.
ValueType number(const Limits &limits = {});
/// Constant formulas in a layout such as "x; y; z".
ValueType numbers(const std::string &layout, const Limits &limits = {});
ValueType whole_number(unsigned lower, unsigned upper);
ValueType choice(const std::vector<std::string> &choices);
ValueType flag();
/// A flag or a choice that may be left to the program.
ValueType or_automatic(ValueType type);
ValueType path();
/// Any text, which may stand in quotes.
ValueType word();
/// A constant formula whose value is 1, 2, 3, ...
ValueType counting_number();
/// Whole numbers or choices, with commas between them.
ValueType list_of(ValueType item);

/// The default of an entry whose value the program can choose.
constexpr const char *automatic = "automatic";

struct Entry {
  std::string name;
  /// Empty if the entry may be left out.
  std::string default_value;
  ValueType type;
  std::string documentation;

  /// What the entry takes, in words.
  std::string accepted_values() const;
};

struct Section {
  /// Empty for the top level.
  std::string name;
  std::vector<Entry> entries;
  /// The user opens any number of these, each with a name of its own, as in "Data myosin".
  bool takes_name = false;

  std::string heading() const { return takes_name ? name + " NAME" : name; }
};

/// "Section/Entry".
std::string full_name(const std::string &section, const std::string &entry);

} // namespace surflow::input
