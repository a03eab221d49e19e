#include <surflow/adaptivity/adaptive_solve.h>
#include <surflow/analysis/located_points.h>
#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/flow/flow_response.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/model/cell_contrast.h>
#include <surflow/study/study_failures.h>

#include "live_state.h"

namespace surflow {

namespace {

void check_problem(const Case &settings, Drive drive) {
  const char *needs_stokes = "A misfit needs a steady Stokes flow. Remove this entry.";
  if (settings.time)
    throw InputError("Time/End", needs_stokes);
  if (settings.problem.density > 0)
    throw InputError("Problem/Density", needs_stokes);
  if (drive == Drive::tension && !settings.problem.has(term::dilational_viscosity))
    throw InputError("Problem/Dilational viscosity",
                     "The pressure of an incompressible film balances any tension, so the flow "
                     "tells nothing about it. Set this entry.");
}

/// It resolves the model's own flow, if that has an accuracy, and has no larger cells.
std::shared_ptr<Mesh> fine_mesh(RunSolver &solver, std::shared_ptr<Mesh> mesh, double cell_size) {
  Adaptor adaptor(solver, mesh, solver.most_cells_for_estimate());
  for (bool has_split = true; has_split;) {
    std::vector<bool> marked(mesh->n_cells());
    for (unsigned cell = 0; cell < marked.size(); ++cell)
      marked[cell] = mesh->size_of(cell) > cell_size;
    if (adaptor.count_splittable(marked) > std::max(adaptor.room(), 0.0))
      throw InputError(
          "The mesh for so small a spacing does not fit in memory. Raise the spacing.");
    has_split = adaptor.refine(marked);
  }
  if (const std::optional<Accuracy> &accuracy = solver.settings.discretization.accuracy)
    if (const std::optional<std::string> shortfall =
            solve_to_accuracy(solver, *accuracy, mesh).shortfall)
      solver.log.warn("accuracy-missed", *shortfall);
  return mesh;
}

/// Those of all ranks, in the order of their vectors. TraceFEM's are moved onto the surface.
std::vector<Point> nodes_of(const Space &space, const Discretization &discretization) {
  const std::vector<double> &along_axis = LagrangeBasis::of_degree(space.degree).nodes();
  std::vector<Point> nodes(space.n_owned() / space.n_components);
  space.for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
    nodes[node] = lane_of(
        discretization.probe(cell, {grid_point(space.mesh.dim, along_axis, i)}).position[0], 0);
  });
  discretization.surface.geometry->try_to_project(discretization.surface.size(), nodes);
  return discretization.communicator().join(nodes);
}

} // namespace

struct LiveResponse::State {
  State(RunSolver &solver, const Solution &own, Drive drive, const std::vector<Point> &points)
      : discretization(own.discretization),
        located(*discretization, solver.meshes.nearest_points(points)),
        response(*discretization, with_limited_contrast(own.model, *discretization),
                 solver.settings, drive, unheard),
        nodes(nodes_of(response.drive_space(), *discretization)),
        base(located.values_of(own.flow.velocity)) {}

  std::unique_ptr<LiveCase> live;
  /// The model's own flow has had the same warnings.
  Log unheard;
  std::shared_ptr<const Discretization> discretization;
  LocatedPoints located;
  FlowResponse response;
  std::vector<Point> nodes;
  std::vector<double> base;
  std::vector<Warning> warnings;
};

LiveResponse make_response(std::unique_ptr<LiveCase> live, const std::shared_ptr<Mesh> &mesh,
                           Drive drive, const std::vector<Point> &points, double cell_size) {
  const auto state = placing_errors(live->study, [&] {
    check_problem(live->planned.settings, drive);
    if (live->solver.model.feedback)
      throw InputError("A misfit needs a linear problem, so no formula may use the flow.");
    require_near(live->solver.meshes.surface(), points);
    Scheme scheme = live->solver.scheme;
    scheme.formulation = Formulation::taylor_hood;
    scheme.degree = std::max(scheme.degree, 2U);
    RunSolver solver(live->solver.meshes, live->planned.settings, scheme, live->log);
    const Solution own = solver.solve(
        fine_mesh(solver, scheme.degree == live->solver.scheme.degree ? mesh : nullptr, cell_size));
    live->log.publish(own.messages);
    return std::make_shared<LiveResponse::State>(solver, own, drive, points);
  });
  state->warnings = live->log.take_warnings();
  state->live = std::move(live);
  return LiveResponse(state);
}

const std::vector<Point> &LiveResponse::nodes() const {
  return state->nodes;
}

std::vector<Point> LiveResponse::normals_at(const std::vector<Point> &points) const {
  return normals(*state->discretization->surface.geometry, points);
}

const std::vector<Point> &LiveResponse::positions() const {
  return state->located.positions;
}

const std::vector<double> &LiveResponse::base() const {
  return state->base;
}

const std::vector<Warning> &LiveResponse::warnings() const {
  return state->warnings;
}

std::vector<double> LiveResponse::apply(const std::vector<double> &field) const {
  const Space &space = state->response.drive_space();
  require(field.size() == space.n_components * state->nodes.size(), "a value at each node");
  Vector drive = space.make_vector();
  std::copy_n(field.data() + space.mesh.communicator.sum_before(space.n_owned()), space.n_owned(),
              drive.begin());
  return state->located.values_of(state->response.velocity(drive));
}

std::vector<double> LiveResponse::apply_transposed(const std::vector<double> &velocities) {
  FlowResponse &response = state->response;
  const Vector own =
      response.transposed(state->located.load(response.velocity_space(), velocities));
  return state->discretization->communicator().join(std::vector<double>(own.begin(), own.end()));
}

} // namespace surflow
