// Meshes that are refined and coarsened, and the fields that they carry along.

#include <surflow/adaptivity/transfer.h>
#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/formulation/projection.h>

#include "discretizations.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

/// A mesh of either method, which follows marks.
class MovingPatch {
public:
  MovingPatch(const TestSurface &surface, bool has_cubes, unsigned refinements)
      : surface(surface), has_cubes(has_cubes), refinements(refinements), mesh(first_mesh()) {}

  /// Refines the cap around a direction, and coarsens all else.
  void follow(const Point &direction) {
    std::vector<Mark> marks(mesh->n_cells());
    for (unsigned cell = 0; cell < marks.size(); ++cell)
      marks[cell] =
          dot(mesh->box_of(cell).center(), direction) > 0.5 ? Mark::refine : Mark::coarsen;
    adapt(marks);
  }

  void adapt(const std::vector<Mark> &marks) {
    const std::vector<CellKey> splits = adapted_splits(*mesh, marks);
    mesh = first_mesh();
    mesh->repeat(splits);
  }

  std::shared_ptr<Discretization> discretize(unsigned degree) const {
    if (has_cubes)
      return std::make_shared<TraceFem>(surface.surface(), std::static_pointer_cast<CutMesh>(mesh),
                                        degree);
    return std::make_shared<Sfem>(surface.surface(), std::static_pointer_cast<SurfaceMesh>(mesh),
                                  degree);
  }

private:
  std::shared_ptr<Mesh> first_mesh() const {
    if (has_cubes)
      return std::make_shared<CutMesh>(surface.surface(), 0.4 / (1U << refinements),
                                       Communicator());
    return surface.quads(refinements);
  }

  const TestSurface &surface;
  bool has_cubes;
  unsigned refinements;

public:
  std::shared_ptr<Mesh> mesh;
};

double distance_in_l2(const Discretization &discretization, const NodalField &field,
                      const Coefficient &exact) {
  const auto difference = [](const Pack *values) { return values[0] - values[1]; };
  return std::sqrt(squared_norm(
      discretization, Coefficient::combined({value_coefficient(field, "c"), exact}, difference)));
}

TEST(Ranks, CoarseningUndoesRefinement) {
  const TestSurface surface(ellipsoid_level_set);
  for (const bool has_cubes : {false, true}) {
    MovingPatch patch(surface, has_cubes, 0);
    const std::vector<CellKey> first = patch.mesh->splits();
    const auto mark_all = [&](Mark mark) { patch.adapt(std::vector(patch.mesh->n_cells(), mark)); };
    patch.follow({0, 0, 1});
    patch.follow({0, 0, 1});
    const std::uint64_t n_refined = patch.mesh->n_global_cells();
    mark_all(Mark::keep);
    EXPECT_EQ(patch.mesh->n_global_cells(), n_refined);
    mark_all(Mark::coarsen);
    EXPECT_LT(patch.mesh->n_global_cells(), n_refined);
    EXPECT_NE(patch.mesh->splits(), first);
    // The first mesh is as coarse as any gets.
    for (int pass = 0; pass < 2; ++pass) {
      mark_all(Mark::coarsen);
      EXPECT_EQ(patch.mesh->splits(), first);
    }
  }
}

/// The patch goes half way round the surface, and takes a function and a far smaller constant
/// along.
double error_after_transfers(const TestSurface &surface, bool has_cubes, unsigned refinements) {
  constexpr unsigned degree = 2;
  const Coefficient exact = surface.coefficient({"2 + sin(2*x + y)*z"});
  MovingPatch patch(surface, has_cubes, refinements);
  std::shared_ptr<Discretization> now = patch.discretize(degree);
  std::vector<NodalField> fields;
  for (const Coefficient &function : {exact, Coefficient(3e-20)})
    fields.emplace_back(now->space(scalar_element(degree)),
                        Vector(Projection(*now, degree).of(function, surface.log)));
  for (const Point &direction : {Point{0, 0, 1}, Point{0.8, 0, 0.6}, Point{0, 0.6, -0.8}}) {
    patch.follow(direction);
    const std::shared_ptr<Discretization> next = patch.discretize(degree);
    Transfer transfer(*now, *next);
    const auto mass = [](const Discretization &discretization, const NodalField &field) {
      return integrals_of(discretization, value_coefficient(field, "c"), {degree, Rule::system})[0];
    };
    const double before = mass(*now, fields[0]);
    for (NodalField &field : fields)
      field = transfer.keeping_mass(field, scalar_element(degree));
    EXPECT_NEAR(mass(*next, fields[0]) / before, 1, 1e-13);
    now = next;
  }
  EXPECT_LT(distance_in_l2(*now, fields[1], 3e-20), 1e-28);
  return distance_in_l2(*now, fields[0], exact);
}

TEST(Ranks, TransfersKeepTheOrder) {
  const TestSurface surface(ellipsoid_level_set);
  for (const bool has_cubes : {false, true}) {
    const double coarse = error_after_transfers(surface, has_cubes, 0);
    const double fine = error_after_transfers(surface, has_cubes, 1);
    EXPECT_GT(std::log2(coarse / fine), 2.7) << has_cubes;
    EXPECT_LT(fine, 0.005) << has_cubes;
  }
}

} // namespace

} // namespace surflow
