#pragma once

#include "threshold.h"

namespace surflow::surface_files {

/// The body within the outer wall or the middle of a hollow shell, in an image that was
/// thresholded. Empty if there is no such shell.
std::optional<Image> body_of_shell(const Image &image, const Thresholded &cut, Walls walls,
                                   Log &log);

} // namespace surflow::surface_files
