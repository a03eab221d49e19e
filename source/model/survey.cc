#include <surflow/base/errors.h>
#include <surflow/model/survey.h>

#include "patch_sampler.h"
#include "peak_scan.h"

#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

#include <limits>

namespace surflow {

namespace {

/// Patches end at about 1e-7 of the surface's size, where round-off begins to show in formulas.
constexpr unsigned deepest_level = 22;
/// Below the coarse mesh, a level with more patches than this is the last.
constexpr double most_patches = 16000;
/// A steep part that is in doubt on more patches is not narrow: its bounds are loose.
constexpr double most_doubts = 2000;

/// A patch whose own rule misses this much of the integral.
struct Feature {
  Box box;
  double size;
  double missed;
};

/// The patches of each rank, level by level. The ranks share out the coarse quads.
class PatchTree {
public:
  PatchTree(const PatchSampler &sampler, const PeakScan &scan, const std::vector<QuadMap> &coarse,
            double tolerance, const Communicator &communicator)
      : sampler(sampler), scan(scan), tolerance(tolerance), communicator(communicator),
        ranges(sampler.n_steep_parts(), Interval{infinity, -infinity}) {
    communicator.agree_on_errors([&] {
      std::vector<QuadMap> own;
      for (std::size_t i = communicator.rank(); i < coarse.size(); i += communicator.size())
        own.push_back(coarse[i]);
      for (Patch &patch : sampler.sample(own))
        add(std::move(patch), no_parent);
    });
    for (unsigned level = 0; level < deepest_level; ++level) {
      communicator.agree_on_errors([&] { split_open_patches(); });
      choose_open_patches();
      const double n_open = communicator.sum(static_cast<double>(open.size()));
      if (n_open == 0 || n_open > std::max(most_patches, 4.0 * coarse.size() / (level + 1)))
        break;
    }
    // Children come after their parents.
    for (std::size_t i = nodes.size(); i-- > 0;)
      if (nodes[i].parent != no_parent) {
        nodes[nodes[i].parent].best += nodes[i].is_split ? nodes[i].best : nodes[i].own;
      }
  }

  Moments moments() const {
    Moments sum;
    for (const Node &node : nodes)
      if (node.parent == no_parent)
        sum += node.best;
    return sum.summed(communicator);
  }

  /// The last splits changed the moments by about as much as they are still off.
  double uncertainty() const {
    double squares = 0;
    for (const Node &node : nodes)
      if (node.parent != no_parent && !node.is_split)
        squares += std::pow(nodes[node.parent].change, 2) / 4;
    return std::sqrt(communicator.sum(squares));
  }

  /// The smallest patches that miss this much.
  std::vector<Feature> peaks(double least_missed) const {
    std::vector<bool> holds_peak(nodes.size(), false);
    std::vector<Feature> found;
    for (std::size_t i = nodes.size(); i-- > 0;) {
      const Node &node = nodes[i];
      const double missed = node.is_split ? discrepancy(node.own, node.best) : 0;
      if (missed > least_missed && !holds_peak[i])
        found.push_back({node.box, node.size, missed});
      if (node.parent != no_parent && (missed > least_missed || holds_peak[i]))
        holds_peak[node.parent] = true;
    }
    return communicator.join(found);
  }

  std::vector<Feature> features(double least_missed) const {
    std::vector<Feature> found;
    for (const Node &node : nodes)
      if (const double missed = discrepancy(node.own, node.best);
          node.is_split && missed > least_missed)
        found.push_back({node.box, node.size, missed});
    return communicator.join(found);
  }

  /// Around a pole that is not integrable, ever smaller patches hold as much mass as those before.
  std::optional<Point> pole() const {
    constexpr std::size_t n_levels = 6;
    if (!communicator.any(!open.empty()) || rough.size() <= n_levels)
      return {};
    const Rough &last = rough.back();
    const Rough &earlier = rough[rough.size() - 1 - n_levels];
    const bool holds_on = last.mass >= 0.6 * earlier.mass && last.mass >= 1e-3 * mass &&
                          last.mass * earlier.area > 30 * earlier.mass * last.area;
    // A sample that nearly hits a strong pole spoils the whole mass, so the first level stands in.
    const bool is_strong = last.mass > rough.front().mass && last.area < 1e-8 * rough.front().area;
    if ((!holds_on && !is_strong) || !may_exceed_samples())
      return {};
    std::vector<std::array<double, 4>> densest{{}};
    for (const Open &candidate : open) {
      const auto [x, y, z] = candidate.patch.box.center().entries;
      densest[0] =
          std::max(densest[0], {candidate.patch.moments.mass / candidate.patch.area, x, y, z});
    }
    densest = communicator.join(densest);
    const auto [density, x, y, z] = *std::max_element(densest.begin(), densest.end());
    return Point{x, y, z};
  }

private:
  static constexpr double infinity = std::numeric_limits<double>::infinity();
  static constexpr std::size_t no_parent = std::numeric_limits<std::size_t>::max();

  struct Node {
    std::size_t parent;
    Box box;
    double size;
    /// By its own rule, and by those of the smallest patches within it.
    Moments own;
    Moments best = {};
    bool is_split = false;
    /// What the split changed in the signed moments, and in the mass too.
    double change = 0;
    double roughness = 0;
    /// A sample that nearly hits a pole does not disturb the lightest quarter's mass.
    double least_mass = 0;
  };
  struct Open {
    Patch patch;
    std::size_t node;
  };
  /// The patches of one level on which the samples disagreed.
  struct Rough {
    double mass;
    double area;
  };

  static double discrepancy(const Moments &coarse, const Moments &better) {
    return std::max(coarse.distance(better), coarse.lost_mass(better));
  }

  void add(Patch patch, std::size_t parent) {
    own_mass += patch.moments.mass;
    for (std::size_t part = 0; part < ranges.size(); ++part)
      ranges[part] = {std::min(ranges[part].lower, patch.seen[part].lower),
                      std::max(ranges[part].upper, patch.seen[part].upper)};
    nodes.push_back({parent, patch.box, patch.size, patch.moments});
    open.push_back({std::move(patch), nodes.size() - 1});
  }

  void split_open_patches() {
    std::vector<QuadMap> quads;
    for (const Open &whole : open)
      for (const QuadMap &quarter : whole.patch.quad.quarters())
        quads.push_back(quarter);
    std::vector<Patch> quarters = sampler.sample(quads);
    auto next = quarters.begin();
    for (const Open &whole : std::exchange(open, {})) {
      Moments sum;
      double least_mass = infinity;
      for (unsigned i = 0; i < 4; ++i) {
        Patch &quarter = *next++;
        sum += quarter.moments;
        least_mass = std::min(least_mass, quarter.moments.mass);
        add(std::move(quarter), whole.node);
      }
      Node &node = nodes[whole.node];
      own_mass -= node.own.mass;
      node.is_split = true;
      node.change = node.own.distance(sum);
      node.roughness = discrepancy(node.own, sum);
      node.least_mass = least_mass;
    }
  }

  /// Whether the bounds allow a peak that the samples do not show, as high as any seen so far.
  static bool is_in_doubt(const Patch &patch, std::size_t part, double whole_range) {
    const double allowed = patch.bounds[part].upper - patch.bounds[part].lower;
    const double seen = patch.seen[part].upper - patch.seen[part].lower;
    return allowed > 4 * seen && allowed > 0.1 * whole_range;
  }

  /// A narrow band looks like a pole for a while, but its steep parts have bounds that samples
  /// reach.
  bool may_exceed_samples() const {
    bool may_exceed = false;
    for (std::size_t part = 0; part < ranges.size(); ++part) {
      const double seen =
          communicator.max(ranges[part].upper) - communicator.min(ranges[part].lower);
      for (const Open &candidate : open)
        may_exceed =
            may_exceed ||
            !(candidate.patch.bounds[part].upper - candidate.patch.bounds[part].lower <= 2 * seen);
    }
    return communicator.any(may_exceed);
  }

  std::vector<bool> patches_in_doubt() const {
    std::vector<bool> in_doubt(open.size(), false);
    for (std::size_t part = 0; part < ranges.size(); ++part) {
      const double range =
          communicator.max(ranges[part].upper) - communicator.min(ranges[part].lower);
      std::vector<std::size_t> doubts;
      for (std::size_t i = 0; i < open.size(); ++i)
        if (is_in_doubt(open[i].patch, part, range))
          doubts.push_back(i);
      if (communicator.sum(static_cast<double>(doubts.size())) <=
          (sampler.has_bounds() ? most_doubts : most_doubts / 2))
        for (const std::size_t i : doubts)
          in_doubt[i] = true;
    }
    return in_doubt;
  }

  void choose_open_patches() {
    mass = communicator.sum(own_mass);
    const std::vector<bool> in_doubt = patches_in_doubt();
    std::vector<Open> chosen;
    Rough level{0, 0};
    for (std::size_t i = 0; i < open.size(); ++i) {
      const Node &parent = nodes[nodes[open[i].node].parent];
      const bool is_rough = parent.roughness > tolerance * mass;
      if (is_rough)
        level = {level.mass + parent.least_mass, level.area + open[i].patch.area};
      if (is_rough || in_doubt[i] || scan.suspects(open[i].patch.box, open[i].patch.size))
        chosen.push_back(std::move(open[i]));
    }
    open = std::move(chosen);
    rough.push_back({communicator.sum(level.mass), communicator.sum(level.area)});
  }

  const PatchSampler &sampler;
  const PeakScan &scan;
  double tolerance;
  Communicator communicator;

  std::vector<Node> nodes;
  /// The patches to be split next.
  std::vector<Open> open;
  /// Each steep part has this range, over all samples of this rank.
  std::vector<Interval> ranges;
  std::vector<Rough> rough;
  double own_mass = 0;
  double mass = 0;
};

} // namespace

class Survey::Features {
public:
  explicit Features(const std::vector<Feature> &all) {
    std::vector<Entry> entries;
    entries.reserve(all.size());
    for (const Feature &feature : all)
      entries.emplace_back(tree_box(feature.box), std::pair(feature.size, feature.missed));
    tree = Tree(entries);
  }

  double most_missed(const Box &box, double largest_size) const {
    std::vector<Entry> near;
    tree.query(boost::geometry::index::intersects(tree_box(box)), std::back_inserter(near));
    double most = 0;
    for (const Entry &entry : near)
      if (const auto [size, missed] = entry.second; size <= largest_size)
        most = std::max(most, missed);
    return most;
  }

private:
  using TreePoint = boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>;
  using TreeBox = boost::geometry::model::box<TreePoint>;
  using Entry = std::pair<TreeBox, std::pair<double, double>>;
  using Tree = boost::geometry::index::rtree<Entry, boost::geometry::index::linear<16>>;

  static TreeBox tree_box(const Box &box) {
    return {{box.lower[0], box.lower[1], box.lower[2]}, {box.upper[0], box.upper[1], box.upper[2]}};
  }

  Tree tree;
};

bool Survey::is_needed(const Coefficient &function) {
  return function.origin().hides_jump || !steep_parts(function.origin().formulas).empty();
}

Survey::Survey(const Coefficient &function, const Surface &surface, const QuadMesh &coarse,
               double tolerance, const Communicator &communicator, KnownPatches &known)
    : function(function) {
  require(function.n_components() <= 3 && function.geometry() == needs::position,
          "a function of the position with up to three components");
  // The errors of many patches add up, and the survey must be better than any mesh.
  const double patch_tolerance = 1e-3 * tolerance;
  const PatchSampler sampler(function, surface, known);
  const std::vector<QuadMap> quads = quad_maps(coarse, surface);
  const PeakScan scan(function.origin().formulas, surface, quads, tolerance, communicator, known);
  const PatchTree tree(sampler, scan, quads, patch_tolerance, communicator);
  if (const std::optional<Point> pole = tree.pole())
    throw InputError(function.origin().entry,
                     function.origin().name + " is not integrable near " + to_string(*pole) +
                         ", or too narrow for any mesh. Give it a width, as in 1/(r^2 + w^2).");
  total = tree.moments();
  moment_error = tree.uncertainty();
  features = std::make_shared<Features>(tree.features(patch_tolerance * total.mass));
  peaks = std::make_shared<Features>(tree.peaks(0.1 * tolerance * total.mass));
}

bool Survey::hides_peak(const Box &cell, double cell_size) const {
  return peaks->most_missed(cell, 3 * cell_size) > 0;
}

double Survey::missed_share(const Box &cell, double cell_size) const {
  // A cell's rule has more points than a patch's, and is as good as that of a smaller patch.
  return total.mass > 0 ? features->most_missed(cell, 0.7 * cell_size) / total.mass : 0;
}

} // namespace surflow
