#include "supplied_values.h"

#include <surflow/formula/supplied_function.h>
#include <surflow/geometry/surface.h>

#include <tuple>

namespace surflow {

namespace {

/// All points share one time.
double time_of(const Program::Call &call, const std::vector<Point> &points, const double *fields) {
  if (const std::optional<double> time = call.time.constant())
    return *time;
  std::vector<double> times(points.size());
  Program({call.time}).evaluate(points.data(), points.size(), {nullptr, fields}, times.data());
  return times[0];
}

/// Derivatives are central differences, which keep about ten digits.
std::vector<double> values_of(const Program::Call &call, const Geometry &geometry, double size,
                              std::vector<Point> points, double time) {
  const unsigned n_components = call.part == 0 ? 1 : 3;
  const auto evaluate = [&] {
    return call.function->evaluate(points, normals(geometry, points), time, n_components);
  };
  if (call.derivative == 0)
    return evaluate();
  const double step = 3e-6 * size;
  const std::size_t n = points.size();
  points.resize(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    points[n + i] = points[i];
    points[i][call.derivative - 1] += step;
    points[n + i][call.derivative - 1] -= step;
  }
  std::vector<double> values = evaluate();
  for (std::size_t i = 0; i < n * n_components; ++i)
    values[i] = (values[i] - values[n * n_components + i]) / (2 * step);
  return values;
}

} // namespace

void evaluate_calls(const std::vector<Program::Call> &calls, const Geometry &geometry, double size,
                    const std::vector<Point> &points, const double *fields,
                    std::vector<double> &rows) {
  const std::size_t n = points.size();
  rows.resize((calls.back().row + 1) * n);
  // The components of a vector come from one evaluation.
  std::map<std::tuple<const SuppliedFunction *, bool, unsigned, double>, std::vector<double>> known;
  for (const Program::Call &call : calls) {
    const double time = time_of(call, points, fields);
    std::vector<double> &values =
        known[{call.function.get(), call.part > 0, call.derivative, time}];
    if (values.empty())
      values = values_of(call, geometry, size, points, time);
    for (std::size_t i = 0; i < n; ++i)
      rows[call.row * n + i] = call.part == 0 ? values[i] : values[3 * i + call.part - 1];
  }
}

} // namespace surflow
