#pragma once

#include <surflow/discretization/fields/vectors.h>
#include <surflow/discretization/sfem/sfem.h>
#include <surflow/discretization/trace/trace_fem.h>
#include <surflow/formula/program.h>
#include <surflow/mesh_generation/surface_mesher.h>
#include <surflow/model/formula_coefficient.h>

#include <ostream>

namespace surflow {

enum class Cells { quads, quads_with_hanging_nodes, cubes, cubes_with_hanging_nodes };

inline std::ostream &operator<<(std::ostream &stream, Cells cells) {
  return stream << std::array{"quads", "quads_with_hanging_nodes", "cubes",
                              "cubes_with_hanging_nodes"}[static_cast<int>(cells)];
}

const std::string sphere_level_set = "x^2 + y^2 + z^2 - 1";
const std::string ellipsoid_level_set = "x^2 + (y - 0.2*x)^2/0.64 + z^2/1.44 - 1";

/// A surface on which tests work below the level of a study, on all ranks.
class TestSurface {
public:
  explicit TestSurface(const std::string &level_set) : mesher(settings_for(level_set), log) {}

  QuadMesh coarse_quads() const { return mesher.quad_mesh({}); }

  std::shared_ptr<SurfaceMesh> quads(unsigned refinements) const {
    return std::make_shared<SurfaceMesh>(surface(), coarse_quads(), refinements, Communicator());
  }

  /// Of three sizes, from h down. Refinements halve them all.
  std::shared_ptr<CutMesh> graded_cubes(double h, unsigned refinements,
                                        const Communicator &communicator = Communicator()) const {
    auto mesh = std::make_shared<CutMesh>(surface(), h, communicator);
    for (const double height : {0.3, 0.85}) {
      std::vector<bool> marked(mesh->n_cells());
      for (unsigned cell = 0; cell < marked.size(); ++cell)
        marked[cell] = dot(mesh->box_of(cell).center(), Point{0.6, 0, 0.8}) > height;
      mesh->refine(marked);
    }
    for (unsigned i = 0; i < refinements; ++i)
      mesh->refine(std::vector<bool>(mesh->n_cells(), true));
    return mesh;
  }

  std::unique_ptr<Discretization> discretize(Cells cells, unsigned degree,
                                             unsigned refinements = 0) const {
    if (cells == Cells::cubes)
      return std::make_unique<TraceFem>(
          surface(),
          std::make_shared<CutMesh>(surface(), 0.3 / (1U << refinements), Communicator()), degree);
    if (cells == Cells::cubes_with_hanging_nodes)
      return std::make_unique<TraceFem>(surface(), graded_cubes(0.5, refinements), degree);
    const std::shared_ptr<SurfaceMesh> mesh = quads(refinements);
    // Two passes give three levels.
    for (const double height : {0.1, 0.6})
      if (cells == Cells::quads_with_hanging_nodes) {
        std::vector<bool> marked(mesh->n_cells());
        for (unsigned cell = 0; cell < marked.size(); ++cell)
          marked[cell] = dot(mesh->flat_point(cell, 0, 0), Point{0.6, 0, 0.8}) > height;
        mesh->refine(marked);
      }
    return std::make_unique<Sfem>(surface(), mesh, degree);
  }

  Coefficient coefficient(const std::vector<std::string> &formulas) const {
    std::vector<Expression> components;
    components.reserve(formulas.size());
    for (const std::string &formula : formulas)
      components.push_back(parse_formula(formula));
    return formula_coefficient(components, surface(), {"Test/Entry", "The formula"});
  }

  const Surface &surface() const { return mesher.surface(); }

  Log log;

private:
  static SurfaceSettings settings_for(const std::string &level_set) {
    SurfaceSettings settings;
    settings.level_set = parse_formula(level_set);
    return settings;
  }

  SurfaceMesher mesher;
};

/// A vector with no pattern, but zero at constrained unknowns.
template <class Number = double>
VectorOf<Number> rough_vector(const Space &space) {
  VectorOf<Number> vector = space.make_vector<Number>();
  for (unsigned i = 0; i < space.n_owned(); ++i)
    vector.local_element(i) =
        space.is_constrained(i) ? 0 : std::sin(0.37 * i * i + space.mesh.communicator.rank());
  return vector;
}

} // namespace surflow
