#include <surflow/analysis/marking.h>
#include <surflow/model/rim_survey.h>

#include <cmath>

namespace surflow {

namespace {

/// The largest threshold up to `highest` that passes a test which all smaller ones pass too.
template <class Test>
double largest_threshold(double highest, const Test &passes) {
  double upper = std::log(highest);
  double lower = upper - 100;
  for (unsigned step = 0; step < 16; ++step) {
    const double middle = (lower + upper) / 2;
    (passes(std::exp(middle)) ? lower : upper) = middle;
  }
  return std::exp(lower);
}

} // namespace

std::vector<bool> cells_that_miss_data(const Mesh &mesh, const Surveys &surveys, double accuracy) {
  std::vector<double> missed(mesh.n_cells());
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    missed[cell] = surveys.missed_share(mesh.box_of(cell), mesh.size_of(cell));
  // Along a jump, the errors of many cells add up with random signs.
  const double allowed = largest_threshold(0.1 * accuracy, [&](double threshold) {
    double squares = 0;
    for (const double share : missed)
      squares += std::pow(std::min(share, threshold), 2);
    return mesh.communicator.sum(squares) <= std::pow(0.3 * accuracy, 2);
  });
  // Below this, the estimate is the better guide.
  constexpr double least = 1e-6;
  std::vector<bool> marked(missed.size());
  for (std::size_t cell = 0; cell < missed.size(); ++cell)
    marked[cell] = missed[cell] > std::max(allowed, least);
  return marked;
}

void mark_missed_rim_data(const Discretization &discretization,
                          const std::map<unsigned, Coefficient> &by_rim, double accuracy,
                          std::vector<bool> &marked) {
  const Mesh &mesh = discretization.mesh();
  std::vector<double> missed(mesh.n_cells(), 0);
  double mass = 0;
  mesh.communicator.agree_on_errors([&] {
    for (std::size_t i = 0; i < mesh.rim_edges().size(); ++i) {
      const RimEdge &edge = mesh.rim_edges()[i];
      const auto given = by_rim.find(discretization.surface.rims.curves[edge.curve].rim);
      if (given == by_rim.end())
        continue;
      const EdgeIntegrals all = true_integrals(discretization, i, given->second);
      missed[edge.cell] += all.distance(integrals_by_rule(discretization, i, given->second));
      mass += all.magnitudes[0] + all.magnitudes[1];
    }
  });
  mass = mesh.communicator.sum(mass);
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    marked[cell] = marked[cell] || missed[cell] > std::max(0.3 * accuracy, 1e-5) * mass;
}

void mark_largest_cells(const Mesh &mesh, double most_marked, std::vector<bool> &marked) {
  std::vector<double> sizes(mesh.n_cells());
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    sizes[cell] = mesh.size_of(cell);
  const double largest =
      mesh.communicator.max(sizes.empty() ? 0 : *std::max_element(sizes.begin(), sizes.end()));
  std::vector<bool> more = marked;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    more[cell] = marked[cell] || sizes[cell] > 0.51 * largest;
  if (mesh.communicator.sum(static_cast<double>(std::count(more.begin(), more.end(), true))) <=
      most_marked)
    marked = more;
}

std::vector<bool> cells_that_hide_peaks(const Mesh &mesh, const Surveys &surveys) {
  std::vector<bool> marked(mesh.n_cells(), false);
  std::vector<Survey> of_flow = surveys.materials;
  for (const std::optional<Survey> *survey : {&surveys.force, &surveys.divergence})
    if (*survey)
      of_flow.push_back(**survey);
  for (const Survey &survey : of_flow)
    for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
      marked[cell] = marked[cell] || survey.hides_peak(mesh.box_of(cell), mesh.size_of(cell));
  return marked;
}

std::vector<bool> cells_to_split(const Mesh &mesh, const std::vector<double> &squares,
                                 unsigned order, double most_marked) {
  const auto sum_over_cells = [&](const auto &term) {
    double sum = 0;
    for (const double square : squares)
      sum += term(square);
    return mesh.communicator.sum(sum);
  };
  const double largest = mesh.communicator.max(
      squares.empty() ? 0 : *std::max_element(squares.begin(), squares.end()));
  // A split divides a cell's square by this, and shares the rest among four cells.
  const double gain = std::pow(4.0, order);

  // The best mesh has equal errors on all cells.
  const double final_square = largest_threshold(largest, [&](double threshold) {
    return sum_over_cells([&](double square) {
             for (double of_part = square; of_part > threshold; of_part /= 4 * gain)
               square /= gain;
             return square;
           }) <= 1;
  });
  const double affordable = largest_threshold(largest, [&](double threshold) {
    return sum_over_cells([&](double square) { return square > threshold ? 1 : 0; }) > most_marked;
  });
  // Cells that need the most splits go first. So the mesh is large in the last cycle only.
  const double threshold = std::max({final_square, 1.002 * affordable, largest / (4 * gain)});

  std::vector<bool> marked(squares.size());
  for (std::size_t cell = 0; cell < squares.size(); ++cell)
    marked[cell] = squares[cell] > threshold;
  return marked;
}

ErrorSite worst_site(const Mesh &mesh, const std::vector<double> &squares, double radius) {
  std::vector<std::array<double, 4>> worst{{}};
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    const Point center = mesh.box_of(cell).center();
    worst[0] = std::max(worst[0], {squares[cell], center[0], center[1], center[2]});
  }
  worst = mesh.communicator.join(worst);
  const auto [square, x, y, z] = *std::max_element(worst.begin(), worst.end());
  const Point position{x, y, z};

  double near = 0;
  double all = 0;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    all += squares[cell];
    near += norm(mesh.box_of(cell).center() - position) <= radius ? squares[cell] : 0;
  }
  return {position, mesh.communicator.sum(near) / mesh.communicator.sum(all)};
}

} // namespace surflow
