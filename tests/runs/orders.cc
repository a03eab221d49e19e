#include "run_helpers.h"

#include <cmath>

namespace surflow {

namespace {

const Entries biconcave = {
    "Surface/Level set=(0.96^2 + x^2 + y^2 + z^2)^3 - 8*0.96^2*(y^2 + z^2) - 0.95^4",
    "Surface/Bounding box=-5/3; -5/3; -5/3; 5/3; 5/3; 5/3"};

/// Every run that follows a coarser one must be within 0.3 of the paper's order, or above it.
void expect_optimal_orders(const Entries &entries, double pressure_h1_margin = 0.3) {
  const std::vector<RunResult> runs = run_on_first_mesh(entries + paper_solution);
  ASSERT_EQ(runs.size() % 2, 0U);
  for (std::size_t i = 1; i < runs.size(); i += 2) {
    const double k = runs[i].degree;
    const double pressure_degree = runs[i].formulation == "Taylor-Hood" ? k - 1 : k;
    const std::map<std::string, double> expected = {{"velocity_l2", k + 1},
                                                    {"velocity_h1", k},
                                                    {"pressure_l2", pressure_degree + 1},
                                                    {"pressure_h1", pressure_degree},
                                                    {"normal_velocity_l2", k + 1},
                                                    {"divergence_l2", k}};
    for (const auto &[name, order] : expected)
      EXPECT_GT(std::log2(six_measures(runs[i - 1])[name] / six_measures(runs[i])[name]),
                order - (name == "pressure_h1" ? pressure_h1_margin : 0.3))
          << name_of(runs[i]) << ": " << name;
  }
}

const Entries sfem = both_formulations + Entries{"Discretization/Degree=2, 3"};
const Entries trace = sfem + Entries{"Discretization/Method=TraceFEM"};
const Entries linear_stream_function = {"Discretization/Formulation=stream function",
                                        "Discretization/Degree=1"};

TEST(SfemOrders, Biconcave) {
  expect_optimal_orders(biconcave + sfem + Entries{"Discretization/Refinements=1, 2"});
}

TEST(SfemOrders, Ellipsoid) {
  expect_optimal_orders(ellipsoid + sfem + Entries{"Discretization/Refinements=1, 2"});
}

TEST(SfemOrders, HighDegrees) {
  expect_optimal_orders(ellipsoid + both_formulations +
                        Entries{"Discretization/Degree=4, 5", "Discretization/Refinements=0, 1"});
}

// No mesh is coarse enough to show their orders above round-off.
TEST(SfemOrders, TheHighestDegreesGainDigits) {
  const std::vector<RunResult> runs = run_on_first_mesh(
      biconcave + paper_solution + both_formulations + Entries{"Discretization/Degree=8, 10, 12"});
  ASSERT_EQ(runs.size(), 6U);
  for (std::size_t i = 1; i < runs.size(); ++i)
    if (runs[i].degree > 8) {
      EXPECT_LT(runs[i].errors.at("velocity_l2"), runs[i - 1].errors.at("velocity_l2") / 5)
          << name_of(runs[i]);
    }
}

TEST(SfemOrders, DivergentFlowOnATorus) {
  const std::vector<RunResult> runs =
      run_on_first_mesh({"Surface/Level set=(sqrt(x^2 + y^2) - 1)^2 + z^2 - 0.25",
                         "Problem/Exact velocity=sin(y); z*x; 1", "Problem/Exact pressure=exp(x)",
                         "Problem/Viscosity=2", "Discretization/Refinements=0, 1"});
  EXPECT_NEAR(runs[1].orders.at("velocity_l2"), 4, 0.3);
  EXPECT_NEAR(runs[1].orders.at("divergence_l2"), 3, 0.3);
}

// The cubes of this pair are 1.7 and 0.9 times the dimple's radius of curvature, where no theory
// holds yet. The cubic stream function's pressure has the order 2.5 in H¹ here, and 3.3 on the next
// pair, which prm/paper/convergence.prm runs and which is too slow for a test.
TEST(Long, TraceOrdersOnTheBiconcaveShape) {
  expect_optimal_orders(
      biconcave + trace +
          Entries{"Discretization/Mesh size=10/3/32", "Discretization/Refinements=0, 1"},
      0.6);
}

TEST(TraceOrders, Ellipsoid) {
  expect_optimal_orders(
      ellipsoid + trace +
      Entries{"Discretization/Mesh size=0.15", "Discretization/Refinements=0, 1"});
}

// Under-integration shows on fine meshes only, and first at the lowest degree.
TEST(TraceOrders, LinearStreamFunctionOnFineMeshes) {
  for (const Entries &surface : {biconcave, ellipsoid})
    expect_optimal_orders(
        surface + trace + linear_stream_function +
        Entries{"Discretization/Mesh size=10/3/48", "Discretization/Refinements=0, 1"});
}

} // namespace

} // namespace surflow
