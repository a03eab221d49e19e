#pragma once

#include <surflow/formula/program.h>
#include <surflow/geometry/level_set.h>

namespace surflow {

/// Fills the rows of data that stand for a program's calls. `size` is that of the surface.
void evaluate_calls(const std::vector<Program::Call> &calls, const Geometry &geometry, double size,
                    const std::vector<Point> &points, const double *fields,
                    std::vector<double> &rows);

} // namespace surflow
