#include <surflow/adaptivity/resolution.h>
#include <surflow/analysis/marking.h>

#include <numeric>

namespace surflow {

namespace {

bool may_jump_in_space(const std::vector<Expression> &formulas) {
  return may_jump(at_time(formulas, 0));
}

/// Returns for each cell the largest of the values on the cells that touch it.
std::vector<double> largest_nearby(const Mesh &mesh, std::vector<double> values) {
  const std::shared_ptr<const Space> vertices = mesh.space(scalar_element(1));
  Vector largest = vertices->make_vector();
  const auto for_each_vertex = [&](const auto &visit) {
    for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
      for (unsigned corner = 0; corner < vertices->nodes_per_cell; ++corner)
        visit(values[cell], largest.local_element(vertices->index(cell, corner)));
      for (const Space::HangingNode &hanging : vertices->hanging_nodes(cell))
        for (const Space::Tie &tie : hanging.ties)
          visit(values[cell], largest.local_element(tie.master));
    }
  };
  for_each_vertex(
      [](double of_cell, double &of_vertex) { of_vertex = std::max(of_vertex, of_cell); });
  largest.compress(dealii::VectorOperation::max);
  largest.update_ghost_values();
  for_each_vertex(
      [](double &of_cell, double of_vertex) { of_cell = std::max(of_cell, of_vertex); });
  return values;
}

} // namespace

RoughStarts RoughStarts::of(const Trajectory &start, const Scenario &scenario, double first) {
  const Equations &equations = scenario.equations;
  std::vector<bool> has_jump{equations.initial_velocity &&
                             may_jump_in_space(equations.initial_velocity->formulas)};
  RoughStarts rough;
  rough.has_rim_data.push_back(equations.rims.empty() ? 0 : 1);
  for (const SpeciesEquation &species : equations.species) {
    has_jump.push_back(
        may_jump_in_space({species.initial_value.formulas[0], species.source.formulas[0]}));
    rough.has_rim_data.push_back(species.rim_values.empty() && species.rim_fluxes.empty() ? 0 : 1);
  }
  const ByPart norms = start.equations.sizes(start.latest());
  for (const auto &[diffusivity, reaction_rate] : start.equations.smoothing(0, start.latest())) {
    const unsigned part = rough.times.size();
    const bool is_rough = start.equations.has_time_derivative(part) &&
                          (has_jump[part] || (rough.has_rim_data[part] != 0 && diffusivity > 0));
    rough.times.push_back(is_rough ? 1 / (1 / first + reaction_rate) : 0);
    rough.diffusivities.push_back(diffusivity);
    rough.growth_times.push_back(norms[part] == 0 ? 1 / (1 / first + reaction_rate) : 0);
  }
  return rough;
}

bool RoughStarts::has_lasting_jump() const {
  for (std::size_t part = 0; part < times.size(); ++part)
    if (times[part] > 0 && diffusivities[part] == 0)
      return true;
  return false;
}

ByPart RoughStarts::smoothing_times() const {
  ByPart smoothed = times;
  for (std::size_t part = 0; part < times.size(); ++part)
    smoothed[part] = diffusivities[part] > 0 ? times[part] : 0;
  return smoothed;
}

Resolution::Resolution(const Trajectory &trajectory, const RoughStarts &rough,
                       const Schedule &schedule, unsigned degree)
    : degree(degree), squares(trajectory.discretization->mesh().n_cells(), 0),
      whole_squares(squares) {
  const Mesh &mesh = trajectory.discretization->mesh();
  const double time = trajectory.stepper.time();
  const ByPart scales = trajectory.stepper.state().scales.for_accuracy();
  const int n_more_degrees =
      static_cast<int>(degree) - static_cast<int>(trajectory.discretization->degree);
  for (const NodalField &field : trajectory.equations.parts_of(trajectory.latest())) {
    const std::size_t part = unresolved.size();
    const double age = time - (rough.has_rim_data[part] != 0 ? schedule.last_jump(time) : 0);
    const double reach = rough.diffusivities[part] * std::max(0.0, rough.times[part] - age);
    const double grown = time < rough.growth_times[part] ? time / rough.growth_times[part] : 1;
    const std::vector<double> missing =
        missing_squares(field, trajectory.discretization->surface, n_more_degrees);
    std::vector<double> sums(2, 0);
    for (unsigned cell = 0; cell < mesh.n_cells() && scales[part] > 0; ++cell) {
      const double square = missing[cell] / scales[part] / scales[part];
      // Diffusion damps the shortest waves by at least the square of this.
      const double damping = 1 + reach * std::pow(field.space().degree / mesh.size_of(cell), 2);
      const double lasting = square * std::pow(grown / damping / damping, 2);
      squares[cell] = std::max(squares[cell], lasting);
      whole_squares[cell] = std::max(whole_squares[cell], square * grown * grown);
      sums[0] += square;
      sums[1] += lasting;
    }
    sums = mesh.communicator.sum(sums);
    unresolved.push_back(std::sqrt(sums[0]));
    share = std::max(share, std::sqrt(sums[1]));
  }
}

// A cell of size h has the square C h^(2p + 4), and the best mesh has the same square on all cells.
WantedMesh::WantedMesh(const Trajectory &trajectory, const Resolution &resolution, double aim,
                       double budget) {
  const Mesh &mesh = trajectory.discretization->mesh();
  const unsigned degree = resolution.degree + (trajectory.equations.names().size() > 1 ? 1 : 0);
  const double exponent = 2.0 * degree + 4;
  // These are the inverse sizes at which the squares would be 1. A feature that moves on is to find
  // small cells there, so each cell takes on the needs of its neighbours.
  const auto needs_of = [&](std::vector<double> squares) {
    for (unsigned cell = 0; cell < squares.size(); ++cell)
      squares[cell] = std::pow(squares[cell], 1 / exponent) / mesh.size_of(cell);
    return largest_nearby(mesh, std::move(squares));
  };
  const std::vector<double> needs = needs_of(resolution.squares);
  const std::vector<double> whole_needs = needs_of(resolution.whole_squares);

  const auto mark_of = [&](unsigned cell, double threshold) {
    // A joined cell is to stay well below the threshold, or it would soon be split again.
    constexpr double margin = 1.15;
    if (needs[cell] * mesh.size_of(cell) > threshold)
      return is_splittable(mesh, cell, trajectory.discretization->surface) ? Mark::refine
                                                                           : Mark::keep;
    return 2 * margin * whole_needs[cell] * mesh.size_of(cell) < threshold ? Mark::coarsen
                                                                           : Mark::keep;
  };
  const auto count = [&](double threshold) {
    // A split makes three more cells, and about half a cell more keeps the mesh graded.
    constexpr std::array<double, 3> cells_by_mark{0.25, 1, 4.5};
    double sum = 0;
    for (unsigned cell = 0; cell < needs.size(); ++cell)
      sum += cells_by_mark[static_cast<unsigned>(mark_of(cell, threshold))];
    return mesh.communicator.sum(sum);
  };
  const double gain = std::pow(2.0, exponent - 2);
  const auto meets_aim = [&](double threshold) {
    double sum = 0;
    for (unsigned cell = 0; cell < needs.size(); ++cell) {
      double square =
          resolution.squares[cell] * (mark_of(cell, threshold) == Mark::coarsen ? gain : 1);
      for (double size = mesh.size_of(cell); needs[cell] * size > threshold; size /= 2)
        square /= gain;
      sum += square;
    }
    return mesh.communicator.sum(sum) <= aim * aim;
  };

  // No cell may have more than the whole aim, and no mesh has 1e12 cells.
  constexpr double step = 1.03;
  const double highest = std::pow(aim * aim, 1 / exponent);
  const double lowest = highest * std::pow(1e-12, 1 / exponent);
  double threshold = highest;
  while (threshold > lowest && !meets_aim(threshold))
    threshold /= step;
  const double most_cells = std::max(budget, static_cast<double>(mesh.n_global_cells()));
  for (; (n_cells = count(threshold)) > most_cells; threshold *= step)
    is_limited = true;
  for (unsigned cell = 0; cell < needs.size(); ++cell) {
    marks.push_back(mark_of(cell, threshold));
    suffices = suffices && needs[cell] * mesh.size_of(cell) <= 2 * threshold;
  }
  suffices = !mesh.communicator.any(!suffices);
  refines = mesh.communicator.any(std::count(marks.begin(), marks.end(), Mark::refine) > 0);
}

} // namespace surflow
