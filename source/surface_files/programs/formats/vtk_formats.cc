#include "stack.h"
#include "vtk_data.h"

#include <vtkDataArray.h>
#include <vtkDataSet.h>
#include <vtkDataSetReader.h>
#include <vtkInformation.h>
#include <vtkNew.h>
#include <vtkStreamingDemandDrivenPipeline.h>
#include <vtkXMLDataElement.h>
#include <vtkXMLGenericDataObjectReader.h>
#include <vtkXMLUnstructuredGridReader.h>

#include <fstream>

namespace surflow::surface_files {
namespace {

/// Also reads polyhedra in the layout of VTK 9.4, whose faces older versions pass over.
class GridReader : public vtkXMLUnstructuredGridReader {
public:
  static GridReader *New() {
    auto *reader = new GridReader;
    reader->InitializeObjectBase();
    return reader;
  }

  Polyhedra polyhedra;

protected:
  int ReadPieceData() override {
    const std::vector<std::size_t> cell_ends = numbers("polyhedron_offsets", NumberOfCells[Piece]);
    if (!cell_ends.empty() && cell_ends.back() > 0) {
      const std::vector<std::size_t> faces = numbers("polyhedron_to_faces", cell_ends.back());
      require_valid(!faces.empty(), "VTK");
      const std::vector<std::size_t> face_ends =
          numbers("face_offsets", *std::max_element(faces.begin(), faces.end()) + 1);
      const std::vector<std::size_t> corners =
          numbers("face_connectivity", face_ends.at(face_ends.size() - 1));
      for (std::size_t cell = 0, i = 0; cell < cell_ends.size(); ++cell)
        for (; i < cell_ends[cell]; ++i) {
          auto &face = polyhedra[StartCell + vtkIdType(cell)].emplace_back();
          const std::size_t f = faces.at(i);
          for (std::size_t c = f == 0 ? 0 : face_ends[f - 1]; c < face_ends[f]; ++c)
            face.push_back(StartPoint + corners.at(c));
        }
    }
    return vtkXMLUnstructuredGridReader::ReadPieceData();
  }

private:
  /// Empty if the piece's cells have no such array.
  std::vector<std::size_t> numbers(const char *name, std::size_t count) {
    vtkXMLDataElement *element =
        CellElements[Piece] != nullptr ? FindDataArrayWithName(CellElements[Piece], name) : nullptr;
    if (element == nullptr)
      return {};
    const auto array = vtkSmartPointer<vtkAbstractArray>::Take(CreateArray(element));
    auto *data = vtkDataArray::SafeDownCast(array);
    require_valid(data != nullptr && count <= 100 * max_faces, "VTK");
    data->SetNumberOfTuples(vtkIdType(count));
    require_valid(ReadArrayValues(element, 0, data, 0, vtkIdType(count), CELL_DATA) != 0, "VTK");
    std::vector<std::size_t> values(count);
    for (std::size_t i = 0; i < count; ++i)
      values[i] = std::size_t(std::max(0.0, data->GetTuple1(vtkIdType(i))));
    return values;
  }
};

/// Refuses a large image by its header.
void check_extent(vtkAlgorithm &reader) {
  reader.UpdateInformation();
  vtkInformation *header = reader.GetOutputInformation(0);
  const int *extent = header->Get(vtkStreamingDemandDrivenPipeline::WHOLE_EXTENT());
  if (extent == nullptr || header->Has(vtkDataObject::SPACING()) == 0 ||
      !library_complaint().empty())
    return;
  const auto size = [&](std::size_t axis) {
    return std::size_t(1L + extent[2 * axis + 1] - extent[2 * axis]);
  };
  const Stack checked({{Axis::x, size(0)}, {Axis::y, size(1)}, {Axis::z, size(2)}}, {});
}

vtkDataSet &read_data(vtkAlgorithm &reader) {
  check_extent(reader);
  require_valid(library_complaint().empty(), "VTK");
  reader.Update();
  vtkDataSet *data = vtkDataSet::SafeDownCast(reader.GetOutputDataObject(0));
  require_valid(data != nullptr && library_complaint().empty(), "VTK");
  return *data;
}

} // namespace

FileContents read_vtk_legacy(const Request &request) {
  const std::string bytes = read_plain(request.file);
  vtkNew<vtkDataSetReader> reader;
  reader->ReadFromInputStringOn();
  reader->SetBinaryInputString(bytes.data(), int(bytes.size()));
  reader->ReadAllScalarsOn();
  reader->ReadAllVectorsOn();
  reader->ReadAllColorScalarsOn();
  reader->ReadAllFieldsOn();
  return contents_of(read_data(*reader), {}, request);
}

FileContents read_vtk_xml(const Request &request) {
  const bool is_utf16 = std::ifstream(request.file).get() >= 0xFE;
  const std::string file = is_utf16 ? private_copy(read_plain(request.file)) : request.file;
  vtkNew<vtkXMLGenericDataObjectReader> any;
  if (bool is_parallel = false;
      any->ReadOutputType(file.c_str(), is_parallel) == VTK_UNSTRUCTURED_GRID && !is_parallel) {
    vtkNew<GridReader> grid;
    grid->SetFileName(file.c_str());
    vtkDataSet &data = read_data(*grid);
    return contents_of(data, grid->polyhedra, request);
  }
  any->SetFileName(file.c_str());
  return contents_of(read_data(*any), {}, request);
}

} // namespace surflow::surface_files
