#include "outline.h"

#include <surflow/base/text.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/point_tree.h>

#include "claims.h"
#include "smooth_rim.h"

#include <map>
#include <set>

namespace surflow::meshing {
namespace {

/// Marks each open edge with the number of its named rim.
void claim_edges(Sheet &sheet, Claims &claims, Rims &rims) {
  unsigned n_unclaimed = 0;
  for (const std::vector<unsigned> &loop : sheet.loops()) {
    const unsigned unclaimed = rims.named.size();
    for (std::size_t i = 0; i < loop.size(); ++i) {
      const unsigned next = loop[(i + 1) % loop.size()];
      const unsigned owner = claims.of(loop[i], next);
      if (owner == none && rims.named.size() == unclaimed)
        rims.named.push_back({concat("rim-", ++n_unclaimed), false});
      sheet.curves[edge_key(loop[i], next)] = std::min(owner, unclaimed);
    }
  }
}

/// The file's vertices on rims that start an edge in the same place as another, opposite one.
std::set<unsigned> starts_of_lips(const Sheet &sheet) {
  std::map<std::array<std::array<double, 3>, 2>, unsigned> starts;
  for (const std::vector<unsigned> &loop : sheet.loops())
    for (std::size_t i = 0; i < loop.size(); ++i)
      starts[{sheet.points[loop[i]].entries, sheet.points[loop[(i + 1) % loop.size()]].entries}] =
          loop[i];
  std::set<unsigned> lips;
  for (const auto &[ends, start] : starts)
    if (starts.count({ends[1], ends[0]}) > 0)
      lips.insert(start);
  return lips;
}

/// Moves the rim's vertices onto smooth curves, and turns the edges' marks into those of curves.
void smooth_rims(Sheet &sheet, const FittedSurface &fitted, Rims &rims) {
  const std::size_t n_given = fitted.open_mesh.vertices.size();
  const std::set<unsigned> lips =
      starts_of_lips({fitted.open_mesh.vertices, fitted.open_mesh.triangles});
  for (const std::vector<unsigned> &loop : sheet.loops()) {
    RimPolygon polygon;
    for (const unsigned v : loop)
      polygon.push_back({sheet.points[v], v < n_given});
    const SmoothRim smooth(polygon, *fitted.level_set, fitted.smoothing_length);
    std::map<std::pair<unsigned, unsigned>, unsigned> curves;
    for (std::size_t i = 0; i < loop.size(); ++i) {
      unsigned &mark = sheet.curves.at(edge_key(loop[i], loop[(i + 1) % loop.size()]));
      const auto [entry, is_new] =
          curves.try_emplace({smooth.arc_after[i], mark}, rims.curves.size());
      if (is_new)
        rims.curves.push_back({smooth.arcs[smooth.arc_after[i]], mark});
      rims.curves[entry->second].is_lip |= lips.count(loop[i]) > 0;
      rims.named[mark].is_jagged = rims.named[mark].is_jagged || smooth.is_tooth[i];
      mark = entry->second;
      sheet.points[loop[i]] = smooth.vertices[i];
    }
  }
}

/// A point belongs to the film if it is near the sheet, and within the rim if that is near too.
std::function<bool(const Point &)> sheet_test(const Sheet &sheet, const Rims &rims, double reach) {
  std::vector<HeightFunction> heights(sheet.points.size());
  for (const std::vector<unsigned> &loop : sheet.loops())
    for (std::size_t i = 0; i < loop.size(); ++i)
      heights[loop[i]] = rims.curves[sheet.curve_of(loop[i], loop[(i + 1) % loop.size()])].height;
  return [tree = PointTree(sheet.points), heights, reach](const Point &x) {
    const auto [v, position] = tree.nearest(x, 1)[0];
    return norm(position - x) < reach && (!heights[v] || heights[v](x).value <= 0);
  };
}

} // namespace

Outline::Outline(const std::vector<RimSettings> &settings, const FittedSurface &fitted) {
  for (const RimSettings &rim : settings)
    rims.named.push_back({rim.name});
  Claims claims(settings, fitted.open_mesh);
  if (const SurfaceMesh &open = fitted.open_mesh; !open.triangles.empty()) {
    Sheet &given = sheet.emplace(Sheet{open.vertices, open.triangles});
    claim_edges(given, claims, rims);
    given.refine([&](auto &t) { return given.longest_edge(t) > fitted.smoothing_length; },
                 [&](unsigned a, unsigned b) { return 0.5 * (given.points[a] + given.points[b]); });
    smooth_rims(given, fitted, rims);
    rims.enclose = sheet_test(given, rims, fitted.smoothing_length);
  }
  claims.check_use();

  for (unsigned i = 0; i < settings.size(); ++i)
    if (const std::optional<Expression> &formula = settings[i].cut) {
      const auto function =
          cuts.emplace_back(*formula, settings[i].name, rims.curves.size()).function;
      rims.curves.push_back({[function](const Point &x) { return height_of(*function, x); }, i});
      rims.enclose = [function, earlier = rims.enclose](const Point &x) {
        return values(*function, {x})[0] <= 0 && earlier(x);
      };
    }
}

} // namespace surflow::meshing
