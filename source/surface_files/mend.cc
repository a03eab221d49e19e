#include "mend.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <algorithm>
#include <utility>

namespace surflow::surface_files {
namespace {

/// What was done to a mesh, in words.
struct Repairs {
  std::string text;

  void note(const std::string &verb, std::size_t n, const std::string &one,
            const std::string &many = "") {
    if (n > 0)
      text += concat(text.empty() ? "" : ", ", verb, ' ', counted(n, one, many));
  }
};

void check_corners(const Polygons &polygons) {
  for (const unsigned corner : polygons.corners) {
    if (corner >= polygons.vertices.size())
      throw InputError(concat("a face refers to a vertex beyond the ", polygons.vertices.size(),
                              " in the file. Export it again."));
    // Areas are computed from fourth powers of lengths.
    if (!(norm(polygons.vertices[corner]) < 1e60))
      throw InputError(concat("a vertex lies at ", to_string(polygons.vertices[corner]),
                              ", which is not a usable position. Export the file again."));
  }
}

/// Splits a polygon into triangles that meet at its centre.
void add_fan(Mesh &mesh, const unsigned *corners, unsigned n) {
  const Point first = mesh.vertices[corners[0]];
  Point center = first;
  for (unsigned i = 0; i < n; ++i)
    center += (1.0 / n) * (mesh.vertices[corners[i]] - first);
  const auto sector = [&](unsigned i) {
    return area_vector({center, mesh.vertices[corners[i]], mesh.vertices[corners[(i + 1) % n]]});
  };
  Point normal{};
  for (unsigned i = 0; i < n; ++i)
    normal += sector(i);
  for (unsigned i = 0; i < n; ++i) {
    if (dot(sector(i), normal) < 0)
      throw InputError(concat("the face with ", n, " corners at ", to_string(center),
                              " is far from convex. Export the mesh as triangles."));
    mesh.faces.push_back({{unsigned(mesh.vertices.size()), corners[i], corners[(i + 1) % n]}, 3});
  }
  mesh.vertices.push_back(center);
}

Mesh triangles_and_quads(const Polygons &polygons, Repairs &repairs) {
  Mesh mesh{polygons.vertices, {}, {}};
  const unsigned *corners = polygons.corners.data();
  for (const unsigned n : polygons.n_corners) {
    if (n > 4) {
      add_fan(mesh, corners, n);
    } else {
      mesh.faces.push_back({{}, n});
      std::copy_n(corners, n, mesh.faces.back().corners.begin());
    }
    corners += n;
  }
  repairs.note("split", mesh.vertices.size() - polygons.vertices.size(), "polygon");
  return mesh;
}

/// Returns how many it dropped. The others keep their order.
std::size_t drop_unused_vertices(Mesh &mesh) {
  std::vector<unsigned> numbers(mesh.vertices.size());
  for (const Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c)
      numbers[face[c]] = 1;
  unsigned n_used = 0;
  for (std::size_t v = 0; v < numbers.size(); ++v)
    if (std::exchange(numbers[v], n_used) == 1)
      mesh.vertices[n_used++] = mesh.vertices[v];
  mesh.vertices.resize(n_used);
  for (Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c)
      face.corners[c] = numbers[face[c]];
  return numbers.size() - n_used;
}

double median_edge(const Mesh &mesh) {
  std::vector<double> lengths{0};
  mesh.for_each_triangle([&](const Triangle &t) { lengths.push_back(norm(t[1] - t[0])); });
  const auto median = lengths.begin() + std::ptrdiff_t(lengths.size() / 2);
  std::nth_element(lengths.begin(), median, lengths.end());
  return *median;
}

/// Merges vertices that are within the tolerance of each other, and returns how many went.
std::size_t weld(Mesh &mesh, double tolerance) {
  // Close vertices are close in their order along any line. No grid is aligned with this one.
  const Point line = normalized({1, M_SQRT2, M_PI});
  std::vector<std::pair<double, unsigned>> order;
  for (unsigned v = 0; v < mesh.vertices.size(); ++v)
    order.emplace_back(dot(line, mesh.vertices[v] - mesh.vertices[0]), v);
  std::sort(order.begin(), order.end());
  Groups same(order.size());
  for (std::size_t i = 0; i < order.size(); ++i)
    for (std::size_t j = i + 1; j < order.size() && order[j].first - order[i].first <= tolerance;
         ++j) {
      const double distance = norm(mesh.vertices[order[i].second] - mesh.vertices[order[j].second]);
      if (distance <= tolerance)
        same.join(order[i].second, order[j].second);
      if (distance == 0)
        break; // The twin will meet the others.
    }
  for (Face &face : mesh.faces)
    for (unsigned c = 0; c < face.size; ++c)
      face.corners[c] = same.of(face[c]);
  return drop_unused_vertices(mesh);
}

std::size_t drop_faces(Mesh &mesh, const std::vector<bool> &is_dropped) {
  std::size_t n_kept = 0;
  for (std::size_t f = 0; f < is_dropped.size(); ++f)
    if (!is_dropped[f])
      mesh.faces[n_kept++] = mesh.faces[f];
  mesh.faces.resize(n_kept);
  return is_dropped.size() - n_kept;
}

/// A quad with a double corner becomes a triangle. Faces with fewer distinct corners go.
std::size_t drop_collapsed_faces(Mesh &mesh) {
  std::vector<bool> is_collapsed;
  for (Face &face : mesh.faces) {
    Face distinct;
    for (unsigned c = 0; c < face.size; ++c)
      if (face[c] != face[c + 1])
        distinct.corners[distinct.size++] = face[c];
    face = distinct;
    is_collapsed.push_back(face.size < 3 || face[0] == face[2] || face[1] == face[3]);
  }
  return drop_faces(mesh, is_collapsed);
}

/// Of faces with the same corners, one stays, or none if they lie between the cells of a volume.
std::size_t drop_repeated_faces(Mesh &mesh, bool keep_one) {
  std::vector<std::pair<std::array<unsigned, 4>, unsigned>> keys;
  for (const Face &face : mesh.faces) {
    std::array key{face[0], face[1], face[2], face.size == 4 ? face[3] : ~0U};
    std::sort(key.begin(), key.end());
    keys.emplace_back(key, keys.size());
  }
  std::sort(keys.begin(), keys.end());
  std::vector<bool> is_repeated(keys.size());
  for (std::size_t i = 1; i < keys.size(); ++i)
    if (keys[i].first == keys[i - 1].first) {
      is_repeated[keys[i].second] = true;
      if (!keep_one)
        is_repeated[keys[i - 1].second] = true;
    }
  return drop_faces(mesh, is_repeated);
}

/// A face without area stays if the mesh needs it to be closed.
std::size_t drop_loose_slivers(Mesh &mesh) {
  std::vector<bool> is_loose = faces_at_open_edges(mesh);
  for (std::size_t f = 0; f < mesh.faces.size(); ++f)
    mesh.for_each_triangle(mesh.faces[f], [&](const Triangle &t) {
      if (norm(area_vector(t)) > 1e-6 * norm(t[1] - t[0]) * norm(t[2] - t[0]))
        is_loose[f] = false;
    });
  return drop_faces(mesh, is_loose);
}

Mesh cleaned(Mesh mesh, double tolerance, bool from_volume, Repairs &repairs) {
  repairs.note("merged", weld(mesh, tolerance), "duplicate vertex", "duplicate vertices");
  const std::size_t n_collapsed = drop_collapsed_faces(mesh);
  const std::size_t n_repeated = drop_repeated_faces(mesh, !from_volume);
  repairs.note("dropped", from_volume ? 0 : n_repeated, "duplicate face");
  repairs.note("dropped", n_collapsed + drop_loose_slivers(mesh), "degenerate face");
  drop_unused_vertices(mesh);
  return mesh;
}

bool has_open_edges(const Mesh &mesh) {
  const std::vector<bool> is_open = faces_at_open_edges(mesh);
  return std::find(is_open.begin(), is_open.end(), true) != is_open.end();
}

} // namespace

Mesh mend(const Polygons &polygons, Log &log) {
  check_corners(polygons);
  Repairs repairs;
  Mesh given = triangles_and_quads(polygons, repairs);
  const std::size_t n_unused = drop_unused_vertices(given);
  repairs.note("dropped", polygons.from_curved_cells ? 0 : n_unused, "unused vertex",
               "unused vertices");

  // Copies of a vertex may differ by rounding. But short edges of a closed mesh are left alone.
  const double rounding = 1e-3 * median_edge(given);
  const Repairs repairs_so_far = repairs;
  Mesh mesh = cleaned(given, polygons.from_volume ? rounding : 0, polygons.from_volume, repairs);
  if (has_open_edges(mesh)) {
    repairs = repairs_so_far;
    mesh = cleaned(given, rounding, polygons.from_volume, repairs);
  }
  if (mesh.faces.empty())
    throw InputError("the file has no faces. Points or lines alone do not define a surface.");
  const std::size_t n_turned = orient(mesh);
  repairs.note("turned", polygons.from_volume ? 0 : n_turned, "inward face");
  if (!(mesh.volume() > 1e-9 * std::pow(mesh.area(), 1.5) && mesh.area() > 0))
    throw InputError("the mesh encloses no volume. Check that it is the whole surface of a body.");

  log.info(concat("  Read ", polygons.from_volume ? "the boundary of a volume mesh" : "a mesh",
                  ": ", mesh.faces.size(), " faces, ", counted(mesh.pieces.size(), "piece"),
                  ", area ", mesh.area()));
  if (polygons.from_curved_cells)
    log.info("  Of the curved cells, only the corners are used");
  if (!repairs.text.empty())
    log.info("  Mended: " + repairs.text);
  return mesh;
}

} // namespace surflow::surface_files
