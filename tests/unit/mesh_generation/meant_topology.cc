// The holes, slits and named curves of mesh files.

#include "mesh_files.h"

namespace surflow::mesh_files {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Holes = MeshFileTest;
using Slits = MeshFileTest;
using NamedCurves = MeshFileTest;

/// It spans 2 by 1, in squares of side 0.1.
Draft channel() {
  return Draft::grid(20, 10, [](double u, double v) { return Point{2 * u, v, 0}; });
}

Draft globe() {
  return Draft::grid(24, 12, [](double u, double v) {
    const double r = std::sin(M_PI * v);
    return Point{r * std::cos(2 * M_PI * u), r * std::sin(2 * M_PI * u), -std::cos(M_PI * v)};
  });
}

/// A unit disc around a post of ten edges.
Draft ring(double radius) {
  return Draft::grid(10, 8,
                     [&](double u, double v) {
                       const double r = std::pow(radius, v);
                       return Point{r * std::cos(2 * M_PI * u), r * std::sin(2 * M_PI * u), 0};
                     })
      .join();
}

auto on_plate(double from, double to) {
  return [=](const Point &x) {
    return std::abs(x[0] - 1) < 1e-9 && x[1] > from - 1e-9 && x[1] < to + 1e-9;
  };
}

/// The cells right of x = 1 get their own copies of the points between two heights.
Draft with_slit(Draft draft, double from, double to) {
  const unsigned n = draft.points.size();
  const std::vector<Point> copies = draft.points;
  draft.points.insert(draft.points.end(), copies.begin(), copies.end());
  for (Draft::Cell &cell : draft.cells)
    if (draft.middle(cell)[0] > 1)
      for (unsigned &node : cell.nodes)
        node += on_plate(from + 0.01, to - 0.01)(draft.points[node]) ? n : 0;
  return draft;
}

TEST_F(Holes, APostStaysAndPassesThroughItsVertices) {
  for (const double radius : {0.15, 0.002}) {
    const Surface surface = surface_of(ring(radius).msh());
    ASSERT_EQ(surface.n_rims(), 2U);
    EXPECT_NEAR(surface.area() / (M_PI * (1 - radius * radius)), 1, 3e-3);
    const auto &named = surface.rims.named;
    const Point post = named[named[0].length < named[1].length ? 0 : 1].place;
    EXPECT_NEAR(norm(post) / radius, 1, 3e-3);
    EXPECT_THAT(warnings, IsEmpty());
  }
  const auto is_post = [](const Point &x) { return norm(x - Point{0.55, 0.55, 0}) < 0.01; };
  EXPECT_EQ(surface_of(channel().remove(is_post).msh()).n_rims(), 2U);
}

TEST_F(Holes, ALostFaceIsFilledWithAWarningUnlessItIsMeant) {
  const Point center = globe().middle(globe().cells[130]);
  Draft holed = globe().join().remove([&](const Point &x) { return norm(x - center) < 0.01; });
  EXPECT_EQ(surface_of(holed.msh()).n_rims(), 0U);
  EXPECT_THAT(warnings, ElementsAre("holes-filled"));

  settings.mending = Mending::seams;
  EXPECT_EQ(surface_of(holed.msh()).n_rims(), 1U);
  EXPECT_THAT(warnings, IsEmpty());

  settings.mending = Mending::defects;
  holed.add_curve("pore", [&](const Point &x) { return norm(x - center) < 0.25; });
  EXPECT_EQ(surface_of(holed.msh()).n_rims(), 1U);
  EXPECT_THAT(warnings, IsEmpty());
}

TEST_F(Holes, ALooseSheetIsDroppedWithAWarning) {
  Draft draft = channel();
  const unsigned n = draft.points.size();
  draft.points.insert(draft.points.end(), {{3, 0, 0}, {3.2, 0, 0}, {3, 0.2, 0}});
  draft.cells.push_back({Draft::triangle, {n, n + 1, n + 2}});
  EXPECT_EQ(surface_of(draft.msh()).pieces.size(), 1U);
  EXPECT_THAT(warnings, ElementsAre("faces-dropped"));
  settings.mending = Mending::seams;
  EXPECT_EQ(surface_of(draft.msh()).pieces.size(), 2U);
}

TEST_F(Slits, StayWithoutANameOnFlatAndBentSheets) {
  Draft draft = with_slit(channel(), 0.2, 0.7);
  EXPECT_NEAR(surface_of(draft.msh()).rims.named.at(1).length, 1, 1e-6);
  EXPECT_THAT(warnings, IsEmpty());
  for (Point &x : draft.points)
    x = {x[0] + 0.5 * x[1] * x[1] + 100, std::sin(x[1]), std::cos(x[1])};
  const Surface bent = surface_of(draft.msh());
  EXPECT_EQ(bent.n_rims(), 2U);
  EXPECT_NEAR(bent.area(), 2, 2e-3);

  const Surface notched = surface_of(with_slit(channel(), -1, 0.5).msh());
  EXPECT_EQ(notched.n_rims(), 1U);
  EXPECT_NEAR(notched.rims.named[0].length, 7, 1e-6);
}

TEST_F(Slits, ASeamIsJoinedWithAWarningUnlessItIsMeant) {
  Draft halves = with_slit(channel(), -1, 2);
  EXPECT_EQ(surface_of(halves.msh()).pieces.size(), 1U);
  EXPECT_THAT(warnings, ElementsAre("seams-joined"));
  EXPECT_EQ(surface_of(globe().msh()).n_rims(), 0U);
  EXPECT_THAT(warnings, ElementsAre("seams-joined"));
  const Surface dome = surface_of(globe().remove([](const Point &x) { return x[2] < 0; }).msh());
  EXPECT_NEAR(dome.rims.named.at(0).length, 2 * M_PI, 0.05);

  settings.mending = Mending::none;
  EXPECT_EQ(surface_of(halves.msh()).pieces.size(), 2U);
  EXPECT_THAT(warnings, IsEmpty());
  settings.mending = Mending::defects;
  EXPECT_EQ(surface_of(halves.add_curve("wall", on_plate(0, 1)).msh()).pieces.size(), 2U);
}

TEST_F(NamedCurves, ClaimRimsAfterWhereAndBeforeTheRest) {
  Draft draft = channel();
  draft.add_curve("Inlet", [](const Point &x) { return x[0] == 0; });
  draft.add_curve("no slip", [](const Point &x) { return x[1] == 0 || x[1] == 1; });
  claim({"rest", "no_slip", "inlet"});
  settings.rims.push_back({"gap", {}, parse_formula("x < 0.5 && y < 0.01")});
  const Surface surface = surface_of(draft.msh());
  const std::vector<double> lengths{1, 3.5, 1, 0.5};
  for (std::size_t i = 0; i < lengths.size(); ++i)
    EXPECT_NEAR(surface.rims.named.at(i).length, lengths[i], 1e-6) << i;

  claim({"inlte", "rest"});
  EXPECT_THAT([&] { surface_of(draft.msh()); },
              testing::ThrowsMessage<InputError>(HasSubstr("curves 'Inlet', 'no slip'.")));
}

TEST_F(NamedCurves, TellTheLipsOfASlitApart) {
  Draft draft = with_slit(channel(), 0.2, 0.7);
  const unsigned first_copy = draft.points.size() / 2;
  draft.add_curve("left", on_plate(0.2, 0.7)).names.emplace_back("1 2 \"right\"");
  for (Draft::Cell &cell : draft.cells)
    if (cell.type == Draft::line && std::max(cell.nodes[0], cell.nodes[1]) >= first_copy)
      cell.group = 2;
  claim({"left", "right"});
  const Rims rims = surface_of(draft.msh()).rims;
  for (const RimCurve &curve : rims.curves)
    if (curve.rim < 2) {
      EXPECT_NEAR(rims.named[curve.rim].length, 0.5, 1e-6);
      // The height rises away from the film.
      EXPECT_EQ(curve.height({1, 0.5, 0}).gradient[0] > 0, curve.rim == 0);
    }
}

TEST_F(NamedCurves, WithinTheFilmBecomeSlitsIfTheyAreClaimed) {
  const std::string text = channel().add_curve("plate", on_plate(0.2, 0.7)).msh();
  EXPECT_EQ(surface_of(text).n_rims(), 1U);
  claim({"plate"});
  EXPECT_NEAR(surface_of(text).rims.named[0].length, 1, 1e-6);
  EXPECT_THAT(warnings, ElementsAre("curve-opened"));
}

} // namespace
} // namespace surflow::mesh_files
