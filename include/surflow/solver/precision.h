#pragma once

#include <surflow/discretization/fields/space.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/linear_map.h>

namespace surflow {

/// A map between two spaces, for vectors of another precision than its own. It can work in place.
template <class Number, class Own>
LinearMap<VectorOf<Number>> in_precision(LinearMap<VectorOf<Own>> map, const Space &to,
                                         const Space &from) {
  if constexpr (std::is_same_v<Number, Own>)
    return map;
  else
    return [map = std::move(map), image = to.make_vector<Own>(), given = from.make_vector<Own>()](
               VectorOf<Number> &out, const VectorOf<Number> &in) mutable {
      std::copy(in.begin(), in.end(), given.begin());
      map(image, given);
      std::copy(image.begin(), image.end(), out.begin());
    };
}

} // namespace surflow
