#include <surflow/geometry/rims.h>

#include <limits>

namespace surflow {

Height height_of(const SmoothFunction &function, const Point &point) {
  std::array<double, n_derivatives(1)> d{};
  function.evaluate(&point, 1, 1, d.data());
  // Smooth formulas in polar coordinates have derivatives 0/0 right on their axis.
  if (!std::isfinite(d[1] + d[2] + d[3])) {
    const double value = d[0];
    const Point beside = point + 1e-9 * norm(point) * Point{0.48, 0.6, 0.64};
    function.evaluate(&beside, 1, 1, d.data());
    d[0] = value;
  }
  return {d[0], {d[1], d[2], d[3]}};
}

std::optional<Point> common_zero(const Geometry &geometry, const HeightFunction &first,
                                 const HeightFunction &second, const Point &start, double reach) {
  const double round_off = 64 * std::numeric_limits<double>::epsilon() * norm(start);
  Point x = start;
  for (unsigned iteration = 0; iteration < 30; ++iteration) {
    const auto [f, a] = height_of(geometry, x);
    const auto [g, b] = first(x);
    const auto [h, c] = second(x);
    // Newton's step, by Cramer's rule.
    const Point step =
        -1 / dot(a, cross(b, c)) * (f * cross(b, c) + g * cross(c, a) + h * cross(a, b));
    x += norm(step) > reach / 2 ? reach / 2 * normalized(step) : step;
    if (!(norm(x - start) <= reach))
      return {};
    // A formula with much cancellation is too noisy for the tolerance of the first iterations.
    if (norm(step) <= (iteration < 15 ? 1e-8 : 1e-5) * reach + round_off)
      return x;
  }
  return {};
}

std::optional<Point> point_on_curve(const Geometry &geometry, const RimCurve &curve,
                                    const Point &start, const Point &chord) {
  const auto plane = [&](const Point &x) { return Height{dot(chord, x - start), chord}; };
  return common_zero(geometry, curve.height, plane, start, norm(chord));
}

Point tangent_of(const RimCurve &curve, const Point &point, const Point &normal) {
  return normalized(cross(normal, curve.height(point).gradient));
}

} // namespace surflow
