// A cell's values are those of the solutions, and for each its recent states, the latest first. A
// state has its fields one after another, each field its nodes, and each node its components.

#include "stored_trajectory.h"

#include <deque>

namespace surflow {
namespace {

/// The names of the second solution's numbers have a prefix.
std::string stored_name(std::size_t solution, const std::string &name) {
  return solution == 0 ? name : "better_" + name;
}

std::string jumps_name(std::size_t solution, std::size_t age) {
  return stored_name(solution, "jumps_" + std::to_string(age));
}

/// The first releases stored only those up to `largest`.
template <class Scales, class Visit>
void visit_scales(Scales &scales, const Visit &visit) {
  visit("expected", scales.expected);
  visit("first", scales.first);
  visit("largest", scales.largest);
  visit("first_mean", scales.first_mean);
  visit("change", scales.change);
  visit("envelope", scales.envelope);
  visit("is_seeded", scales.is_seeded);
  visit("smoothing_times", scales.smoothing_times);
}

void put_numbers(const Trajectory &trajectory, std::size_t solution, Checkpoint &checkpoint) {
  const auto put = [&](const std::string &name, const std::vector<double> &values) {
    checkpoint.numbers[stored_name(solution, name)] = values;
  };
  const StepperState &state = trajectory.stepper.state();
  put("times", {state.recent.times.begin(), state.recent.times.end()});
  put("steps", {static_cast<double>(state.n_steps), static_cast<double>(state.n_smooth_steps),
                static_cast<double>(state.n_at_order)});
  put("orders", {static_cast<double>(state.last_order), static_cast<double>(state.order)});
  put("next_step", {state.next_step});
  put("errors", state.errors);
  put("transient", state.transient);
  visit_scales(state.scales, put);
  const Space &first = trajectory.equations.fields().space(0);
  for (std::size_t age = 0; first.jumps.n_ways > 0 && age < state.recent.states.size(); ++age)
    checkpoint.numbers[jumps_name(solution, age)] =
        first.jumps_in(state.recent.states[age].block(0));
}

void take_numbers(const Checkpoint &checkpoint, std::size_t solution,
                  const CoupledEquations &equations, StepperState &state) {
  const std::size_t n_parts = equations.names().size();
  const auto at = [&](const std::string &name, std::size_t count) {
    return checkpoint.at(stored_name(solution, name), count);
  };
  const std::vector<double> steps = at("steps", 3);
  const std::vector<double> orders = at("orders", 2);
  state.n_steps = static_cast<std::uint64_t>(steps[0]);
  state.n_smooth_steps = static_cast<std::uint64_t>(steps[1]);
  state.n_at_order = static_cast<std::uint64_t>(steps[2]);
  state.last_order = static_cast<unsigned>(orders[0]);
  state.order = static_cast<unsigned>(orders[1]);
  state.next_step = at("next_step", 1)[0];
  state.errors = at("errors", n_parts);
  const auto has = [&](const std::string &name) {
    return checkpoint.numbers.count(stored_name(solution, name)) > 0;
  };
  state.transient = has("transient") ? at("transient", 0) : ByPart(n_parts, 0);
  state.scales = {equations.extents(state.recent.states[0]), at("expected", n_parts)};
  visit_scales(state.scales, [&](const std::string &name, ByPart &values) {
    if (has(name))
      values = at(name, n_parts);
  });
}

} // namespace

void save_trajectories(Checkpoint checkpoint, const std::vector<const Trajectory *> &all,
                       RunSeries &series) {
  std::deque<GhostAccess<double>> ghosts;
  std::vector<double> &widths = checkpoint.numbers["values_of_solutions"] = {};
  checkpoint.values_per_cell = 0;
  for (const Trajectory *trajectory : all) {
    put_numbers(*trajectory, widths.size(), checkpoint);
    const std::deque<BlockVector> &states = trajectory->stepper.state().recent.states;
    const std::size_t width = states.size() * trajectory->equations.fields().unknowns_per_cell();
    widths.push_back(static_cast<double>(width));
    checkpoint.values_per_cell += width;
    for (const BlockVector &recent : states)
      ghosts.emplace_back(recent);
  }
  const Mesh &mesh = all[0]->discretization->mesh();
  series.save(std::move(checkpoint), mesh.n_cells(), [&](unsigned cell, double *values) {
    for (const Trajectory *trajectory : all)
      for (const BlockVector &recent : trajectory->stepper.state().recent.states)
        for (unsigned f = 0; f < recent.n_blocks(); ++f) {
          const Space &space = trajectory->equations.fields().space(f);
          for (unsigned i = 0; i < space.nodes_per_cell; ++i)
            values = std::copy_n(recent.block(f).begin() + space.index(cell, i), space.n_components,
                                 values);
        }
    return mesh.key_of(cell);
  });
}

std::size_t n_trajectories(const Checkpoint &checkpoint) {
  const auto widths = checkpoint.numbers.find("values_of_solutions");
  return widths == checkpoint.numbers.end() ? 1 : widths->second.size();
}

void resume_trajectories(const Checkpoint &checkpoint, const std::vector<Trajectory *> &all) {
  const Mesh &mesh = all[0]->discretization->mesh();
  std::vector<CellKey> keys(mesh.n_cells());
  for (unsigned cell = 0; cell < keys.size(); ++cell)
    keys[cell] = mesh.key_of(cell);
  const std::vector<double> values = checkpoint.read_cells(keys, mesh.communicator);
  const std::vector<double> widths =
      n_trajectories(checkpoint) == 1 ? std::vector{static_cast<double>(checkpoint.values_per_cell)}
                                      : checkpoint.at("values_of_solutions");
  std::size_t start = 0;
  for (std::size_t solution = 0; solution < all.size(); ++solution) {
    const FieldSet &fields = all[solution]->equations.fields();
    const std::vector<double> &times = checkpoint.at(stored_name(solution, "times"));
    if (widths[solution] != static_cast<double>(times.size() * fields.unknowns_per_cell()))
      checkpoint.refuse("it has another degree or other fields");
    StepperState state;
    state.recent.times.assign(times.begin(), times.end());
    for (std::size_t age = 0; age < times.size(); ++age, start += fields.unknowns_per_cell()) {
      BlockVector &recent = state.recent.states.emplace_back(fields.make_vector<BlockVector>());
      if (const Space &first = fields.space(0); first.jumps.n_ways > 0)
        first.set_jumps(checkpoint.at(jumps_name(solution, age), first.jumps.n_ways),
                        recent.block(0));
      for (unsigned f = 0; f < fields.size(); ++f) {
        const std::size_t n = fields.space(f).n_components;
        fields.space(f).for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
          std::copy_n(&values[cell * checkpoint.values_per_cell + start + fields.start(f) + n * i],
                      n, recent.block(f).begin() + n * node);
        });
      }
    }
    take_numbers(checkpoint, solution, all[solution]->equations, state);
    all[solution]->stepper.resume(std::move(state));
  }
}

} // namespace surflow
