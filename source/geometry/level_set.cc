#include <surflow/base/host.h>
#include <surflow/geometry/level_set.h>

#include <algorithm>
#include <limits>
#include <mutex>

namespace surflow {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

/// The derivatives from one order to another, in the sequence of derivative_index.
std::vector<Expression> partial_derivatives(const Expression &formula, unsigned lowest,
                                            unsigned highest) {
  std::vector<Expression> all{formula};
  for (unsigned order = 1; order <= highest; ++order)
    for (unsigned i = order + 1; i-- > 0;)
      for (unsigned k = 0; i + k <= order; ++k) {
        const unsigned j = order - i - k;
        all.push_back(k > 0   ? all[derivative_index(i, j, k - 1)].derivative(2)
                      : j > 0 ? all[derivative_index(i, j - 1, k)].derivative(1)
                              : all[derivative_index(i - 1, j, k)].derivative(0));
      }
  return {all.begin() + derivative_index(lowest, 0, 0), all.end()};
}

double magnitude(const Interval &interval) {
  return std::max(std::abs(interval.lower), std::abs(interval.upper));
}

bool excludes_zero(const Interval &interval) {
  return interval.lower > 0 || interval.upper < 0;
}

Interval dot(const Point &weights, const std::array<Interval, 3> &terms) {
  Interval sum;
  for (unsigned axis = 0; axis < 3; ++axis) {
    const double a = weights[axis] * terms[axis].lower;
    const double b = weights[axis] * terms[axis].upper;
    if (!std::isfinite(a + b))
      return {-infinity, infinity};
    sum = {sum.lower + std::min(a, b), sum.upper + std::max(a, b)};
  }
  return sum;
}

class FormulaLevelSet final : public LevelSet {
public:
  explicit FormulaLevelSet(const Expression &formula)
      : formula(formula), value({formula}), gradient(partial_derivatives(formula, 1, 1)),
        hessian(partial_derivatives(formula, 2, 2)) {}

  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override {
    check_interruption();
    // High orders are slow to compile, and many runs never need them.
    std::call_once(compiled.at(order),
                   [&] { up_to_order[order].emplace(partial_derivatives(formula, 0, order)); });
    up_to_order[order]->evaluate(points, n, {}, derivatives);
  }

  bool may_vanish(const Box &box) const override {
    if (excludes_zero(value.bounds(box)[0]))
      return false;

    std::array<Point, 9> points{};
    for (unsigned i = 0; i < 8; ++i)
      for (unsigned axis = 0; axis < 3; ++axis)
        points[i][axis] = ((i >> axis) & 1U) != 0 ? box.upper[axis] : box.lower[axis];
    const Point center = points[8] = box.center();
    std::array<double, 9> samples{};
    value.evaluate(points.data(), points.size(), {}, samples.data());
    const auto [lowest, highest] = std::minmax_element(samples.begin(), samples.end());
    if (!excludes_zero({*lowest, *highest}) || !std::isfinite(samples[8]))
      return true;

    // The mean-value form |φ − φ(c)| ≤ Σ max|∂ᵢφ| rᵢ is the tighter one on small boxes.
    const std::vector<Interval> slopes = gradient.bounds(box);
    double change = 0;
    for (unsigned axis = 0; axis < 3; ++axis)
      change += magnitude(slopes[axis]) * (box.upper[axis] - box.lower[axis]) / 2;
    if (!excludes_zero({samples[8] - change, samples[8] + change}))
      return true;
    const Interval at_center = value.bounds({center, center})[0];
    const Interval range{at_center.lower - change, at_center.upper + change};
    // Samples outside the range show a jump, as of `if`, across which the form does not hold.
    return !excludes_zero(range) || *lowest < range.lower || *highest > range.upper;
  }

  std::optional<Interval> slope_bounds(const Box &box, const Point &direction) const override {
    const std::vector<Interval> g = gradient.bounds(box);
    const Interval plain = dot(direction, {g[0], g[1], g[2]});
    if (excludes_zero(plain))
      return plain;

    const std::vector<Interval> h = hessian.bounds(box);
    const Point radius = 0.5 * (box.upper - box.lower);
    const double change = radius[0] * magnitude(dot(direction, {h[0], h[1], h[2]})) +
                          radius[1] * magnitude(dot(direction, {h[1], h[3], h[4]})) +
                          radius[2] * magnitude(dot(direction, {h[2], h[4], h[5]}));
    const Point center = box.center();
    Point at_center{};
    gradient.evaluate(&center, 1, {}, at_center.entries.data());
    const double slope = dot(direction, at_center);
    if (!std::isfinite(slope + change))
      return plain;
    return Interval{std::max(plain.lower, slope - change), std::min(plain.upper, slope + change)};
  }

private:
  Expression formula;
  Program value;
  Program gradient;
  Program hessian;
  mutable std::array<std::optional<Program>, max_level_set_order + 1> up_to_order;
  mutable std::array<std::once_flag, max_level_set_order + 1> compiled;
};

class ScaledLevelSet final : public LevelSet {
public:
  ScaledLevelSet(std::shared_ptr<const LevelSet> original, double factor)
      : original(std::move(original)), factor(factor) {}

  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override {
    original->evaluate(points, n, order, derivatives);
    std::for_each_n(derivatives, n_derivatives(order) * n, [s = factor](double &d) { d *= s; });
  }

  bool may_vanish(const Box &box) const override { return original->may_vanish(box); }
  bool is_surely_smooth() const override { return original->is_surely_smooth(); }

  std::optional<Interval> slope_bounds(const Box &box, const Point &direction) const override {
    return original->slope_bounds(box, factor * direction);
  }

private:
  std::shared_ptr<const LevelSet> original;
  double factor;
};

} // namespace

std::shared_ptr<const LevelSet> formula_level_set(const Expression &formula) {
  return std::make_shared<FormulaLevelSet>(formula);
}

std::shared_ptr<const LevelSet> scaled_level_set(std::shared_ptr<const LevelSet> level_set,
                                                 double factor) {
  return std::make_shared<ScaledLevelSet>(std::move(level_set), factor);
}

} // namespace surflow
