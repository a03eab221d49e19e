#pragma once

#include "../../helper.h"
#include "../formats/file_contents.h"
#include "topology.h"

#include <map>

namespace surflow::surface_files {

/// A slit needs a vertex between its tips in order to open. So this halves each inner edge that is
/// a claimed curve all by itself.
Polygons with_short_slits_halved(Polygons polygons, const Request &request);

/// The edges along which a file has doubled vertices. Merging these joins them all. Most are seams
/// that an exporter left, but some are slits, which are cut open again once the mesh is mended.
class Seams {
public:
  /// Vertex v is about to be merged into twin[v]. The curves that the request's rims claim are
  /// slits too, even if their vertices are single.
  Seams(const Polygons &polygons, const std::vector<Edge> &open_edges,
        const std::vector<std::size_t> &twin, const Request &request);

  struct Outcome {
    /// The middles of the edges that stay joined. A soup has no topology, and so none of these.
    std::vector<Point> joined;
    /// The middles of the edges that the file had whole.
    std::vector<Point> cut;
    std::size_t n_slit_edges = 0;
  };
  /// The mesh must be oriented.
  Outcome open_slits(Mesh &mesh) const;

  struct Seam {
    /// The file or the user says that it is a slit.
    bool is_meant = false;
    bool is_doubled = true;
    /// The ends at which both lips have the same vertex.
    std::vector<Point> single_ends = {};
  };

private:
  using Place = std::array<std::array<double, 3>, 2>;
  static Place place_of(const Point &a, const Point &b);

  std::map<Place, Seam> seams;
  bool is_soup = false;
};

} // namespace surflow::surface_files
