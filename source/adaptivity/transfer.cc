#include <surflow/adaptivity/transfer.h>
#include <surflow/analysis/cell_search.h>
#include <surflow/formulation/projection.h>

#include <deal.II/base/mpi.h>

#include <set>

namespace surflow {

namespace {

CellKey parent_of(const CellKey &key, unsigned dim) {
  const std::uint64_t path = (std::uint64_t{key[2]} << 32U | key[3]) >> dim;
  return {key[0], key[1] - 1, static_cast<std::uint32_t>(path >> 32U),
          static_cast<std::uint32_t>(path)};
}

using ByRank = std::map<unsigned, std::vector<double>>;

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

/// Evaluates fields at points that each rank chooses for itself. A point is sent to all ranks that
/// may hold it, and the one that misses it least gives the values.
class RemotePoints {
public:
  RemotePoints(const Discretization &discretization, const std::vector<Point> &points)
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

  /// The components of each point lie side by side.
  std::vector<double> values_of(const NodalField &field) const {
    const std::size_t width = field.space().n_components;
    std::vector<double> found(width * n_sought, 0);
    evaluate_at(cells, field, found);
    const ByRank answers = reply(found, width);
    std::vector<double> values;
    for (const auto &[rank, j] : sources)
      std::copy_n(&answers.at(rank)[width * j], width, std::back_inserter(values));
    return values;
  }

private:
  ByRank exchange(const ByRank &messages) const {
    return dealii::Utilities::MPI::some_to_some(communicator.mpi(), messages);
  }

  /// Returns by how much this rank misses each point that it was asked for.
  std::vector<double> locate(const Discretization &discretization, const ByRank &questions) {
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

  /// Sends so many numbers for each of those points back to the rank that asked.
  ByRank reply(const std::vector<double> &numbers, std::size_t width) const {
    ByRank answers;
    const double *next = numbers.data();
    for (const auto &[rank, count] : n_sought_by) {
      answers[rank].assign(next, next + width * count);
      next += width * count;
    }
    return exchange(answers);
  }

  Communicator communicator;
  /// For each of this rank's points, the rank that holds it and its place in that rank's answer.
  std::vector<std::pair<unsigned, std::size_t>> sources;
  std::map<unsigned, std::size_t> n_sought_by;
  std::size_t n_sought = 0;
  std::vector<PointsInCell> cells;
};

/// The points of a quadrature rule in a row, and functions that are known only there.
class RulePoints {
public:
  RulePoints(const Discretization &discretization, const Rule &rule)
      : quadrature(discretization.quadrature(rule, needs::position)) {
    visit_points(discretization, rule, needs::position, {},
                 [&](const PointGroup &group, const Jet *) {
                   first_of_group[name_of(group)] = positions.size();
                   for (unsigned i = 0; i < group.size() * lanes; ++i)
                     positions.push_back(lane_of(group.position[i / lanes], i % lanes));
                 });
  }

  /// The function has one component of these values, and refers to them and to this object.
  Coefficient function(const std::vector<double> &values, unsigned width,
                       unsigned component) const {
    const auto on_group = [=, &values](const PointGroup &group) {
      const std::size_t first = first_of_group.at(name_of(group));
      std::vector<Pack> packs(group.size());
      for (unsigned i = 0; i < group.size() * lanes; ++i)
        packs[i / lanes][i % lanes] = values[width * (first + i) + component];
      return packs;
    };
    return {1, needs::position, on_group, {"", "The solution"}};
  }

  std::vector<Point> positions;

private:
  using GroupName = std::pair<unsigned, std::array<double, 3>>;
  static GroupName name_of(const PointGroup &group) {
    return {group.cell[0], lane_of(group.position[0], 0).entries};
  }

  /// While it is held, all users of the rule get the very same points.
  std::shared_ptr<SurfaceQuadrature<double>> quadrature;
  std::map<GroupName, std::size_t> first_of_group;
};

/// Carries the fields of one degree.
class Transfer {
public:
  Transfer(const Discretization &from, const Discretization &to, unsigned degree)
      : to(to), projection(to, degree), points(to, projection.rule()),
        remote(from, points.positions) {}

  NodalField operator()(const NodalField &field, const Log &log) {
    const Space &space = to.space(field.space().element());
    const unsigned width = space.n_components;
    const std::vector<double> values = remote.values_of(field);
    std::vector<double> owned(space.n_owned());
    for (unsigned c = 0; c < width; ++c) {
      const Vector &component = projection.of(points.function(values, width, c), log);
      for (unsigned node = 0; node < owned.size() / width; ++node)
        owned[width * node + c] = component.local_element(node);
    }
    return NodalField::from_owned(space, owned);
  }

private:
  const Discretization &to;
  Projection projection;
  RulePoints points;
  RemotePoints remote;
};

} // namespace

std::vector<CellKey> adapted_splits(const Mesh &mesh, const std::vector<Mark> &marks) {
  require(marks.size() == mesh.n_cells(), "a mark for each cell");
  // The cells that are wanted need all their ancestors to be split, and nothing else.
  std::set<CellKey> own;
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell) {
    CellKey key = mesh.key_of(cell);
    if (marks[cell] == Mark::refine)
      own.insert(key);
    if (marks[cell] == Mark::coarsen && key[1] > 0)
      key = parent_of(key, mesh.dim);
    while (key[1] > 0 && own.insert(key = parent_of(key, mesh.dim)).second)
      ;
  }
  const std::vector<CellKey> all = mesh.communicator.join(std::vector(own.begin(), own.end()));
  own.insert(all.begin(), all.end());
  return {own.begin(), own.end()};
}

std::vector<NodalField> transferred(const std::vector<NodalField> &fields,
                                    const Discretization &from, const Discretization &to,
                                    const Log &log) {
  std::map<unsigned, Transfer> by_degree;
  std::vector<NodalField> results;
  for (const NodalField &field : fields) {
    const Element element = field.space().element();
    require(!element.is_multivalued, "a continuous field");
    Transfer &transfer =
        by_degree.try_emplace(element.degree, from, to, element.degree).first->second;
    results.push_back(transfer(field, log));
  }
  return results;
}

} // namespace surflow
