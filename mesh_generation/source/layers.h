#pragma once

#include "cube_sampler.h"

namespace surflow::meshing {

/// If the cube holds nothing but parallel sheets, flat enough to be told apart without splitting
/// it, the least gap between them. Sheets a gap t apart then need cubes of √(t/κ), and not of t.
std::optional<double> gap_between_layers(const CubeSampler &sampler, const SampledCube &cube);

} // namespace surflow::meshing
