#include <surflow/analysis/flow_patches.h>
#include <surflow/analysis/located_points.h>

#include "live_state.h"

namespace surflow {

const std::string &LiveFlow::results() const {
  return state->results;
}

bool LiveFlow::misses_accuracy() const {
  return state->misses_accuracy;
}

std::vector<std::string> LiveFlow::species() const {
  std::vector<std::string> names;
  for (const Species &species : state->model.species)
    names.push_back(species.name);
  return names;
}

std::vector<double> LiveFlow::values_at(const std::vector<Point> &points) const {
  require_near(state->meshes->surface(), points);
  const LocatedPoints located(*state->discretization, state->meshes->nearest_points(points));
  std::vector<double> numbers;
  for (const auto &[u, pressure, vorticity, species] : located.values_of(state->flow)) {
    numbers.insert(numbers.end(), {u[0], u[1], u[2], pressure, vorticity});
    numbers.insert(numbers.end(), species.begin(), species.end());
  }
  return numbers;
}

Patches LiveFlow::patches() const {
  const Communicator &communicator = state->discretization->communicator();
  Patches patches;
  communicator.agree_on_errors(
      [&] { patches = flow_patches(*state->discretization, state->model, state->flow); });
  patches.nodes = communicator.join(patches.nodes);
  for (Patches::Field &field : patches.fields)
    field.values = communicator.join(field.values);
  return patches;
}

} // namespace surflow
