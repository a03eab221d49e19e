#include "mesh_file.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include <unistd.h>
#include <vtkNew.h>
#include <vtkPoints.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLUnstructuredGridWriter.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <fstream>

namespace surflow {
namespace {

namespace fs = std::filesystem;

std::string extension_of(const fs::path &file) {
  std::string extension = file.extension();
  std::transform(extension.begin(), extension.end(), extension.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  return extension;
}

/// deal.II's GridOut writes version 1 of this format, which few programs still read.
void write_gmsh(const QuadMesh &mesh, std::ostream &out) {
  out.precision(17);
  out << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n" << mesh.vertices.size() << '\n';
  std::size_t number = 0;
  for (const Point &p : mesh.vertices)
    out << ++number << ' ' << p[0] << ' ' << p[1] << ' ' << p[2] << '\n';
  out << "$EndNodes\n$Elements\n" << mesh.quads.size() << '\n';
  number = 0;
  // Type 3 is the quad. The two tags are its physical group and its entity.
  for (const auto &[a, b, c, d] : mesh.quads)
    out << ++number << " 3 2 1 1 " << a + 1 << ' ' << b + 1 << ' ' << c + 1 << ' ' << d + 1 << '\n';
  out << "$EndElements\n";
}

void write_vtu(const QuadMesh &mesh, std::ostream &out) {
  vtkNew<vtkPoints> points;
  points->SetDataTypeToDouble();
  for (const Point &point : mesh.vertices)
    points->InsertNextPoint(point.entries.data());
  vtkNew<vtkUnstructuredGrid> grid;
  grid->SetPoints(points);
  grid->AllocateEstimate(vtkIdType(mesh.quads.size()), 4);
  for (const auto &[a, b, c, d] : mesh.quads)
    grid->InsertNextCell(VTK_QUAD, 4, std::array<vtkIdType, 4>{a, b, c, d}.data());

  vtkNew<vtkXMLUnstructuredGridWriter> writer;
  writer->SetInputData(grid);
  writer->SetDataModeToBinary();
  writer->WriteToOutputStringOn();
  if (writer->Write() == 0)
    throw ComputationError("VTK could not encode the mesh.");
  out << writer->GetOutputString();
}

} // namespace

void check_mesh_file(const fs::path &file) {
  if (extension_of(file) != ".msh" && extension_of(file) != ".vtu")
    throw InputError(concat(file.string(), ": The name of the mesh must end in .msh or .vtu."));
  const fs::path folder = file.has_parent_path() ? file.parent_path() : ".";
  if (access((folder / ".").c_str(), W_OK) != 0)
    throw InputError(concat(file.string(), ": Its folder cannot be written to (",
                            std::strerror(errno), "). Choose another."));
  if (fs::is_directory(file))
    throw InputError(concat(file.string(), ": This is a folder. Choose another name."));
}

void write_mesh_file(const QuadMesh &mesh, const fs::path &file) {
  const fs::path partial = concat(file.string(), ".", getpid(), ".part");
  std::ofstream out(partial, std::ios::binary);
  (extension_of(file) == ".msh" ? write_gmsh : write_vtu)(mesh, out);
  out.close();
  std::error_code error;
  if (out)
    fs::rename(partial, file, error);
  else
    error.assign(errno != 0 ? errno : EIO, std::generic_category());
  if (error) {
    const std::string cause = error.message();
    fs::remove(partial, error);
    throw ComputationError(concat(file.string(), ": The mesh could not be written: ", cause, "."));
  }
}

} // namespace surflow
