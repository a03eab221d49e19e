#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/discretization/sfem/sfem.h>
#include <surflow/discretization/trace/cut_polygons.h>
#include <surflow/discretization/trace/trace_fem.h>
#include <surflow/formula/program.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include <gtest/gtest.h>
#include <p4est_base.h>

#include <random>
#include <set>

namespace surflow {

namespace {

class MpiEnvironment : public testing::Environment {
  void SetUp() override {
    MPI_Init(nullptr, nullptr);
    p4est_init(nullptr, SC_LP_SILENT);
  }
  void TearDown() override { MPI_Finalize(); }
};
const testing::Environment *const mpi = testing::AddGlobalTestEnvironment(new MpiEnvironment);

const SurfaceMesher &ellipsoid() {
  static Log log;
  static const SurfaceMesher mesher = [] {
    SurfaceSettings settings;
    settings.level_set = parse_formula("x^2 + y^2/0.64 + z^2/1.44 - 1");
    return SurfaceMesher(settings, log);
  }();
  return mesher;
}

std::unique_ptr<Discretization> discretize(bool trace, unsigned degree, unsigned refinements) {
  const Surface &surface = ellipsoid().surface();
  if (trace)
    return std::make_unique<TraceFem>(
        surface, std::make_shared<CutMesh>(surface, 0.2 / (1U << refinements), Communicator()),
        degree);
  return std::make_unique<Sfem>(surface,
                                std::make_shared<SurfaceMesh>(surface, ellipsoid().quad_mesh({}),
                                                              refinements, Communicator()),
                                degree);
}

/// The L² errors of position, n_h, ñ_h, tr H_h and K̃_h.
std::array<double, 5> geometry_errors(const Discretization &discretization) {
  const LevelSet &level_set = discretization.surface.level_set();
  std::array<double, 5> squares{};
  const auto add_errors = [&](const PointGroup &group, const Jet *) {
    for (unsigned q = 0; q < group.size(); ++q)
      for (unsigned lane = 0; lane < lanes; ++lane) {
        std::vector<Point> x{lane_of(group.position[q], lane)};
        project_to_surface(discretization.surface, x);
        const Point n = normals(level_set, x)[0];
        const Curvature exact = curvature(level_set, x[0]);
        const std::array<double, 5> errors = {
            norm(lane_of(group.position[q], lane) - x[0]),
            norm(lane_of(group.frame[q].normal(), lane) - n),
            norm(lane_of(group.better_normal[q], lane) - n),
            (group.weingarten[q].t11 + group.weingarten[q].t22)[lane] - exact.weingarten_trace,
            group.gauss_curvature[q][lane] - exact.gaussian};
        for (unsigned i = 0; i < 5; ++i)
          squares[i] += group.weight[q][lane] * errors[i] * errors[i];
      }
  };
  const unsigned everything = needs::position | needs::frame | needs::better_normal |
                              needs::weingarten | needs::gauss_curvature;
  visit_points(discretization, 2, everything, {}, add_errors);
  for (double &square : squares)
    square = std::sqrt(square);
  return squares;
}

class BothMethods : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(SfemAndTrace, BothMethods, testing::Bool());

TEST_P(BothMethods, GeometryConvergesAtThePapersOrders) {
  for (const unsigned k : {2, 3}) {
    const std::array<double, 5> coarse = geometry_errors(*discretize(GetParam(), k, 0));
    const std::array<double, 5> fine = geometry_errors(*discretize(GetParam(), k, 1));
    const std::array<unsigned, 5> orders = {k + 1, k, k + 1, k - 1, k};
    for (unsigned i = 0; i < 5; ++i)
      EXPECT_GT(std::log2(coarse[i] / fine[i]), orders[i] - 0.3)
          << "k = " << k << ", quantity " << i;
  }
}

TEST_P(BothMethods, CountsAreThoseOfTheCells) {
  const auto discretization = discretize(GetParam(), 2, 0);
  const Mesh &mesh = discretization->mesh();
  const Space &rows = discretization->space(scalar_element(3));
  const Space &columns = discretization->space(scalar_element(2));
  std::set<std::pair<unsigned, unsigned>> pairs;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned i = 0; i < rows.nodes_per_cell; ++i)
      for (unsigned j = 0; j < columns.nodes_per_cell; ++j)
        pairs.emplace(rows.index(cell, i), columns.index(cell, j));
  EXPECT_EQ(mesh.n_nonzeros(3, 2), pairs.size());
  EXPECT_EQ(mesh.n_unknowns(3), pairs.rbegin()->first + 1);
  EXPECT_EQ(mesh.n_pieces(), 1U);
}

// A probe's steps stay in the zero set of φ̂, and the mapping takes them to the tangents.
TEST(Trace, StepsMoveAlongTheTangents) {
  const auto discretization = discretize(true, 3, 0);
  const auto &trace = dynamic_cast<const TraceFem &>(*discretization);
  for (unsigned cell = 0; cell < trace.mesh().n_cells(); cell += 7) {
    const Point reference = trace.patch_nodes(cell, 2)[4];
    const PointGroup here = trace.probe(cell, {reference});
    for (unsigned a = 0; a < 2; ++a) {
      const Point step = lane_of(here.step[0][a], 0);
      EXPECT_NEAR(dot(step, trace.cubes->level[cell].gradient(reference)), 0, 1e-10);
      const PointGroup ends = trace.probe(cell, {reference - 1e-5 * step, reference + 1e-5 * step});
      const Point slope = 0.5e5 * (lane_of(ends.position[0], 1) - lane_of(ends.position[0], 0));
      EXPECT_LT(norm(slope - lane_of(here.frame[0].tangent[a], 0)), 1e-8);
    }
  }
}

TEST(Trace, StabilizationIsTheVolumeIntegralOfTheNormalDerivative) {
  // At degree 1 the cubes are not moved, and u = φ̂ has n_h·∇u = |∇φ̂|.
  const auto discretization = discretize(true, 1, 0);
  const CutMesh &mesh = *dynamic_cast<const TraceFem &>(*discretization).cubes;
  const std::array<Pack, 8> u = mesh.levels_of_batch(0);
  std::array<Pack, 8> image{};
  discretization->stabilization(1)->add(0, broadcast(3), u.data(), image.data());

  double energy = 0;
  double expected = 0;
  for (unsigned v = 0; v < 8; ++v) {
    energy += u[v][1] * image[v][1];
    const Point slope = mesh.level[1].gradient(grid_point(3, gauss_rule(2).points, v));
    expected += 3 * mesh.size_of(1) * dot(slope, slope) / 8;
  }
  EXPECT_NEAR(energy / expected, 1, 1e-5);
}

TEST(Trace, PolygonsCloseUpForAnySigns) {
  // On a periodic grid, each side of a polygon must be run through backwards by one other.
  std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp)
  for (unsigned trial = 0; trial < 50; ++trial) {
    std::array<double, 27> values{};
    for (double &value : values)
      value = std::ldexp(static_cast<double>(random()), -31) - 1;
    std::multiset<std::array<long, 6>> sides;
    for (unsigned cell = 0; cell < 27; ++cell) {
      const std::array<unsigned, 3> at = {cell % 3, cell / 3 % 3, cell / 9};
      Trilinear level;
      for (unsigned v = 0; v < 8; ++v)
        level.corner[v] =
            values[(at[0] + v % 2) % 3 + (at[1] + v / 2 % 2) % 3 * 3 + (at[2] + v / 4) % 3 * 9];
      for (const std::vector<Point> &polygon : cut_polygons(level))
        for (std::size_t i = 0; i < polygon.size(); ++i) {
          std::array<long, 6> side{};
          for (unsigned c = 0; c < 6; ++c)
            side[c] =
                std::lround(1e6 * (at[c % 3] + polygon[(i + c / 3) % polygon.size()][c % 3])) %
                3000000;
          sides.insert(side);
        }
    }
    ASSERT_FALSE(sides.empty());
    for (const auto &[a, b, c, d, e, f] : sides)
      ASSERT_EQ(sides.count({d, e, f, a, b, c}), 1U);
  }

  const std::vector<Point> corner = cut_polygons({{-1, 1, 1, 1, 1, 1, 1, 1}})[0];
  EXPECT_GT(dot(cross(corner[1] - corner[0], corner[2] - corner[0]), Point{1, 1, 1}), 0);
}

} // namespace

} // namespace surflow
