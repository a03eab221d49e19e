#include "outline.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/geometry/local_shape.h>
#include <surflow/geometry/point_tree.h>

#include "smooth_rim.h"

#include <map>

namespace surflow::meshing {
namespace {

/// The subsection that claims an edge with this middle, or `none`.
class Claims {
public:
  explicit Claims(const std::vector<RimSettings> &settings)
      : settings(settings), is_used(settings.size(), false) {
    for (const RimSettings &rim : settings)
      formulas.emplace_back(std::vector{rim.where.value_or(0)});
  }

  unsigned of(const Point &middle) {
    unsigned owner = none;
    for (const bool by_formula : {true, false}) {
      for (unsigned i = 0; i < settings.size(); ++i) {
        double value = 0;
        formulas[i].evaluate(&middle, 1, {}, &value);
        if (by_formula ? !(value > 0) : settings[i].cut || settings[i].where)
          continue;
        if (owner != none)
          throw InputError(entry(i), concat("The rim at ", to_string(middle), " belongs to '",
                                            settings[owner].name,
                                            "' already. Let only one subsection claim it."));
        is_used[owner = i] = true;
      }
      if (owner != none)
        break;
    }
    return owner;
  }

  void check_use(bool is_open) const {
    for (unsigned i = 0; i < settings.size(); ++i)
      if (!settings[i].cut && !is_used[i])
        throw InputError(entry(i),
                         is_open ? "This subsection claims no edge of the mesh's rim. Where must "
                                   "hold in the middle of one, as z > 0 might."
                                 : "The surface is closed, so it has no rim to claim. Make one "
                                   "with Cut, or remove this subsection.");
  }

private:
  std::string entry(unsigned i) const { return "Boundary " + settings[i].name + "/Where"; }

  const std::vector<RimSettings> &settings;
  std::vector<Program> formulas;
  std::vector<bool> is_used;
};

/// Marks each open edge with the number of its named rim.
void claim_edges(Sheet &sheet, Claims &claims, Rims &rims) {
  unsigned n_unclaimed = 0;
  for (const std::vector<unsigned> &loop : sheet.loops()) {
    const unsigned unclaimed = rims.named.size();
    for (std::size_t i = 0; i < loop.size(); ++i) {
      const unsigned next = loop[(i + 1) % loop.size()];
      const unsigned owner = claims.of(0.5 * (sheet.points[loop[i]] + sheet.points[next]));
      if (owner == none && rims.named.size() == unclaimed)
        rims.named.push_back({concat("rim-", ++n_unclaimed), false});
      sheet.curves[edge_key(loop[i], next)] = std::min(owner, unclaimed);
    }
  }
}

/// Moves the rim's vertices onto smooth curves, and turns the edges' marks into those of curves.
void smooth_rims(Sheet &sheet, std::size_t n_given, const FittedSurface &fitted, Rims &rims) {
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
  Claims claims(settings);
  if (const SurfaceMesh &open = fitted.open_mesh; !open.triangles.empty()) {
    Sheet &given = sheet.emplace(Sheet{open.vertices, open.triangles});
    claim_edges(given, claims, rims);
    given.refine([&](auto &t) { return given.longest_edge(t) > fitted.smoothing_length; },
                 [&](unsigned a, unsigned b) { return 0.5 * (given.points[a] + given.points[b]); });
    smooth_rims(given, open.vertices.size(), fitted, rims);
    rims.enclose = sheet_test(given, rims, fitted.smoothing_length);
  }
  claims.check_use(sheet.has_value());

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
