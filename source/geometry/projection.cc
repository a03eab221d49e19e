#include <surflow/geometry/level_set.h>
#include <surflow/geometry/local_shape.h>

#include <algorithm>
#include <limits>

namespace surflow {
namespace {

constexpr std::size_t block_size = 256;
constexpr unsigned max_iterations = 40;

/// Newton's method for y + λ∇φ(y) = x, φ(y) = 0, on a block of points x.
class Projector {
public:
  Projector(const LevelSet &level_set, double size) : level_set(level_set), size(size) {}

  /// Appends the indices of the points that fail.
  void project(std::vector<Point> &points, std::size_t first, std::vector<std::size_t> &failed) {
    n = std::min(block_size, points.size() - first);
    for (std::size_t i = 0; i < n; ++i) {
      index[i] = first + i;
      current[i] = points[first + i];
      for (unsigned axis = 0; axis < 3; ++axis)
        offset[axis][i] = 0;
    }
    for (unsigned iteration = 0; iteration < max_iterations && n > 0; ++iteration) {
      level_set.evaluate(current.data(), n, 2, derivatives.data());
      compute_steps();
      // A formula with much cancellation is too noisy for the tolerance of the first iterations.
      take_steps(points, iteration < max_iterations / 2 ? 1e-8 : 1e-6);
    }
    failed.insert(failed.end(), index.begin(), index.begin() + n);
  }

private:
  using Column = std::array<double, block_size>;

  /// The step is -φ/|∇φ| along the normal, and solves P (I + λ∇²φ) step = P (x − y) across it.
  /// Free of branches, so that it is vectorised.
  void compute_steps() {
    const std::size_t m = n;
    const double *d = derivatives.data();
#pragma GCC ivdep
    for (std::size_t i = 0; i < m; ++i) {
      const Point gradient{d[m + i], d[2 * m + i], d[3 * m + i]};
      const SymmetricMatrix hessian{
          {d[4 * m + i], d[5 * m + i], d[6 * m + i], d[7 * m + i], d[8 * m + i], d[9 * m + i]}};
      const double inverse_slope = 1 / norm(gradient);
      const Point normal = inverse_slope * gradient;
      const Tangents t(normal);
      const Point to_start{offset[0][i], offset[1][i], offset[2][i]};
      const double lambda = dot(to_start, normal) * inverse_slope;
      const double along = -d[i] * inverse_slope;

      const Point h1 = hessian * t.first;
      const Point h2 = hessian * t.second;
      const double a11 = 1 + lambda * dot(h1, t.first);
      const double a12 = lambda * dot(h1, t.second);
      const double a22 = 1 + lambda * dot(h2, t.second);
      const double r1 = dot(to_start, t.first) - lambda * along * dot(h1, normal);
      const double r2 = dot(to_start, t.second) - lambda * along * dot(h2, normal);
      const double inverse_determinant = 1 / (a11 * a22 - a12 * a12);
      const Point full = along * normal + inverse_determinant * (a22 * r1 - a12 * r2) * t.first +
                         inverse_determinant * (a11 * r2 - a12 * r1) * t.second;
      step[0][i] = full[0];
      step[1][i] = full[1];
      step[2][i] = full[2];
      const Point h3 = hessian * normal;
      bending_squared[i] =
          (dot(h1, h1) + dot(h2, h2) + dot(h3, h3)) * inverse_slope * inverse_slope;
    }
  }

  /// A step of `tolerance` times the length on which φ bends leaves an error of its square.
  void take_steps(std::vector<Point> &points, double tolerance) {
    constexpr double round_off = 8 * std::numeric_limits<double>::epsilon();
    std::size_t kept = 0;
    for (std::size_t i = 0; i < n; ++i) {
      Point move{step[0][i], step[1][i], step[2][i]};
      const double squared = dot(move, move);
      const double relative = squared * std::max(bending_squared[i], 1 / (size * size));
      if (relative <= tolerance * tolerance ||
          squared <= round_off * round_off * dot(current[i], current[i])) {
        points[index[i]] = current[i] + move;
        continue;
      }
      if (!std::isfinite(squared)) // As on the axis of polar coordinates: step off it.
        move = (1e-10 * size + round_off * norm(current[i])) * Point{0.48, 0.6, 0.64};
      else if (squared > size * size || (keeps_to_sheet && relative > 0.25))
        move = (keeps_to_sheet ? 0.5 / std::sqrt(relative) : size / std::sqrt(squared)) * move;
      index[kept] = index[i];
      current[kept] = current[i] + move;
      for (unsigned axis = 0; axis < 3; ++axis)
        offset[axis][kept] = points[index[kept]][axis] - current[kept][axis];
      ++kept;
    }
    n = kept;
  }

  const LevelSet &level_set;
  double size;
  /// Steps are then short beside the length on which φ bends, so that none jumps to another sheet.
  bool keeps_to_sheet = level_set.is_surely_smooth();
  /// The first n entries of each array belong to the points that have not converged.
  std::size_t n = 0;
  std::array<std::size_t, block_size> index{};
  std::array<Point, block_size> current{};
  std::array<Column, 3> offset{};
  std::array<Column, 3> step{};
  Column bending_squared{};
  std::array<double, n_derivatives(2) * block_size> derivatives{};
};

/// Follows the gradient to the zero set, in steps that are short beside the length on which φ
/// bends. Unlike Newton's method, that also works beyond the centre of curvature.
bool descend(const LevelSet &level_set, double size, Point &point) {
  Point x = point;
  for (unsigned iteration = 0; iteration < 5 * max_iterations; ++iteration) {
    std::array<double, n_derivatives(2)> d{};
    level_set.evaluate(&x, 1, 2, d.data());
    const Point gradient{d[1], d[2], d[3]};
    const Point normal = normalized(gradient);
    const double bending = norm(SymmetricMatrix{{d[4], d[5], d[6], d[7], d[8], d[9]}} * normal);
    const double longest = std::min(norm(gradient) / bending, 0.1 * size);
    const double step = std::clamp(d[0] / norm(gradient), -longest, longest);
    x -= step * normal;
    if (std::abs(d[0]) < 1e-10 * size * norm(gradient)) {
      point = x;
      return true;
    }
  }
  return false;
}

} // namespace

std::vector<std::size_t> LevelSet::try_to_project(double size, std::vector<Point> &points) const {
  std::vector<std::size_t> failed;
  Projector projector(*this, size);
  for (std::size_t first = 0; first < points.size(); first += block_size)
    projector.project(points, first, failed);
  if (is_surely_smooth())
    failed.erase(std::remove_if(failed.begin(), failed.end(),
                                [&](std::size_t i) { return descend(*this, size, points[i]); }),
                 failed.end());
  return failed;
}

} // namespace surflow
