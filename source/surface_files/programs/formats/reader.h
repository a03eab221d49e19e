#pragma once

#include <surflow/base/text.h>

#include "../serve.h"
#include "file_contents.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <filesystem>
#include <unordered_set>

namespace surflow::surface_files {

using Path = std::filesystem::path;

/// The mesh, or the chosen stack of the image with its final spacing. Throws InputError.
FileContents read_contents(const Request &request, Log &log);

Polygons read_stl(const Path &file);
Polygons read_obj(const Path &file);
Polygons read_ply(const Path &file);
Polygons read_off(const Path &file);
FileContents read_vtk_legacy(const Request &request);
FileContents read_vtk_xml(const Request &request);
Image read_nrrd(const Request &request);
Image read_meta_image(const Request &request);
Image read_tiff(const Request &request, Log &log);

/// In lower case, with the dot.
std::string extension_of(const Path &file);

/// Binary files come as they are. Text comes in one-byte characters, without byte-order mark or
/// empty lines, with "\n" after each line and one space between words. Refuses decimal commas.
std::string read_plain(const Path &file);

/// The name of a file with these bytes that lies in no folder, and goes when the program ends.
std::string private_copy(const std::string &bytes);

/// Without a reason, the message has the one that a library printed.
[[noreturn]] void refuse_as_invalid(const std::string &format, std::string reason = "");
inline void require_valid(bool is_valid, const char *format) {
  if (!is_valid)
    refuse_as_invalid(format);
}

template <class Corners>
void add_face(Polygons &polygons, const Corners &corners) {
  if (polygons.faces.size() == max_faces)
    throw InputError(concat("the mesh has more than ", max_faces, " faces. Coarsen it."));
  polygons.faces.emplace_back(corners.begin(), corners.end());
}

/// Notices lists of vertices that came before in any order. Gmsh, for one, lists a cell once for
/// each of its groups.
class VertexSets {
public:
  bool is_new(std::vector<std::size_t> vertices) {
    std::sort(vertices.begin(), vertices.end());
    return seen.insert(std::move(vertices)).second;
  }

private:
  std::unordered_set<std::vector<std::size_t>, boost::hash<std::vector<std::size_t>>> seen;
};

} // namespace surflow::surface_files
