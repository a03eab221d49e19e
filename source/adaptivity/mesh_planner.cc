#include <surflow/adaptivity/mesh_in_time.h>
#include <surflow/adaptivity/mesh_planner.h>
#include <surflow/adaptivity/run_size.h>
#include <surflow/base/activity.h>

namespace surflow {

namespace {

/// One degree would gain too little to pay for a change.
constexpr unsigned step_of_degree = 2;

/// Returns the relative cost of going on with a layout.
double cost_in_time(const Layout &layout, const Trajectory &solution) {
  if (solution.stepper.state().scales.largest[0] == 0)
    return layout.cost();
  // Small cells tend to stay and to spread, so they count for more than the crowding of nodes does.
  return layout.cost() / layout.node_distance() / (layout.degree + 1);
}

} // namespace

double Layout::node_distance() const {
  double smallest = HUGE_VAL;
  for (unsigned cell = 0; cell < mesh->n_cells(); ++cell)
    smallest = std::min(smallest, mesh->size_of(cell));
  // The nodes crowd at a cell's edges.
  return mesh->communicator.min(smallest) / std::pow(degree + 1, 2);
}

Layout MeshPlanner::start(double of_formulas) {
  Layout first{solver.first_mesh(), solver.scheme.degree};
  solver.meshes.record(*first.mesh, solver.scheme, solver.settings.discretization.mesh_size,
                       record);

  if (is_fixed())
    return first;
  const Log::Timer timer(solver.log, "estimate", Log::Timer::with_inner_steps);
  const Activity activity(solver.log, "choosing a mesh for the formulas");
  const Accuracy accuracy{of_formulas,
                          solver.settings.discretization.accuracy.value().is_requested};
  const auto resolved = [&](unsigned degree) {
    Layout layout{solver.first_mesh(), degree};
    Adaptor adaptor(solver, layout.mesh, budget(degree));
    resolve_lasting_formulas(solver, degree, adaptor, problem.schedule, accuracy);
    return layout;
  };
  Layout least = resolved(first.degree);
  while (next_degree(least.degree) > least.degree) {
    first.degree = next_degree(least.degree);
    if (first.cost() > least.cost())
      break;
    const Layout raised = resolved(first.degree);
    if (raised.cost() > least.cost())
      break;
    least = raised;
  }

  lasting_splits = least.mesh->splits();
  least_degree = least.degree;
  Adaptor adaptor(solver, least.mesh, budget(least.degree));
  resolve_initial_formulas(solver, adaptor, accuracy);
  return least;
}

Layout MeshPlanner::resume(const Checkpoint &stored) {
  record = stored;
  Layout layout{solver.meshes.recorded_mesh(stored), solver.scheme.degree};
  lasting_splits = layout.mesh->splits();

  // The first releases kept one mesh throughout.
  if (stored.numbers.count("lasting_splits") > 0) {
    lasting_splits = keys_from(stored.at("lasting_splits"));
    layout.degree = static_cast<unsigned>(stored.at("degrees", 2)[0]);
    least_degree = static_cast<unsigned>(stored.at("degrees", 2)[1]);
  }
  return layout;
}

void MeshPlanner::save(const Layout &layout, Checkpoint &checkpoint) const {
  checkpoint.numbers["splits"] = numbers_of(layout.mesh->splits());
  checkpoint.numbers["lasting_splits"] = numbers_of(lasting_splits);
  checkpoint.numbers["degrees"] = {static_cast<double>(layout.degree),
                                   static_cast<double>(least_degree)};
  checkpoint.numbers.insert(record.numbers.begin(), record.numbers.end());
}

double MeshPlanner::cells_for_both(unsigned degree) const {
  // The better solution takes over half of the memory, and a new mesh is set up beside the old one.
  constexpr double share_of_better = 0.4;
  if (known_room.count(degree) == 0)
    known_room[degree] = share_of_better * most_cells(with_degree(solver.scheme, degree + 1),
                                                      solver.settings, solver.meshes.communicator);
  return known_room[degree];
}

bool MeshPlanner::has_room_for_both(const Layout &layout) const {
  return static_cast<double>(layout.mesh->n_global_cells()) <= 1.5 * cells_for_both(layout.degree);
}

double MeshPlanner::budget(unsigned degree) const {
  // Every unknown costs in every step. A flow that never changes costs as much as one species.
  const double default_unknowns = problem.scenario.flow_changes ? 4e5 : 1e6;
  const bool is_requested =
      solver.settings.discretization.accuracy.value_or(Accuracy()).is_requested;
  return std::min(cells_for_both(degree),
                  is_requested ? HUGE_VAL
                               : default_unknowns /
                                     estimated_unknowns(with_degree(solver.scheme, degree), 1));
}

bool MeshPlanner::is_least(const Layout &layout) const {
  return layout.mesh->splits() == lasting_splits;
}

unsigned MeshPlanner::next_degree(unsigned degree) const {
  return degree + step_of_degree <= solver.scheme.highest_degree ? degree + step_of_degree : degree;
}

std::vector<unsigned> MeshPlanner::other_degrees(const Present &now) const {
  const unsigned degree = now.layout.degree;
  std::vector<unsigned> others;
  if (next_degree(degree) > degree && !now.rough.has_lasting_jump())
    others.push_back(next_degree(degree));
  // At the first degree, the geometry and the flow's divergence have errors that no mode shows.
  if (degree > std::max(least_degree, solver.scheme.degree + step_of_degree))
    others.push_back(degree - step_of_degree);
  return others;
}

WantedMesh MeshPlanner::wanted(const Present &now, unsigned degree, double aim, double room) const {
  return {now.solution,
          degree == now.layout.degree
              ? now.resolution
              : Resolution(now.solution, now.rough, problem.schedule, degree),
          aim, room};
}

std::shared_ptr<Mesh> MeshPlanner::marked_mesh(const Mesh &mesh, std::vector<Mark> marks,
                                               bool may_coarsen) {
  const Log::Timer timer(solver.log, "mesh");
  if (!may_coarsen)
    std::replace(marks.begin(), marks.end(), Mark::coarsen, Mark::keep);
  const std::vector<CellKey> adapted = adapted_splits(mesh, marks);
  std::vector<CellKey> splits;
  std::set_union(adapted.begin(), adapted.end(), lasting_splits.begin(), lasting_splits.end(),
                 std::back_inserter(splits));
  record.numbers["splits"] = numbers_of(splits);
  return solver.meshes.recorded_mesh(record);
}

MeshPlanner::Proposal MeshPlanner::finer(const Present &now, double aim, bool may_coarsen) {
  const unsigned present = now.layout.degree;
  const WantedMesh same = wanted(now, present, aim, budget(present));
  if (!same.refines)
    return {{}, same.is_limited};
  const auto layout_for = [&](unsigned degree, const WantedMesh &marks) {
    return Layout{marked_mesh(*now.layout.mesh, marks.marks, may_coarsen), degree};
  };
  const Layout refined = layout_for(present, same);
  // A solution that has outgrown its mesh goes on doing so, and a stricter aim stands for that.
  const auto later_cost = [&](unsigned degree) {
    constexpr double share_of_aim = 0.1;
    return cost_in_time(layout_for(degree, wanted(now, degree, share_of_aim * aim, HUGE_VAL)),
                        now.solution);
  };
  for (const unsigned degree : other_degrees(now)) {
    // The forecast for a higher degree errs on the safe side, and cells split for it would stay.
    const double allowance = degree > present ? 3 : 1;
    const WantedMesh marks = wanted(now, degree, allowance * aim, budget(degree));
    if (marks.is_limited || (degree < present && !marks.suffices))
      continue;
    const Layout other = layout_for(degree, marks);
    if (static_cast<double>(other.mesh->n_global_cells()) > budget(degree))
      continue;
    const bool is_cheaper = cost_in_time(other, now.solution) < cost_in_time(refined, now.solution);
    // Where the two aims disagree the higher degree wins, so that no choice is soon undone.
    if (degree > present ? same.is_limited || is_cheaper || later_cost(degree) < later_cost(present)
                         : is_cheaper && later_cost(degree) < later_cost(present))
      return {other};
  }
  return {refined, same.is_limited};
}

std::optional<Layout> MeshPlanner::cheaper(const Present &now, double aim) {
  const Layout &layout = now.layout;
  std::vector<unsigned> degrees{layout.degree};
  for (const unsigned degree : other_degrees(now))
    degrees.push_back(degree);

  // A change costs as much as several steps, so it must save this much.
  constexpr double largest_share = 0.7;
  double most = largest_share * cost_in_time(layout, now.solution);
  std::optional<Layout> best;
  for (const unsigned degree : degrees) {
    const WantedMesh marks = wanted(now, degree, aim, budget(degree));

    // A cell that is joined makes the steps at most twice as long.
    const double least = cost_in_time({layout.mesh, degree}, now.solution) / 2 * marks.n_cells /
                         static_cast<double>(layout.mesh->n_global_cells());
    if (least > most || (degree != layout.degree && (!marks.suffices || marks.is_limited)))
      continue;
    const Layout other{marked_mesh(*layout.mesh, marks.marks, true), degree};
    if (const double cost = cost_in_time(other, now.solution); cost < most) {
      best = other;
      most = cost;
    }
  }
  return best;
}

} // namespace surflow
