#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/definitions.h>

#include "parameters.h"

#include <optional>

namespace surflow::input {

/// Turns the entries of a section into numbers and expressions, at one value of the sweep. The
/// result is empty for an entry that is left out or "automatic". Throws InputError.
class Values {
public:
  /// Reads the top level.
  Values(Parameters &parameters, const std::map<std::string, double> &sweep);
  Values in(const std::string &other_section) const;

  std::string text(const std::string &entry) const;
  bool is_given(const std::string &entry) const;
  /// Whether Time/End is left out, or 'none'.
  bool is_steady() const;
  bool flag(const std::string &entry) const { return text(entry) == "true"; }
  /// The items of a list, or the one value: whole numbers in rising order, or indices of choices.
  std::vector<unsigned> items(const std::string &entry) const;

  /// Returns so many formulas with ';' between them. A single 0 stands for all of them.
  std::vector<Expression> components(const std::string &entry, std::size_t count) const;
  std::optional<Expression> formula(const std::string &entry) const;
  /// For an entry that always has a value.
  Expression required_formula(const std::string &entry) const;
  std::optional<Vec3<Expression>> vector(const std::string &entry) const;
  /// These are for starts and exact solutions, which are known before there is a mesh.
  std::optional<Expression> known_formula(const std::string &entry) const;
  std::optional<Vec3<Expression>> known_vector(const std::string &entry) const;
  std::optional<double> number(const std::string &entry) const;
  /// For an entry that always has a value.
  double required_number(const std::string &entry) const;
  std::optional<unsigned> counting_number(const std::string &entry) const;
  std::optional<Point> point(const std::string &entry) const;
  /// "x; y; z, x; y; z"
  std::vector<Point> points(const std::string &entry) const;
  /// "a = formula; b = formula", which may use the further names.
  std::map<std::string, Expression>
  named_formulas(const std::string &entry, const std::map<std::string, Expression> &further) const;
  std::vector<double> numbers(const std::string &entry, std::size_t count) const;
  /// The numbers, with commas between them, between these bytes of the value.
  std::vector<double> number_list(const std::string &entry, std::size_t begin,
                                  std::size_t end) const;
  /// Equal for two values of the sweep only if all entries of the section mean the same.
  std::string identity() const;
  std::vector<std::string> defined_constants() const { return definitions.constants(); }

  [[noreturn]] void refuse(const std::string &entry, const std::string &cause,
                           std::size_t offset = 0) const;
  void refuse_variables(const std::string &entry, const Expression &formula) const;
  void note(const std::string &entry, const std::string &remark) const;

private:
  std::vector<Expression> formulas(const std::string &entry, std::size_t count) const;
  std::vector<double> constants(const std::string &entry,
                                const std::vector<Expression> &formulas) const;
  void check_time(const std::string &entry, const Expression &formula) const;
  void check_known(const std::string &entry, const Expression &formula) const;
  bool is_number_list(const std::string &text) const;
  const Entry &declaration(const std::string &entry) const;

  Parameters &parameters;
  std::string section;
  /// The last line of each error: the value of the sweep, if there is one.
  std::string last_line;
  Definitions definitions;
};

} // namespace surflow::input
