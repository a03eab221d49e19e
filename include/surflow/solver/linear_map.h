#pragma once

#include <functional>

namespace surflow {

/// Sets the owned entries of `out` from those of `in`. Collective.
using LinearMap = std::function<void(const double *in, double *out)>;

} // namespace surflow
