// A mesh in a checkpoint: its coarse quads or its grid, and the cells that were split.

#include <surflow/adaptivity/meshed_surface.h>
#include <surflow/discretization/sfem/surface_mesh.h>
#include <surflow/discretization/trace/cut_mesh.h>
#include <surflow/geometry/handles.h>

namespace surflow {

namespace {

template <class Item>
std::vector<double> flattened(const std::vector<Item> &items, std::size_t size) {
  std::vector<double> numbers;
  numbers.reserve(size * items.size());
  for (std::size_t i = 0; i < size * items.size(); ++i)
    numbers.push_back(items[i / size][i % size]);
  return numbers;
}

template <class Item>
std::vector<Item> grouped(const std::vector<double> &numbers, std::size_t size) {
  std::vector<Item> items(numbers.size() / size);
  for (std::size_t i = 0; i < size * items.size(); ++i)
    items[i / size][i % size] = static_cast<std::decay_t<decltype(items[0][0])>>(numbers[i]);
  return items;
}

} // namespace

std::vector<double> numbers_of(const std::vector<CellKey> &keys) {
  return flattened(keys, 4);
}

std::vector<CellKey> keys_from(const std::vector<double> &numbers) {
  return grouped<CellKey>(numbers, 4);
}

void MeshedSurface::record(const Mesh &refined, const Scheme &scheme, MeshSize size,
                           Checkpoint &checkpoint) {
  auto &numbers = checkpoint.numbers;
  numbers["area"] = {surface().area()};
  numbers["splits"] = numbers_of(refined.splits());
  if (refined.handles) {
    numbers["phase_points"] = flattened(refined.handles->points, 3);
    numbers["phases"] = refined.handles->phases;
  }
  if (const auto *cubes = dynamic_cast<const CutMesh *>(&refined)) {
    numbers["grid_spacing"] = {cubes->unit};
    numbers["grid_box"] =
        flattened(std::vector{cubes->grid_box().lower, cubes->grid_box().upper}, 3);
    return;
  }
  const QuadMesh &coarse = coarse_quads(size);
  numbers["vertices"] = flattened(coarse.vertices, 3);
  numbers["quads"] = flattened(coarse.quads, 4);
  for (const auto &[from, to, curve] : coarse.rim)
    for (const unsigned number : {from, to, curve})
      numbers["rim_edges"].push_back(number);
  numbers["refinements"] = {static_cast<double>(coarse.refinements + scheme.refinements)};
}

std::shared_ptr<Mesh> MeshedSurface::recorded_mesh(const Checkpoint &checkpoint) const {
  if (std::abs(checkpoint.at("area", 1)[0] / surface().area() - 1) > 0.01)
    checkpoint.refuse("it belongs to another surface");
  std::shared_ptr<Mesh> mesh;
  if (checkpoint.numbers.count("grid_spacing") > 0) {
    const auto corners = grouped<Point>(checkpoint.at("grid_box", 6), 3);
    Surface in_box = surface();
    in_box.box = {corners[0], corners[1]};
    mesh = std::make_shared<CutMesh>(in_box, checkpoint.at("grid_spacing", 1)[0], communicator);
  } else {
    QuadMesh coarse{grouped<Point>(checkpoint.at("vertices"), 3),
                    grouped<std::array<unsigned, 4>>(checkpoint.at("quads"), 4),
                    static_cast<unsigned>(checkpoint.at("refinements", 1)[0])};
    if (!surface().rims.empty())
      for (const auto &[from, to, curve] :
           grouped<std::array<unsigned, 3>>(checkpoint.at("rim_edges"), 3)) {
        if (curve >= surface().rims.curves.size())
          checkpoint.refuse("it belongs to a surface with other rims");
        coarse.rim.push_back({from, to, curve});
      }
    mesh = std::make_shared<SurfaceMesh>(surface(), coarse, 0, communicator);
  }
  if (checkpoint.numbers.count("phases") > 0)
    mesh->handles = std::make_shared<Handles>(grouped<Point>(checkpoint.at("phase_points"), 3),
                                              checkpoint.at("phases"), surface().geometry);
  mesh->repeat(keys_from(checkpoint.at("splits")));
  return mesh;
}

} // namespace surflow
