#include "remote_points.h"

#include <deal.II/base/mpi.h>

namespace surflow {

namespace {

/// Returns for each rank some boxes that hold all the points that it could find.
std::vector<std::pair<unsigned, Box>> territories(const Mesh &mesh) {
  // Cells with close numbers lie close together, so a few boxes fit a rank's part well.
  constexpr unsigned boxes_per_rank = 16;
  struct Territory {
    unsigned rank;
    Box box;
  };
  std::vector<Territory> own;
  const unsigned cells_per_box = mesh.n_cells() / boxes_per_rank + 1;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    const Box box = search_box(mesh, cell);
    if (cell % cells_per_box == 0)
      own.push_back({mesh.communicator.rank(), box});
    own.back().box = box_around({box.lower, box.upper, own.back().box.lower, own.back().box.upper});
  }
  std::vector<std::pair<unsigned, Box>> all;
  for (const auto &[rank, box] : mesh.communicator.join(own))
    all.emplace_back(rank, box);
  return all;
}

} // namespace

RemotePoints::RemotePoints(const Discretization &discretization, const std::vector<Point> &points)
    : communicator(discretization.communicator()), sources(points.size()) {
  ByRank questions;
  std::map<unsigned, std::vector<std::size_t>> asked;
  const auto boxes = territories(discretization.mesh());
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const auto &[rank, box] : boxes)
      if (box.meets({points[i], points[i]}) && (asked[rank].empty() || asked[rank].back() != i)) {
        asked[rank].push_back(i);
        questions[rank].insert(questions[rank].end(), points[i].entries.begin(),
                               points[i].entries.end());
      }
  std::vector<double> least(points.size(), HUGE_VAL);
  for (const auto &[rank, misses] : reply(locate(discretization, exchange(questions)), 1))
    for (std::size_t j = 0; j < misses.size(); ++j)
      if (const std::size_t i = asked[rank][j]; misses[j] < least[i]) {
        least[i] = misses[j];
        sources[i] = {rank, j};
      }
  require(std::count(least.begin(), least.end(), HUGE_VAL) == 0, "two meshes of one surface");
}

std::vector<double> RemotePoints::values_of(const NodalField &field) const {
  const std::size_t width = field.space().n_components;
  std::vector<double> found(width * n_sought, 0);
  evaluate_at(cells, field, found);
  const ByRank answers = reply(found, width);
  std::vector<double> values;
  for (const auto &[rank, j] : sources)
    std::copy_n(&answers.at(rank)[width * j], width, std::back_inserter(values));
  return values;
}

RemotePoints::ByRank RemotePoints::exchange(const ByRank &messages) const {
  return dealii::Utilities::MPI::some_to_some(communicator.mpi(), messages);
}

std::vector<double> RemotePoints::locate(const Discretization &discretization,
                                         const ByRank &questions) {
  std::vector<Point> sought;
  for (const auto &[rank, x] : questions) {
    n_sought_by[rank] = x.size() / 3;
    for (std::size_t i = 0; i < x.size(); i += 3)
      sought.push_back({x[i], x[i + 1], x[i + 2]});
  }
  n_sought = sought.size();
  const std::vector<Place> places = best_places(discretization, sought);
  std::vector<double> misses;
  std::vector<std::size_t> found;
  for (std::size_t i = 0; i < n_sought; ++i)
    if (misses.emplace_back(places[i].miss) < HUGE_VAL)
      found.push_back(i);
  cells = probes_at(discretization, places, found);
  return misses;
}

RemotePoints::ByRank RemotePoints::reply(const std::vector<double> &numbers,
                                         std::size_t width) const {
  ByRank answers;
  const double *next = numbers.data();
  for (const auto &[rank, count] : n_sought_by) {
    answers[rank].assign(next, next + width * count);
    next += width * count;
  }
  return exchange(answers);
}

} // namespace surflow
