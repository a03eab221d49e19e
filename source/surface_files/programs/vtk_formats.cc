#include "reader.h"

#include <vtkCellData.h>
#include <vtkDataArray.h>
#include <vtkDataSetReader.h>
#include <vtkGenericCell.h>
#include <vtkImageData.h>
#include <vtkInformation.h>
#include <vtkMatrix3x3.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkXMLGenericDataObjectReader.h>

#include <fstream>

namespace surflow::surface_files {
namespace {

void add_cell(Polygons &polygons, vtkCell &cell) {
  const vtkIdType *nodes = cell.GetPointIds()->GetPointer(0);
  if (cell.GetCellType() == VTK_TRIANGLE_STRIP) {
    for (vtkIdType i = 0; i + 2 < cell.GetNumberOfPoints(); ++i)
      add_face(polygons, std::array{nodes[i + i % 2], nodes[i + 1 - i % 2], nodes[i + 2]});
  } else if (cell.GetCellType() == VTK_PIXEL) {
    add_face(polygons, std::array{nodes[0], nodes[1], nodes[3], nodes[2]});
  } else {
    // Curved cells list their corners first.
    require_valid(cell.GetNumberOfEdges() <= cell.GetNumberOfPoints(), "VTK");
    add_face(polygons, std::vector(nodes, nodes + cell.GetNumberOfEdges()));
    polygons.from_curved_cells |= cell.IsLinear() == 0;
  }
}

Polygons polygons_of(vtkDataSet &data) {
  Polygons polygons;
  polygons.vertices.resize(data.GetNumberOfPoints());
  for (vtkIdType i = 0; i < data.GetNumberOfPoints(); ++i)
    data.GetPoint(i, polygons.vertices[i].entries.data());

  vtkNew<vtkGenericCell> cell;
  for (vtkIdType i = 0; i < data.GetNumberOfCells(); ++i) {
    data.GetCell(i, cell);
    if (cell->GetCellDimension() == 3) {
      if (!polygons.from_volume) {
        polygons.n_corners.clear();
        polygons.corners.clear();
        polygons.from_volume = true;
      }
      for (int face = 0; face < cell->GetNumberOfFaces(); ++face)
        add_cell(polygons, *cell->GetFace(face));
    } else if (cell->GetCellDimension() == 2 && !polygons.from_volume) {
      add_cell(polygons, *cell);
    }
  }
  return polygons;
}

vtkDataArray *grey_values(vtkDataSetAttributes &arrays) {
  if (arrays.GetScalars() != nullptr)
    return arrays.GetScalars();
  if (arrays.GetNumberOfArrays() > 1)
    throw InputError("the image has several arrays, and none is marked as its scalars. Save only "
                     "the one that shows the object.");
  return arrays.GetArray(0);
}

Image image_of(vtkImageData &data) {
  vtkDataArray *values = grey_values(*data.GetPointData());
  const double in_cells = values == nullptr ? 1 : 0;
  if (values == nullptr)
    values = grey_values(*data.GetCellData());
  require_valid(values != nullptr, "VTK image");

  Image image;
  const int *size = data.GetDimensions();
  image.voxels =
      Grid<float>(checked_shape({size[0] - in_cells, size[1] - in_cells, size[2] - in_cells},
                                values->GetNumberOfComponents()));
  require_valid(std::size_t(values->GetNumberOfTuples()) == image.voxels.values.size(),
                "VTK image");
  for (vtkIdType i = 0; i < values->GetNumberOfTuples(); ++i)
    image.voxels.values[i] = float(values->GetComponent(i, 0));

  Point first{};
  for (int axis = 0; axis < 3; ++axis) {
    first[axis] = data.GetExtent()[std::size_t(2) * axis] + in_cells / 2;
    for (int row = 0; row < 3; ++row)
      image.steps[axis][row] =
          data.GetDirectionMatrix()->GetElement(row, axis) * data.GetSpacing()[axis];
  }
  data.TransformContinuousIndexToPhysicalPoint(first.entries.data(), image.origin.entries.data());
  image.has_spacing = true;
  return image;
}

/// Refuses a large image by its header.
void check_extent(vtkAlgorithm &reader) {
  reader.UpdateInformation();
  vtkInformation *header = reader.GetOutputInformation(0);
  const int *extent = header->Get(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT());
  if (extent != nullptr && header->Has(vtkDataObject::SPACING()) != 0 && !library_complained())
    checked_shape(
        {1.0 + extent[1] - extent[0], 1.0 + extent[3] - extent[2], 1.0 + extent[5] - extent[4]}, 1);
}

FileContents contents_of(vtkAlgorithm &reader) {
  check_extent(reader);
  require_valid(!library_complained(), "VTK");
  reader.Update();
  vtkDataSet *data = vtkDataSet::SafeDownCast(reader.GetOutputDataObject(0));
  require_valid(data != nullptr && !library_complained(), "VTK");
  FileContents contents;
  if (vtkImageData *image = vtkImageData::SafeDownCast(data))
    contents.image = image_of(*image);
  else
    contents.polygons = polygons_of(*data);
  return contents;
}

} // namespace

FileContents read_vtk_legacy(const Path &file) {
  const std::string bytes = read_plain(file);
  vtkNew<vtkDataSetReader> reader;
  reader->ReadFromInputStringOn();
  reader->SetBinaryInputString(bytes.data(), int(bytes.size()));
  return contents_of(*reader);
}

FileContents read_vtk_xml(const Path &file) {
  vtkNew<vtkXMLGenericDataObjectReader> reader;
  const bool is_utf16 = std::ifstream(file).get() >= 0xFE;
  reader->SetFileName(is_utf16 ? private_copy(read_plain(file)).c_str() : file.c_str());
  return contents_of(*reader);
}

} // namespace surflow::surface_files
