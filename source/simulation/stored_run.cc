// A cell's values are those of the recent states, the latest first. Each has its fields one after
// another, each field its nodes, and each node its components.

#include "stored_run.h"

#include <deque>

namespace surflow {
namespace {

std::string jumps_name(std::size_t age) {
  return "jumps_" + std::to_string(age);
}

} // namespace

void save_run(Checkpoint checkpoint, const FieldSet &fields, const StepperState &state,
              const ResolutionWatch &watch, RunSeries &series) {
  auto &numbers = checkpoint.numbers;
  numbers["times"].assign(state.recent.times.begin(), state.recent.times.end());
  numbers["steps"] = {static_cast<double>(state.n_steps), static_cast<double>(state.n_smooth_steps),
                      static_cast<double>(state.n_at_order)};
  numbers["orders"] = {static_cast<double>(state.last_order), static_cast<double>(state.order)};
  numbers["next_step"] = {state.next_step};
  numbers["expected"] = state.expected;
  numbers["first"] = state.first;
  numbers["largest"] = state.largest;
  numbers["errors"] = state.errors;
  numbers["watched_norms"] = watch.largest_norms;
  numbers["unresolved"] = watch.worst;
  if (fields.space(0).jumps.n_ways > 0)
    for (std::size_t age = 0; age < state.recent.states.size(); ++age)
      numbers[jumps_name(age)] = fields.space(0).jumps_in(state.recent.states[age].block(0));
  checkpoint.values_per_cell = state.recent.states.size() * fields.unknowns_per_cell();

  std::deque<GhostAccess<double>> ghosts;
  for (const BlockVector &recent : state.recent.states)
    ghosts.emplace_back(recent);
  series.save(std::move(checkpoint), fields.mesh.n_cells(), [&](unsigned cell, double *values) {
    for (const BlockVector &recent : state.recent.states)
      for (unsigned f = 0; f < fields.size(); ++f) {
        const Space &space = fields.space(f);
        for (unsigned i = 0; i < space.nodes_per_cell; ++i)
          values = std::copy_n(recent.block(f).begin() + space.index(cell, i), space.n_components,
                               values);
      }
    return fields.mesh.key_of(cell);
  });
}

StepperState stored_state(const Checkpoint &checkpoint, const FieldSet &fields,
                          std::size_t n_parts) {
  const std::vector<double> &times = checkpoint.at("times");
  const std::vector<double> &steps = checkpoint.at("steps", 3);
  const std::vector<double> &orders = checkpoint.at("orders", 2);
  if (checkpoint.values_per_cell != times.size() * fields.unknowns_per_cell())
    checkpoint.refuse("it has another degree or other fields");
  StepperState state{{{times.begin(), times.end()}, {}},   static_cast<std::uint64_t>(steps[0]),
                     static_cast<std::uint64_t>(steps[1]), static_cast<std::uint64_t>(steps[2]),
                     static_cast<unsigned>(orders[0]),     static_cast<unsigned>(orders[1]),
                     checkpoint.at("next_step", 1)[0],     checkpoint.at("expected", n_parts),
                     checkpoint.at("first", n_parts),      checkpoint.at("largest", n_parts),
                     checkpoint.at("errors", n_parts)};

  std::vector<CellKey> keys(fields.mesh.n_cells());
  for (unsigned cell = 0; cell < keys.size(); ++cell)
    keys[cell] = fields.mesh.key_of(cell);
  const std::vector<double> values = checkpoint.read_cells(keys, fields.mesh.communicator);
  for (std::size_t age = 0; age < times.size(); ++age) {
    BlockVector &recent = state.recent.states.emplace_back(fields.make_vector<BlockVector>());
    if (const Space &first = fields.space(0); first.jumps.n_ways > 0)
      first.set_jumps(checkpoint.at(jumps_name(age), first.jumps.n_ways), recent.block(0));
    for (unsigned f = 0; f < fields.size(); ++f) {
      const std::size_t n = fields.space(f).n_components;
      const std::size_t first = age * fields.unknowns_per_cell() + fields.start(f);
      fields.space(f).for_each_owned_node([&](unsigned node, unsigned cell, unsigned i) {
        std::copy_n(&values[cell * checkpoint.values_per_cell + first + n * i], n,
                    recent.block(f).begin() + n * node);
      });
    }
  }
  return state;
}

void restore_watch(const Checkpoint &checkpoint, ResolutionWatch &watch) {
  watch.largest_norms = checkpoint.at("watched_norms", watch.worst.size());
  watch.worst = checkpoint.at("unresolved", watch.worst.size());
}

} // namespace surflow
