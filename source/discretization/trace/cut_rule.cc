#include <surflow/discretization/trace/cut_rule.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/non_matching/quadrature_generator.h>

namespace surflow {

namespace {

class TrilinearFunction : public dealii::Function<3> {
public:
  /// The generator's tolerances are absolute, so it gets values of size one.
  void set(const Trilinear &values) {
    const auto [lowest, highest] = std::minmax_element(values.corner.begin(), values.corner.end());
    for (unsigned v = 0; v < 8; ++v)
      level.corner[v] = values.corner[v] / (*highest - *lowest);
  }

  double value(const dealii::Point<3> &x, const unsigned) const override {
    return level.value({x[0], x[1], x[2]});
  }

  dealii::Tensor<1, 3> gradient(const dealii::Point<3> &x, const unsigned) const override {
    const Point g = level.gradient({x[0], x[1], x[2]});
    return dealii::Point<3>(g[0], g[1], g[2]);
  }

  /// The gradient is linear along each axis, so a unit difference is exact.
  dealii::SymmetricTensor<2, 3> hessian(const dealii::Point<3> &x, const unsigned) const override {
    const Point here = level.gradient({x[0], x[1], x[2]});
    const Point along_x = level.gradient({x[0] + 1, x[1], x[2]}) - here;
    dealii::SymmetricTensor<2, 3> result;
    result[0][1] = along_x[1];
    result[0][2] = along_x[2];
    result[1][2] = level.gradient({x[0], x[1] + 1, x[2]})[2] - here[2];
    return result;
  }

private:
  Trilinear level;
};

} // namespace

struct CutRule::Generator {
  explicit Generator(unsigned n_points) : rules(dealii::QGauss<1>(n_points)), generator(rules) {}

  /// The generator keeps a pointer to these.
  dealii::hp::QCollection<1> rules;
  dealii::NonMatching::QuadratureGenerator<3> generator;
  TrilinearFunction function;
  dealii::BoundingBox<3> cube{{dealii::Point<3>(), dealii::Point<3>(1, 1, 1)}};
};

CutRule::CutRule(unsigned points_per_direction)
    : generator(std::make_unique<Generator>(points_per_direction)) {}

CutRule::~CutRule() = default;

void CutRule::generate(const Trilinear &level) {
  generator->function.set(level);
  generator->generator.generate(generator->function, generator->cube);
  const auto &rule = generator->generator.get_surface_quadrature();
  weights = rule.get_weights();
  points.clear();
  for (const dealii::Point<3> &x : rule.get_points())
    points.push_back({x[0], x[1], x[2]});
}

const CutRules::OfCell &CutRules::of(unsigned cell) {
  if (cells[cell].points.empty()) {
    rule.generate(mesh.level[cell]);
    cells[cell] = {rule.points, rule.weights};
  }
  return cells[cell];
}

Point CutRule::normal(unsigned q) const {
  const dealii::Tensor<1, 3> &n = generator->generator.get_surface_quadrature().normal_vector(q);
  return {n[0], n[1], n[2]};
}

} // namespace surflow
