#include <surflow/geometry/local_shape.h>

#include "boxes.h"
#include "cube_sampler.h"
#include "faults.h"
#include "layers.h"

#include <map>
#include <utility>

namespace surflow::meshing {
namespace {

constexpr std::size_t max_cubes = 1'200'000;
/// With so many cubes to split on one level, the cause may be a singular line or sheet.
constexpr std::size_t suspicious_count = 2000;

class Subdivision {
public:
  explicit Subdivision(const CubeSampler &sampler) : sampler(sampler), grid(sampler.grid) {}

  Cover run(bool allow_layers) {
    while (!open.empty()) {
      if (open.size() > suspicious_count || is_smallest(open.front().cube))
        handle_singularities();
      if (cover.cubes.size() + cover.layered.size() + 4 * open.size() > max_cubes)
        throw SurfaceFault(
            concat("The surface touches itself, or has details too fine to resolve, near ",
                   place(open[open.size() / 2].cube), "."),
            "Widen thin gaps and round sharp edges. If it has none, set a tight Bounding box.");
      open = sampler.refine(open, cover.cubes);
      if (allow_layers && (open.size() > suspicious_count || !cover.layered.empty()))
        take_layers();
    }
    return std::move(cover);
  }

private:
  void take_layers() {
    for (const SampledCube &s : std::exchange(open, {}))
      if (const std::optional<double> gap = gap_between_layers(sampler, s))
        cover.layered.push_back({s.cube, *gap});
      else
        open.push_back(s);
  }

  bool is_smallest(const Cube &cube) const {
    const double round_off = 1e-13 * (norm(grid.origin) + grid.spacing * Grid::extent);
    return cube.side <= 4 || grid.spacing * double(cube.side) < round_off;
  }

  std::string place(const Cube &cube) const {
    return location(grid.box(cube).center(), 1e-5 * grid.spacing * Grid::extent);
  }

  /// Follows some of the open cubes down, and returns those still open at the smallest size. Those
  /// in which |φ| is smallest lead to a single point, and an even choice of the others to a line.
  std::vector<SampledCube> probe() const {
    constexpr std::size_t width = 64;
    std::vector<SampledCube> beam = open;
    while (!beam.empty() && !is_smallest(beam.front().cube)) {
      std::stable_sort(beam.begin(), beam.end(), [](const auto &a, const auto &b) {
        return a.largest_value < b.largest_value;
      });
      if (const std::size_t n = beam.size(); n > 2 * width) {
        const auto cut_end = std::stable_partition(beam.begin() + width, beam.end(),
                                                   [](const auto &s) { return s.changes_sign; });
        const std::size_t n_cut = cut_end - beam.begin() - width;
        const std::size_t choices = n_cut > 0 ? std::max(n_cut, width) : n - width;
        for (std::size_t i = 0; i < width; ++i)
          beam[width + i] = beam[width + i * choices / width];
        beam.resize(2 * width);
      }
      std::vector<Cube> leaves;
      beam = sampler.refine(beam, leaves);
      for (const SampledCube &s : beam)
        if (s.changes_sign && !s.is_finite && s.cube.side < Grid::extent / 8192)
          throw not_finite(place(s.cube));
    }
    return beam;
  }

  /// Whether |φ| is much larger a little way off. Throws if it is not finite there, too.
  bool tends_to_zero(const SampledCube &s) const {
    const Box box = grid.box(s.cube);
    const double distance = std::min(1e6 * longest_side(box), 1e-3 * grid.spacing * Grid::extent);
    std::vector<Point> around;
    for (unsigned i = 0; i < 8; ++i)
      around.push_back(corner(widened(box, distance), i));
    bool is_larger = false;
    bool is_finite = true;
    for (const double value : values(sampler.level_set, around)) {
      is_larger |= s.smallest_value <= 0.05 * std::abs(value);
      is_finite &= std::isfinite(value);
    }
    if (!is_finite && (is_larger || s.changes_sign))
      throw not_finite(place(s.cube));
    return is_larger;
  }

  /// Throws for a singularity on the surface. The cubes around one elsewhere, which intervals can
  /// never rule out, are dropped once they have come apart from those of the surface.
  void handle_singularities() {
    const std::vector<SampledCube> singular = probe();
    std::vector<bool> is_zero;
    is_zero.reserve(singular.size());
    for (const SampledCube &s : singular)
      is_zero.push_back(tends_to_zero(s));
    for (const SampledCube &s : singular)
      if (s.changes_sign)
        throw not_smooth(place(s.cube));

    std::map<GridPoint, SampledCube> unvisited;
    for (std::size_t i = 0; !singular.empty() && i < open.size(); ++i)
      unvisited.emplace(open[i].cube.lower, open[i]);
    std::vector<SampledCube> kept;
    for (std::size_t i = 0; i < singular.size(); ++i) {
      const std::vector<SampledCube> cluster = take_cluster(unvisited, singular[i].cube.lower);
      if (std::any_of(cluster.begin(), cluster.end(), [](auto &s) { return s.changes_sign; })) {
        if (is_smallest(open.front().cube) || (is_zero[i] && cluster.size() > 4 * suspicious_count))
          throw not_smooth(place(singular[i].cube));
        kept.insert(kept.end(), cluster.begin(), cluster.end());
      } else if (is_zero[i] && !cluster.empty()) {
        cover.double_zero = place(singular[i].cube);
      }
    }
    for (const auto &entry : unvisited)
      kept.push_back(entry.second);
    if (!singular.empty())
      open = std::move(kept);
  }

  /// Moves out the cube that holds the point, and all that are connected to it.
  std::vector<SampledCube> take_cluster(std::map<GridPoint, SampledCube> &cubes,
                                        const GridPoint &point) const {
    const std::int64_t side = open.front().cube.side;
    std::vector<SampledCube> cluster;
    const auto take = [&](const GridPoint &lower) {
      if (const auto node = cubes.extract(lower))
        cluster.push_back(node.mapped());
    };
    take({point[0] & -side, point[1] & -side, point[2] & -side});
    for (std::size_t next = 0; next < cluster.size();) {
      const GridPoint p = cluster[next++].cube.lower;
      for (int k = 0; k < 27; ++k)
        take({p[0] + (k % 3 - 1) * side, p[1] + (k / 3 % 3 - 1) * side, p[2] + (k / 9 - 1) * side});
    }
    return cluster;
  }

  const CubeSampler &sampler;
  const Grid &grid;
  /// The cubes of the current level that must be split.
  std::vector<SampledCube> open{{Cube{{}, Grid::extent}}};
  Cover cover;
};

} // namespace

Grid::Grid(const Box &box, unsigned attempt) {
  const double side =
      (1.0731 + 0.1173 * attempt) * std::max(longest_side(box), 1e-7 * norm(box.center()));
  origin = box.center() - side * Point{0.51237, 0.48391, 0.50719};
  spacing = side / extent;
}

Cover cover_surface(const LevelSet &level_set, const Grid &grid, const std::optional<Box> &domain,
                    double max_angle, bool allow_layers) {
  return Subdivision({level_set, grid, domain, std::cos(max_angle)}).run(allow_layers);
}

} // namespace surflow::meshing
