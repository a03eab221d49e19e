#include <surflow/base/precondition.h>
#include <surflow/model/state.h>

#include <algorithm>

namespace surflow {

std::vector<Element> elements_of(const std::vector<NamedField> &fields) {
  std::vector<Element> elements(fields.size());
  std::transform(fields.begin(), fields.end(), elements.begin(), std::mem_fn(&NamedField::element));
  return elements;
}

std::optional<Row> Row::of_field(const NamedField &field, unsigned first, unsigned row) {
  const unsigned index = row / rows_per_variable;
  const unsigned part = row % rows_per_variable;
  const bool is_velocity = field.variable == variable::velocity;
  const bool is_vector = field.element.n_components == 3;
  Row made;
  if (is_velocity && !is_vector) {
    if (index >= 3 || part > 0)
      return {};
    // n_h × ∇ψ is ∂₁ψ t₂ - ∂₂ψ t₁.
    made.slopes = {{first, 0, 1, index, 1}, {first, 1, 0, index, -1}};
  } else if (const unsigned c = index - field.variable; c < field.element.n_components) {
    if (part == 0)
      made.value = first + c;
    else
      made.slopes = {{first + c, 0, 0, part - 1, 1}, {first + c, 1, 1, part - 1, 1}};
  } else if (is_velocity && is_of_velocity_gradient(row)) {
    // These are t₂·∂₁u ∓ t₁·∂₂u for vorticity and shear, and else t₁·∂₁u ± t₂·∂₂u.
    const unsigned tangent = index == variable::vorticity || index == variable::shear + 1 ? 1 : 0;
    const float sign = index == variable::vorticity || index == variable::shear ? -1 : 1;
    for (unsigned axis = 0; axis < 3; ++axis)
      made.slopes.insert(made.slopes.end(), {{first + axis, 0, tangent, axis, 1},
                                             {first + axis, 1, 1 - tangent, axis, sign}});
  } else {
    return {};
  }
  return made;
}

std::optional<Row> Row::among(const std::vector<NamedField> &fields, unsigned row) {
  std::optional<Row> found;
  // A later field wins, so that a vorticity of its own goes before that of the velocity.
  for (unsigned f = 0, first = 0; f < fields.size(); first += fields[f++].element.n_components)
    if (std::optional<Row> own = of_field(fields[f], first, row)) {
      own->field = f;
      found = own;
    }
  return found;
}

RowValues::RowValues(const State &state, const std::set<unsigned> &rows)
    : rows(rows.begin(), rows.end()) {
  std::vector<NamedField> all;
  for (const auto &[index, field] : state.fields)
    all.push_back({index, field.space().element()});
  std::map<unsigned, unsigned> places;
  for (const unsigned row : rows) {
    std::optional<Row> &own = of_jets.emplace_back(Row::among(all, row));
    require(own || (row >= row_of(variable::conormal) && row < row_of(variable::species)),
            "a field for each variable of a formula");
    if (!own)
      continue;
    const NamedField &field = all[own->field];
    if (places.emplace(field.variable, fields.size()).second)
      fields.emplace_back(state.fields.at(field.variable));
    own = Row::among({field}, row).value_or(Row());
    own->field = places.at(field.variable);
  }
}

std::vector<Pack> RowValues::on(const PointGroup &group) {
  std::vector<const Jet *> jets;
  jets.reserve(fields.size());
  for (FieldJets &field : fields)
    jets.push_back(field.on(group).data());
  const std::size_t n = group.size();
  std::vector<Pack> values(rows.size() * n);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (const std::optional<Row> &row = of_jets[i]) {
      row->add_values(group, jets[row->field], &values[i * n]);
      continue;
    }
    const unsigned index = rows[i] / rows_per_variable;
    const std::vector<Frame> &frames =
        index < variable::discrete_conormal ? group.rim_frame : group.frame;
    for (std::size_t q = 0; q < n; ++q)
      values[i * n + q] = index == variable::cell_size
                              ? group.cell_size
                              : frames[q].tangent[0][(index - variable::conormal) % 3];
  }
  return values;
}

} // namespace surflow
