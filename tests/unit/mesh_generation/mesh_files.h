#pragma once

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>
#include <iomanip>
#include <map>

namespace surflow::mesh_files {

/// A mesh as a test builds it. Its cells are numbered as in Gmsh.
struct Draft {
  struct Cell {
    int type;
    std::vector<unsigned> nodes;
    int group = 0;
  };
  enum Type { line = 1, triangle = 2, quad = 3 };

  std::vector<Point> points;
  std::vector<Cell> cells;
  /// The lines of $PhysicalNames.
  std::vector<std::string> names = {};

  /// The points of a map of the unit square, and the quads between them.
  template <class Map>
  static Draft grid(unsigned n_u, unsigned n_v, const Map &map) {
    Draft draft;
    for (unsigned j = 0; j <= n_v; ++j)
      for (unsigned i = 0; i <= n_u; ++i) {
        const unsigned a = draft.points.size();
        draft.points.push_back(map(double(i) / n_u, double(j) / n_v));
        if (i < n_u && j < n_v)
          draft.cells.push_back({quad, {a, a + 1, a + n_u + 2, a + n_u + 1}});
      }
    return draft;
  }

  Point middle(const Cell &cell) const {
    Point sum{};
    for (const unsigned node : cell.nodes)
      sum += 1.0 / cell.nodes.size() * points[node];
    return sum;
  }

  /// Lets the cells share the points that lie in one place.
  Draft &join() {
    for (Cell &cell : cells)
      for (unsigned &node : cell.nodes)
        node = std::find_if(points.begin(), points.end(),
                            [&](const Point &x) { return norm(x - points[node]) < 1e-12; }) -
               points.begin();
    return *this;
  }

  template <class Condition>
  Draft &remove(const Condition &holds) {
    cells.erase(std::remove_if(cells.begin(), cells.end(),
                               [&](const Cell &cell) { return holds(middle(cell)); }),
                cells.end());
    return *this;
  }

  /// Adds a line for each side of a quad at whose two ends the condition holds.
  template <class Condition>
  Draft &add_curve(const std::string &name, const Condition &holds) {
    const int group = int(names.size()) + 1;
    names.push_back(concat("1 ", group, " \"", name, '"'));
    for (const Cell &cell : std::vector(cells))
      for (unsigned c = 0; c < 4 && cell.type == quad; ++c)
        if (const unsigned a = cell.nodes[c], b = cell.nodes[(c + 1) % 4];
            holds(points[a]) && holds(points[b]))
          cells.push_back({line, {a, b}, group});
    return *this;
  }

  /// All cells lie in one entity, as some converters write them.
  std::string msh() const {
    std::ostringstream text;
    text << std::setprecision(17) << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n"
         << names.size() << '\n';
    for (const std::string &name : names)
      text << name << '\n';
    text << "$EndPhysicalNames\n$Nodes\n" << points.size() << '\n';
    for (std::size_t v = 0; v < points.size(); ++v)
      text << v + 1 << ' ' << points[v][0] << ' ' << points[v][1] << ' ' << points[v][2] << '\n';
    text << "$EndNodes\n$Elements\n" << cells.size();
    for (std::size_t c = 0; c < cells.size(); ++c) {
      text << '\n' << c + 1 << ' ' << cells[c].type << " 2 " << cells[c].group << " 1";
      for (const unsigned node : cells[c].nodes)
        text << ' ' << node + 1;
    }
    return text.str() + "\n$EndElements\n";
  }

  /// All cells get this type of VTK's.
  std::string vtk(int type) const {
    std::ostringstream text;
    text << std::setprecision(17)
         << "# vtk DataFile Version 3.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS "
         << points.size() << " double\n";
    for (const Point &x : points)
      text << x[0] << ' ' << x[1] << ' ' << x[2] << '\n';
    text << "CELLS " << cells.size() << ' ' << cells.size() * (1 + cells[0].nodes.size());
    for (const Cell &cell : cells) {
      text << '\n' << cell.nodes.size();
      for (const unsigned node : cell.nodes)
        text << ' ' << node;
    }
    text << "\nCELL_TYPES " << cells.size() << '\n';
    for (std::size_t c = 0; c < cells.size(); ++c)
      text << type << '\n';
    return text.str();
  }
};

class MeshFileTest : public testing::Test {
protected:
  void TearDown() override { std::filesystem::remove(settings.file.value_or("")); }

  /// The surface of a file with this text. Its quads must cover it.
  Surface surface_of(const std::string &text, const std::string &extension = ".msh") {
    TearDown();
    settings.file = concat(testing::TempDir(), "draft-", getpid(), extension);
    std::ofstream(*settings.file) << text;
    for (DataSettings &data : settings.data)
      data.file = *settings.file;
    Log log;
    const SurfaceMesher mesher(settings, log);
    warnings.clear();
    for (const Warning &warning : log.take_warnings())
      warnings.push_back(warning.code);
    EXPECT_FALSE(image_on_surface(mesher.quad_mesh({}), mesher.surface()).fault);
    return mesher.surface();
  }

  void claim(const std::vector<std::string> &names) {
    settings.rims.clear();
    for (const std::string &name : names)
      settings.rims.push_back({name, {}, {}});
  }

  SurfaceSettings settings;
  /// The codes of those about the last file.
  std::vector<std::string> warnings;
};

} // namespace surflow::mesh_files
