#include <surflow/formula/expression.h>
#include <surflow/geometry/local_shape.h>

#include <algorithm>

namespace surflow {
namespace {

LocalShape shape_from(const double *derivatives, std::size_t stride) {
  LocalShape shape;
  const Point gradient{derivatives[stride], derivatives[2 * stride], derivatives[3 * stride]};
  shape.slope = norm(gradient);
  shape.normal = (1 / shape.slope) * gradient;
  for (unsigned i = 0; i < 6; ++i)
    shape.hessian.entries[i] = derivatives[(4 + i) * stride] / shape.slope;

  const Tangents t(shape.normal);
  const double w11 = dot(t.first, shape.hessian * t.first);
  const double w12 = dot(t.first, shape.hessian * t.second);
  const double w22 = dot(t.second, shape.hessian * t.second);
  shape.gaussian = w11 * w22 - w12 * w12;
  shape.weingarten_trace = w11 + w22;
  return shape;
}

} // namespace

double LocalShape::max_curvature() const {
  const double mean = weingarten_trace / 2;
  return std::abs(mean) + std::sqrt(std::max(mean * mean - gaussian, 0.0));
}

Point LocalShape::turn(const Point &step) const {
  const Point change = hessian * step;
  return change - dot(change, normal) * normal;
}

std::vector<LocalShape> local_shapes(const Geometry &geometry, const std::vector<Point> &points) {
  constexpr std::size_t block = 256;
  std::vector<LocalShape> shapes(points.size());
  std::vector<double> derivatives(n_derivatives(2) * std::min(block, points.size()));
  for (std::size_t first = 0; first < points.size(); first += block) {
    const std::size_t n = std::min(block, points.size() - first);
    geometry.evaluate(&points[first], n, 2, derivatives.data());
    for (std::size_t i = 0; i < n; ++i)
      shapes[first + i] = shape_from(&derivatives[i], n);
  }

  // Smooth formulas in polar coordinates have derivatives 0/0 right on their axis.
  for (std::size_t i = 0; i < points.size(); ++i)
    if (!std::isfinite(shapes[i].gaussian)) {
      const Point beside = points[i] + 1e-9 * norm(points[i]) * Point{0.48, 0.6, 0.64};
      geometry.evaluate(&beside, 1, 2, derivatives.data());
      shapes[i] = shape_from(derivatives.data(), 1);
    }
  return shapes;
}

std::vector<double> values(const Geometry &geometry, const std::vector<Point> &points) {
  std::vector<double> result(points.size());
  if (!points.empty())
    geometry.evaluate(points.data(), points.size(), 0, result.data());
  return result;
}

} // namespace surflow
