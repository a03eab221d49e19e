#include "image_filters.h"

#include <vtkAOSDataArrayTemplate.h>
#include <vtkCellArray.h>
#include <vtkFlyingEdges3D.h>
#include <vtkImageConnectivityFilter.h>
#include <vtkImageData.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>

namespace surflow::surface_files {
namespace {

/// It shares the grid's memory, which the filters only read.
template <class T>
vtkSmartPointer<vtkImageData> view_of(const Grid<T> &grid) {
  vtkNew<vtkAOSDataArrayTemplate<T>> values;
  values->SetArray(const_cast<T *>(grid.values.data()), vtkIdType(grid.values.size()), /*save=*/1);
  auto image = vtkSmartPointer<vtkImageData>::New();
  image->SetDimensions(grid.shape.data());
  image->GetPointData()->SetScalars(values);
  return image;
}

} // namespace

Mesh contour(const Grid<float> &grid) {
  vtkNew<vtkFlyingEdges3D> filter;
  filter->SetInputData(view_of(grid));
  filter->SetValue(0, 0);
  filter->ComputeNormalsOff();
  filter->ComputeScalarsOff();
  filter->Update();
  vtkPolyData &surface = *filter->GetOutput();

  Mesh mesh;
  mesh.vertices.resize(surface.GetNumberOfPoints());
  for (vtkIdType v = 0; v < surface.GetNumberOfPoints(); ++v)
    surface.GetPoint(v, mesh.vertices[v].entries.data());
  vtkIdType n = 0;
  const vtkIdType *corners = nullptr;
  // VTK's triangles face the lower values.
  for (surface.GetPolys()->InitTraversal(); surface.GetPolys()->GetNextCell(n, corners) != 0;)
    mesh.faces.push_back({{unsigned(corners[0]), unsigned(corners[2]), unsigned(corners[1])}, 3});
  return mesh;
}

Grid<int> regions_of(const Mask &mask) {
  vtkNew<vtkImageConnectivityFilter> filter;
  filter->SetInputData(view_of(mask));
  filter->SetScalarRange(1, 255);
  filter->SetExtractionModeToAllRegions();
  filter->SetLabelScalarTypeToInt();
  filter->Update();
  Grid<int> regions(mask.shape);
  std::copy_n(static_cast<const int *>(filter->GetOutput()->GetScalarPointer()),
              regions.values.size(), regions.values.begin());
  return regions;
}

} // namespace surflow::surface_files
