// SFEM on a geometry that is no level set.

#include "discretizations.h"
#include "model_solves.h"

#include <gtest/gtest.h>

namespace surflow {

namespace {

/// The unit sphere by its closest points. Its distance is known only in a thin shell.
class Shell : public Geometry {
public:
  void evaluate(const Point *points, std::size_t n, unsigned order,
                double *derivatives) const override {
    distance->evaluate(points, n, order, derivatives);
    for (std::size_t i = 0; i < n; ++i)
      if (std::abs(derivatives[i]) > 1e-3)
        for (unsigned d = 0; d < n_derivatives(order); ++d)
          derivatives[d * n + i] = NAN;
  }

  std::vector<std::size_t> try_to_project(double, std::vector<Point> &points) const override {
    for (Point &point : points)
      point = normalized(point);
    return {};
  }

private:
  std::shared_ptr<const LevelSet> distance =
      formula_level_set(parse_formula("sqrt(x^2 + y^2 + z^2) - 1"));
};

TEST(Geometries, SfemNeedsNoLevelSet) {
  const TestSurface sphere(sphere_level_set);
  Surface surface = sphere.surface();
  surface.geometry = std::make_shared<Shell>();
  const Model model = manufactured(surface);
  for (const Formulation formulation : {Formulation::taylor_hood, Formulation::stream_function}) {
    std::vector<double> errors;
    for (const unsigned refinements : {0, 1}) {
      const auto mesh = std::make_shared<SurfaceMesh>(surface, sphere.coarse_quads(), refinements,
                                                      Communicator());
      errors.push_back(solve(formulation, Sfem(surface, mesh, 2), model).velocity_error());
    }
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 3, 0.2);
  }
}

} // namespace

} // namespace surflow
