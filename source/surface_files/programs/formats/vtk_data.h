#pragma once

#include "reader.h"

#include <map>

class vtkDataSet;

namespace surflow::surface_files {

/// The faces of polyhedral cells, by cell, where VTK has not read them itself.
using Polyhedra = std::map<long long, std::vector<std::vector<std::size_t>>>;

/// An image if the data lie on a regular grid, and else a mesh.
FileContents contents_of(vtkDataSet &data, const Polyhedra &polyhedra, const Request &request);

} // namespace surflow::surface_files
