#pragma once

#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/formula/variables.h>

#include <map>
#include <optional>

namespace surflow {

class Discretization;

/// A finite element field under the number of its first variable. A scalar field that stands for
/// the velocity is a stream function.
struct NamedField {
  unsigned variable;
  Element element;
};

std::vector<Element> elements_of(const std::vector<NamedField> &fields);

/// One row of a variable, as a linear function of the jets of some fields. The jets of component c
/// at pack q are entry c * group.size() + q.
class Row {
public:
  /// Returns nothing if these fields do not tell the row.
  static std::optional<Row> among(const std::vector<NamedField> &fields, unsigned row);

  /// This is the place of its field among them.
  unsigned field = 0;

  template <class Number>
  void add_values(const PointGroupOf<Number> &group, const JetOf<Number> *jets,
                  PackOf<Number> *values) const {
    for_each_weight(group, jets,
                    [&](unsigned q, PackOf<Number> weight, const PackOf<Number> &part) {
                      values[q] += weight * part;
                    });
  }

  /// The transpose tells what multiples of a test function's row add to the factors of its jets.
  template <class Number>
  void add_factors(const PointGroupOf<Number> &group, Number scale, const PackOf<Number> *factors,
                   JetOf<Number> *jets) const {
    for_each_weight(group, jets, [&](unsigned q, PackOf<Number> weight, PackOf<Number> &part) {
      part += scale * weight * factors[q];
    });
  }

private:
  /// A derivative of a component along the frame, times ± one coordinate of a tangent.
  struct Slope {
    unsigned component;
    unsigned direction;
    unsigned tangent;
    unsigned axis;
    float sign;
  };

  static std::optional<Row> of_field(const NamedField &field, unsigned first, unsigned row);

  template <class Number, class AnyJet, class Visit>
  void for_each_weight(const PointGroupOf<Number> &group, AnyJet *jets, const Visit &visit) const {
    const std::size_t size = group.size();
    for (unsigned q = 0; value && q < size; ++q)
      visit(q, PackOf<Number>{} + 1, jets[*value * size + q].value);
    for (const auto &[component, direction, tangent, axis, sign] : slopes)
      for (unsigned q = 0; q < size; ++q)
        visit(q, static_cast<Number>(sign) * group.frame[q].tangent[tangent][axis],
              jets[component * size + q].gradient[direction]);
  }

  /// The row is the value of this component, or the sum of the slopes.
  std::optional<unsigned> value;
  std::vector<Slope> slopes;
};

/// The solution at one time, as formulas see it. Without fields, stand-ins take their place.
struct State {
  double time = 0;
  /// The key is the number of the field's first variable.
  std::map<unsigned, NodalField> fields = {};
  /// Integrals are over its Γ_h. Without one, they are roughly those over the exact surface.
  const Discretization *discretization = nullptr;
};

/// The values of some rows in a state.
class RowValues {
public:
  RowValues(const State &state, const std::set<unsigned> &rows);

  /// Row i at pack q is entry i * group.size() + q.
  std::vector<Pack> on(const PointGroup &group);

private:
  std::vector<unsigned> rows;
  /// A row of the geometry has none.
  std::vector<std::optional<Row>> of_jets;
  std::vector<FieldJets> fields;
};

} // namespace surflow
