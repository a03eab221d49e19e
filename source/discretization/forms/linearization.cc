#include "linearization.h"

#include <limits>

namespace surflow {

namespace {

/// The value and the two derivatives.
constexpr std::size_t parts = 3;

template <class AnyJet>
auto &part_of(AnyJet &jet, unsigned part) {
  return part == 0 ? jet.value : jet.gradient[part - 1];
}

} // namespace

template <class Number>
Linearization<Number>::Linearization(const DiscreteForm<Number> &form)
    : form(form), n_components(form.test.components().size()) {
  require(form.form.trial == form.form.test, "the same trial and test fields in a matrix");
}

template <class Number>
const PointGroupOf<Number> &Linearization<Number>::select(unsigned index) {
  const PointGroup &group = form.quadrature->select(index);
  size = group.size();
  if (size == 0)
    return group;
  probe_kernel(group, form.coefficients(index, group));
  require(!form.form.is_symmetric || is_symmetric(group.cell_size),
          "a symmetric kernel in a symmetric form");
  tabulated.clear();
  return group;
}

template <class Number>
const JetOf<Number> *Linearization<Number>::basis(const FieldSet::Component &component) {
  std::vector<Jet> &jets = bases[component.degree];
  if (tabulated.insert(component.degree).second) {
    jets.resize((component.n_nodes + spare_rows) * size);
    form.quadrature->tabulate(component.degree, jets.data());
  }
  return jets.data();
}

template <class Number>
FieldCoupling<Number> Linearization<Number>::coupling(unsigned test, unsigned trial) const {
  const std::size_t stride = n_components * size;
  const Jet *first = &responses[trial * parts * stride + test * size];
  return {{first, first + stride, first + 2 * stride}};
}

template <class Number>
void Linearization<Number>::probe_kernel(const PointGroup &group,
                                         const CoefficientValues<Number> &coefficients) {
  const std::size_t stride = n_components * size;
  responses.resize(n_components * parts * stride);
  for (unsigned c = 0; c < n_components; ++c)
    for (unsigned part = 0; part < parts; ++part) {
      unit.assign(stride, Jet{});
      for (std::size_t q = 0; q < size; ++q)
        part_of(unit[c * size + q], part) = group.weight[q];
      form.form.kernel(group, coefficients, unit.data(), &responses[(c * parts + part) * stride]);
    }
}

/// Judged at the group's first points, and up to round-off.
template <class Number>
bool Linearization<Number>::is_symmetric(PackOf<Number> cell_size) const {
  // A derivative is about 1/h times a value, whatever the units.
  const auto entry = [&](unsigned row, unsigned column) {
    const auto unit_of = [&](unsigned i) {
      return i % parts == 0 ? PackOf<Number>{} + 1 : cell_size;
    };
    return part_of(*coupling(row / parts, column / parts).columns[column % parts], row % parts) /
           unit_of(row) / unit_of(column);
  };
  PackOf<Number> largest{};
  PackOf<Number> asymmetry{};
  for (unsigned i = 0; i < n_components * parts; ++i)
    for (unsigned j = 0; j <= i; ++j) {
      largest = pack_max(largest, pack_abs(entry(i, j)));
      asymmetry = pack_max(asymmetry, pack_abs(entry(i, j) - entry(j, i)));
    }
  return !any_positive(asymmetry - 4000 * std::numeric_limits<Number>::epsilon() * largest);
}

template class Linearization<double>;
template class Linearization<float>;

} // namespace surflow
