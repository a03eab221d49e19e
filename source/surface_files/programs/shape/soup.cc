#include "soup.h"

#define CGAL_HOLE_FILLING_DO_NOT_USE_DT3
#define CGAL_HOLE_FILLING_DO_NOT_USE_CDT2
#include <CGAL/Simple_cartesian.h>

// These need a kernel before them.
#include <CGAL/Polygon_mesh_processing/orient_polygon_soup.h>
#include <CGAL/Polygon_mesh_processing/repair_polygon_soup.h>
#include <CGAL/Polygon_mesh_processing/triangulate_hole.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkPolyData.h>
#include <vtkStaticPointLocator.h>

namespace surflow::surface_files {
namespace {

namespace cgal = CGAL::Polygon_mesh_processing;
using Points = std::vector<CGAL::Simple_cartesian<double>::Point_3>;

/// Calls work(points), which may change them, and returns by how much their number changed.
template <class Work>
std::size_t with_points(Polygons &soup, const Work &work) {
  Points points;
  points.reserve(soup.vertices.size());
  for (const Point &vertex : soup.vertices)
    points.emplace_back(vertex[0], vertex[1], vertex[2]);
  work(points);
  const std::size_t before = soup.vertices.size();
  soup.vertices.clear();
  for (const auto &point : points)
    soup.vertices.push_back({point.x(), point.y(), point.z()});
  return std::max(before, points.size()) - std::min(before, points.size());
}

} // namespace

std::size_t drop_unused_vertices(Polygons &soup) {
  return with_points(soup, [&](Points &points) {
    cgal::remove_isolated_points_in_polygon_soup(points, soup.faces);
  });
}

std::vector<std::size_t> merge_points(const std::vector<Point> &points, double tolerance) {
  if (points.empty())
    return {};
  vtkNew<vtkPoints> copies;
  copies->SetDataTypeToDouble();
  for (const Point &point : points)
    copies->InsertNextPoint(point.entries.data());
  vtkNew<vtkPolyData> cloud;
  cloud->SetPoints(copies);
  vtkNew<vtkStaticPointLocator> locator;
  locator->SetDataSet(cloud);
  locator->BuildLocator();
  std::vector<vtkIdType> twin(points.size());
  locator->MergePoints(tolerance, twin.data());
  return {twin.begin(), twin.end()};
}

std::size_t drop_collapsed_and_repeated_faces(Polygons &soup) {
  const std::size_t before = soup.faces.size();
  with_points(soup, [&](Points &points) {
    cgal::repair_polygon_soup(points, soup.faces,
                              CGAL::parameters::erase_all_duplicates(soup.from_volume));
  });
  return before - std::min(before, soup.faces.size());
}

std::size_t orient_and_separate(Polygons &soup) {
  return with_points(soup, [&](Points &points) { cgal::orient_polygon_soup(points, soup.faces); });
}

std::vector<Face> span(const std::vector<Point> &vertices, const std::vector<std::size_t> &loop) {
  std::vector<CGAL::Triple<int, int, int>> triangles{{0, 1, 2}};
  if (loop.size() > 3) {
    Points points;
    for (const std::size_t v : loop)
      points.emplace_back(vertices[v][0], vertices[v][1], vertices[v][2]);
    triangles.clear();
    cgal::triangulate_hole_polyline(points, std::back_inserter(triangles));
  }
  std::vector<Face> faces;
  for (const auto &triangle : triangles) {
    std::array corners{triangle.first, triangle.second, triangle.third};
    std::sort(corners.begin(), corners.end());
    faces.push_back(
        {{unsigned(loop[corners[0]]), unsigned(loop[corners[1]]), unsigned(loop[corners[2]])}, 3});
  }
  return faces;
}

} // namespace surflow::surface_files
