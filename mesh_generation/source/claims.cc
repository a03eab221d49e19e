#include "claims.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "polygon_mesh.h"

#include <algorithm>

namespace surflow::meshing {

Claims::Claims(const std::vector<RimSettings> &settings, const SurfaceMesh &mesh)
    : settings(settings), mesh(mesh) {
  for (const RimSettings &rim : settings) {
    Claim &claim = claims.emplace_back(Claim{rim.cut     ? Way::cut
                                             : rim.where ? Way::formula
                                                         : Way::rest,
                                             Program(std::vector{rim.where.value_or(0)})});
    const bool has_exact = std::any_of(mesh.curves.begin(), mesh.curves.end(),
                                       [&](const auto &curve) { return curve.name == rim.name; });
    for (const MeshCurve &curve : mesh.curves)
      if (!rim.cut && !rim.where &&
          (has_exact ? curve.name == rim.name : curve.is_called(rim.name))) {
        claim.way = Way::name;
        for (const auto &[a, b] : curve.edges)
          claim.edges.insert(edge_key(a, b));
      }
  }
}

unsigned Claims::of(unsigned a, unsigned b) {
  const Point middle = 0.5 * (mesh.vertices[a] + mesh.vertices[b]);
  const auto holds = [&](Claim &claim) {
    if (claim.way != Way::formula)
      return claim.way == Way::rest || claim.edges.count(edge_key(a, b)) > 0;
    double value = 0;
    claim.formula.evaluate(&middle, 1, {}, &value);
    return value > 0;
  };
  unsigned owner = none;
  for (const Way way : {Way::formula, Way::name, Way::rest}) {
    for (unsigned i = 0; i < claims.size(); ++i)
      if (claims[i].way == way && holds(claims[i])) {
        if (owner != none)
          refuse(i, concat("The rim at ", to_string(middle), " belongs to '", settings[owner].name,
                           "' already. Let only one subsection claim it."));
        claims[owner = i].is_used = true;
      }
    if (owner != none)
      break;
  }
  return owner;
}

void Claims::check_use() const {
  for (unsigned i = 0; i < claims.size(); ++i) {
    const Way way = claims[i].way;
    if (way == Way::cut || claims[i].is_used)
      continue;
    if (mesh.triangles.empty())
      refuse(i, "The surface is closed, so it has no rim to claim. Make one with Cut, or remove "
                "this subsection. If mending has closed a mesh, set Surface/Mend = none.");
    refuse(i, concat("This subsection claims no edge of the mesh's rim. ",
                     way == Way::formula ? "Where must hold in the middle of one, as z > 0 might."
                                         : "Other subsections leave it none."));
  }
}

void Claims::refuse(unsigned subsection, const std::string &cause) const {
  std::string names;
  for (const MeshCurve &curve : mesh.curves)
    names += concat(names.empty() ? " The file names the curves '" : ", '", curve.name, "'");
  throw InputError("Boundary " + settings[subsection].name + "/Where",
                   cause + (names.empty() ? "" : names + "."));
}

} // namespace surflow::meshing
