#pragma once

#include <surflow/discretization/quadrature/point_group.h>

namespace surflow {

/// How a kernel's test component answers one trial component: a weighted 3 × 3 matrix at each
/// point.
template <class Number>
struct FieldCoupling {
  using Jet = JetOf<Number>;
  using Pack = PackOf<Number>;

  Jet response(std::size_t q, const Jet &u) const {
    const Jet &a = columns[0][q];
    const Jet &b = columns[1][q];
    const Jet &c = columns[2][q];
    const auto mixed = [&u](Pack x, Pack y, Pack z) {
      return u.value * x + u.gradient[0] * y + u.gradient[1] * z;
    };
    return {mixed(a.value, b.value, c.value),
            {mixed(a.gradient[0], b.gradient[0], c.gradient[0]),
             mixed(a.gradient[1], b.gradient[1], c.gradient[1])}};
  }

  /// The responses to a unit value and to each unit derivative.
  std::array<const Jet *, 3> columns;
};

} // namespace surflow
