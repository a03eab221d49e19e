#include "vtk_data.h"

#include "curved_cells.h"
#include "stack.h"

#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkGenericCell.h>
#include <vtkImageData.h>
#include <vtkMatrix3x3.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkRectilinearGrid.h>
#include <vtkStructuredGrid.h>

namespace surflow::surface_files {
namespace {

void add_cell(Polygons &polygons, vtkCell &cell) {
  const vtkIdType *nodes = cell.GetPointIds()->GetPointer(0);
  if (cell.GetCellType() == VTK_TRIANGLE_STRIP) {
    for (vtkIdType i = 0; i + 2 < cell.GetNumberOfPoints(); ++i)
      add_face(polygons, std::array{nodes[i + i % 2], nodes[i + 1 - i % 2], nodes[i + 2]});
  } else if (cell.GetCellType() == VTK_PIXEL) {
    add_face(polygons, std::array{nodes[0], nodes[1], nodes[3], nodes[2]});
  } else if (cell.GetCellType() == VTK_QUADRATIC_POLYGON) {
    std::vector<vtkIdType> outline;
    for (int i = 0, n = cell.GetNumberOfEdges(); i < n; ++i)
      outline.insert(outline.end(), {nodes[i], nodes[n + i]});
    add_face(polygons, outline);
  } else {
    // Curved cells list their corners first.
    require_valid(cell.GetNumberOfEdges() <= cell.GetNumberOfPoints(), "VTK");
    add_face(polygons, std::vector(nodes, nodes + cell.GetNumberOfEdges()));
  }
}

bool is_curved(vtkCell &face) {
  return face.IsLinear() == 0 && face.GetCellType() != VTK_QUADRATIC_POLYGON;
}

unsigned order_of(vtkCell &face) {
  vtkIdType order = 1;
  for (int edge = 0; is_curved(face) && edge < face.GetNumberOfEdges(); ++edge)
    order = std::max(order, face.GetEdge(edge)->GetNumberOfPoints() - 1);
  return unsigned(order);
}

/// The faces of each cell follow one another.
void follow_curved_cells(Polygons &polygons, unsigned order, vtkDataSet &data,
                         const Polyhedra &polyhedra, const std::vector<vtkIdType> &cell_of_face) {
  vtkNew<vtkGenericCell> cell;
  vtkCell *current = nullptr;
  std::size_t current_face = SIZE_MAX;
  divide_curved_faces(polygons, order, [&](std::size_t face, double u, double v) {
    const vtkIdType id = cell_of_face[face];
    if (polyhedra.count(id) > 0)
      return Blend{};
    if (std::exchange(current_face, face) != face) {
      data.GetCell(id, cell);
      const auto first = std::lower_bound(cell_of_face.begin(), cell_of_face.end(), id);
      current = polygons.from_volume ? cell->GetFace(int(face - (first - cell_of_face.begin())))
                                     : cell.Get();
    }
    if (!is_curved(*current))
      return Blend{};
    Blend blend{{current->GetPointIds()->begin(), current->GetPointIds()->end()},
                std::vector<double>(current->GetNumberOfPoints())};
    int part = 0;
    Point position{};
    current->EvaluateLocation(part, std::array{u, v, 0.0}.data(), position.entries.data(),
                              blend.weights.data());
    return blend;
  });
}

/// Those with numbers.
std::vector<vtkDataArray *> arrays_of(vtkDataSetAttributes &attributes) {
  std::vector<vtkDataArray *> arrays;
  for (int i = 0; i < attributes.GetNumberOfArrays(); ++i)
    if (attributes.GetArray(i) != nullptr)
      arrays.push_back(attributes.GetArray(i));
  return arrays;
}

std::string name_of(vtkDataArray &array) {
  return array.GetName() != nullptr ? array.GetName() : "unnamed";
}

MeshArray copy_of(vtkDataArray &source, bool is_on_faces,
                  const std::vector<vtkIdType> &cell_of_face) {
  MeshArray array{name_of(source), is_on_faces, unsigned(source.GetNumberOfComponents())};
  const std::size_t n = is_on_faces ? cell_of_face.size() : source.GetNumberOfTuples();
  array.values.resize(n * array.n_components);
  for (std::size_t i = 0; i < n; ++i)
    source.GetTuple(is_on_faces ? cell_of_face[i] : vtkIdType(i),
                    &array.values[i * array.n_components]);
  return array;
}

Polygons polygons_of(vtkDataSet &data, const Polyhedra &polyhedra, bool with_arrays) {
  Polygons polygons;
  polygons.vertices.resize(data.GetNumberOfPoints());
  for (vtkIdType i = 0; i < data.GetNumberOfPoints(); ++i)
    data.GetPoint(i, polygons.vertices[i].entries.data());

  vtkNew<vtkGenericCell> cell;
  VertexSets volume_cells;
  std::vector<vtkIdType> cell_of_face;
  unsigned order = 1;
  const auto add = [&](vtkCell &face) {
    add_cell(polygons, face);
    order = std::max(order, order_of(face));
  };
  for (vtkIdType i = 0; i < data.GetNumberOfCells(); ++i) {
    const auto polyhedron = polyhedra.find(i);
    if (polyhedron == polyhedra.end())
      data.GetCell(i, cell);
    const int dimension = polyhedron == polyhedra.end() ? cell->GetCellDimension() : 3;
    if (dimension == 3 && !std::exchange(polygons.from_volume, true)) {
      polygons.faces.clear();
      cell_of_face.clear();
    }
    if (polyhedron != polyhedra.end()) {
      for (const std::vector<std::size_t> &face : polyhedron->second)
        add_face(polygons, face);
    } else if (dimension == 3) {
      if (volume_cells.is_new({cell->GetPointIds()->begin(), cell->GetPointIds()->end()}))
        for (int face = 0; face < cell->GetNumberOfFaces(); ++face)
          add(*cell->GetFace(face));
    } else if (dimension == 2 && !polygons.from_volume) {
      add(*cell);
    }
    cell_of_face.resize(polygons.faces.size(), i);
  }
  if (with_arrays) {
    require_valid(data.CheckAttributes() == 0, "VTK");
    for (vtkDataArray *array : arrays_of(*data.GetPointData()))
      polygons.arrays.push_back(copy_of(*array, false, cell_of_face));
    for (vtkDataArray *array : arrays_of(*data.GetCellData()))
      polygons.arrays.push_back(copy_of(*array, true, cell_of_face));
  }
  if (order > 1)
    follow_curved_cells(polygons, order, data, polyhedra, cell_of_face);
  return polygons;
}

/// The nodes along each axis of a structured data set, or zeros.
Node grid_shape(vtkDataSet &data) {
  Node shape{};
  if (auto *image = vtkImageData::SafeDownCast(&data))
    image->GetDimensions(shape.data());
  else if (auto *rectilinear = vtkRectilinearGrid::SafeDownCast(&data))
    rectilinear->GetDimensions(shape.data());
  else if (auto *curvilinear = vtkStructuredGrid::SafeDownCast(&data))
    curvilinear->GetDimensions(shape.data());
  return shape;
}

/// An image without voxels, if the nodes are evenly spaced along straight axes.
std::optional<Image> lattice_of(vtkDataSet &data, const Node &shape) {
  Grid<char> nodes;
  nodes.shape = shape;
  const auto point = [&](const Node &node) {
    Point x{};
    data.GetPoint(vtkIdType(nodes.index(node)), x.entries.data());
    return x;
  };
  Image image{{}, point({0, 0, 0})};
  image.has_spacing = true;
  for (unsigned axis = 0; axis < 3; ++axis) {
    Node last{};
    last[axis] = shape[axis] - 1;
    image.steps[axis] = (1.0 / last[axis]) * (point(last) - image.origin);
  }
  bool is_even = true;
  if (vtkImageData::SafeDownCast(&data) == nullptr)
    nodes.for_each([&](const Node &node) {
      is_even = is_even && norm(image.to_index(point(node)) - position(node)) < 0.01;
    });
  return is_even ? std::optional(image) : std::nullopt;
}

/// The named array, the one that is marked as the scalars, or else all as channels.
std::vector<vtkDataArray *> chosen_arrays(vtkDataSet &data, const Request &request) {
  std::vector<vtkDataArray *> all = arrays_of(*data.GetPointData());
  const bool on_points = !all.empty();
  const std::vector<vtkDataArray *> on_cells = arrays_of(*data.GetCellData());
  if (request.array.empty()) {
    vtkDataArray *scalars =
        on_points ? data.GetPointData()->GetScalars() : data.GetCellData()->GetScalars();
    if (scalars != nullptr && !request.selection.channel)
      return {scalars};
    return on_points ? all : on_cells;
  }
  all.insert(all.end(), on_cells.begin(), on_cells.end());
  std::string names;
  for (vtkDataArray *array : all) {
    if (name_of(*array) == request.array)
      return {array};
    names += concat(names.empty() ? "'" : ", '", name_of(*array), "'");
  }
  throw InputError("Array",
                   concat("there is no array '", request.array, "'. The file has ", names, "."));
}

Image image_of(vtkDataSet &data, const Node &shape, Image image, const Request &request) {
  std::vector<std::pair<vtkDataArray *, int>> channels;
  for (vtkDataArray *array : chosen_arrays(data, request))
    for (int c = 0; c < array->GetNumberOfComponents(); ++c)
      channels.emplace_back(array, c);
  if (channels.empty())
    refuse_as_invalid("VTK image", "it has no values");
  const std::size_t n = channels[0].first->GetNumberOfTuples();
  const std::size_t in_cells = vtkIdType(n) == data.GetNumberOfPoints() ? 0 : 1;
  const std::vector<Axis> axes{{Axis::x, shape[0] - in_cells},
                               {Axis::y, shape[1] - in_cells},
                               {Axis::z, shape[2] - in_cells},
                               {Axis::channel, channels.size()}};
  require_valid(n == axes[0].size * axes[1].size * axes[2].size && data.CheckAttributes() == 0,
                "VTK image");
  image.voxels = Stack(axes, request.selection).read([&](std::size_t index) {
    const auto &[array, component] = channels[index / n];
    return array->GetComponent(vtkIdType(index % n), component);
  });
  image.origin = image.to_space(0.5 * double(in_cells) * Point{1, 1, 1});
  return image;
}

} // namespace

FileContents contents_of(vtkDataSet &data, const Polyhedra &polyhedra, const Request &request) {
  const Node shape = grid_shape(data);
  const bool is_image = vtkImageData::SafeDownCast(&data) != nullptr;
  const bool is_solid = *std::min_element(shape.begin(), shape.end()) > 1;
  if (is_image && !is_solid)
    throw InputError("the image is flat. Save a whole 3D stack as one file.");
  const bool has_values =
      data.GetPointData()->GetNumberOfArrays() + data.GetCellData()->GetNumberOfArrays() > 0;
  if (is_image || (is_solid && has_values)) {
    if (const std::optional<Image> lattice = lattice_of(data, shape))
      return {{}, image_of(data, shape, *lattice, request)};
    if (vtkRectilinearGrid::SafeDownCast(&data) != nullptr)
      throw InputError("the grid is unevenly spaced. Resample it to an image.");
  }
  return {polygons_of(data, polyhedra, request.task == Request::Task::read_data)};
}

} // namespace surflow::surface_files
