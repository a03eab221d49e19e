#pragma once

#include <surflow/discretization/quadrature/point_group.h>
#include <surflow/formula/expression.h>

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace surflow {

/// A function on the surface that a form reads at its quadrature points, such as a viscosity or a
/// force. It is a constant, or it is evaluated on whole groups of points.
class Coefficient {
public:
  /// Component c at pack q of the group is entry c * group.size() + q of the result.
  using Function = std::function<std::vector<Pack>(const PointGroup &)>;

  struct Origin {
    /// These tell the user which input is at fault.
    std::string entry;
    std::string name;
    /// The formulas behind it, if any, which tell where it may have narrow features.
    std::vector<Expression> formulas = {};
    /// It may jump although these formulas do not show that, as data do between regions.
    bool hides_jump = false;
  };

  Coefficient(double constant) : value(constant) {}
  Coefficient(double constant, Origin origin) : value(constant), source(std::move(origin)) {}
  /// The function gets the positions, and the further bits of `needs` that `geometry` has.
  Coefficient(unsigned n_components, unsigned geometry, Function function, Origin origin);

  unsigned n_components() const { return components; }
  unsigned geometry() const { return needed; }
  const std::optional<double> &constant() const { return value; }
  const Origin &origin() const { return source; }

  /// Throws InputError, on this rank alone, if a value is not finite.
  std::vector<Pack> evaluate(const PointGroup &group) const;
  std::vector<Pack> evaluate_unchecked(const PointGroup &group) const;

  /// factor · this + offset
  Coefficient scaled(double factor, double offset = 0) const;
  /// f(a, b, ...) of scalar coefficients, point by point. It is a constant if they all are.
  static Coefficient combined(const std::vector<Coefficient> &parts,
                              const std::function<Pack(const Pack *)> &f);
  /// Whether it is known to vanish everywhere.
  bool is_zero() const;

private:
  std::optional<double> value;
  unsigned components = 1;
  unsigned needed = 0;
  Function function;
  Origin source;
};

/// The values of a form's coefficients on one group of points. Their components are numbered in a
/// row. A constant takes one pack and is not evaluated, so it fits any group.
template <class Number>
class CoefficientValues {
public:
  CoefficientValues() = default;
  /// On the n_parts<Number> parts of a group.
  CoefficientValues(const std::vector<Coefficient> &coefficients, const PointGroup *parts);

  PackOf<Number> at(unsigned component, unsigned q) const {
    return values[rows[component].first + q * rows[component].stride];
  }

private:
  struct Row {
    std::size_t first;
    std::size_t stride;
  };

  std::vector<Row> rows;
  std::vector<PackOf<Number>> values;
};

} // namespace surflow
