#include "stack.h"

#include <cmath>

namespace surflow::surface_files {
namespace {

FileContents read_by_extension(const Request &request, Log &log) {
  const Path file = request.file;
  const std::string extension = extension_of(file);
  if (extension == ".msh")
    return {unpack<Polygons>(
        run_helper("surflow-read-gmsh", {Request::Task::read_polygons, request.file}, log))};
  const ReadingLimits limits(file);
  if (extension == ".stl")
    return {read_stl(file)};
  if (extension == ".obj")
    return {read_obj(file)};
  if (extension == ".ply")
    return {read_ply(file)};
  if (extension == ".off")
    return {read_off(file)};
  if (extension == ".vtk")
    return read_vtk_legacy(request);
  for (const char *xml : {".vtp", ".vtu", ".vti", ".vtr", ".vts"})
    if (extension == xml)
      return read_vtk_xml(request);
  if (extension == ".nrrd" || extension == ".nhdr")
    return {{}, read_nrrd(request)};
  if (extension == ".mha" || extension == ".mhd")
    return {{}, read_meta_image(request)};
  if (extension == ".tif" || extension == ".tiff")
    return {{}, read_tiff(request, log)};
  throw InputError("the extension names no known format. Meshes end in .stl, .obj, .ply, .off, "
                   ".vtp, .vtu, .vts, .vtk or .msh; images in .nrrd, .nhdr, .mha, .mhd, .vti, "
                   ".vtr, .tif or .tiff.");
}

FileContents contents_of(const SuppliedArrays &arrays, const Request::Selection &selection) {
  FileContents contents{};
  if (!arrays.voxels.empty()) {
    Image &image = contents.image;
    const auto [nx, ny, nz] = arrays.shape;
    image.voxels =
        Stack({{Axis::x, nx}, {Axis::y, ny}, {Axis::z, nz}}, selection).read([&](std::size_t i) {
          return arrays.voxels[i];
        });
    image.origin = arrays.origin;
    image.has_spacing = norm(arrays.spacing) > 0;
    for (unsigned axis = 0; axis < 3 && image.has_spacing; ++axis)
      image.steps[axis][axis] = arrays.spacing[axis];
    return contents;
  }
  Polygons &polygons = contents.polygons;
  polygons.vertices = arrays.vertices;
  for (auto face = arrays.faces.begin(); face != arrays.faces.end(); face += 1 + *face) {
    require_valid(*face < arrays.faces.end() - face && polygons.faces.size() < max_faces, "mesh");
    polygons.faces.emplace_back(face + 1, face + 1 + *face);
  }
  polygons.arrays = arrays.mesh_arrays;
  return contents;
}

void settle_spacing(Image &image, const Request &request, Log &log) {
  const std::optional<Point> &given = request.voxel_spacing;
  convert_unit(image, request.unit);
  for (unsigned axis = 0; axis < 3 && given; ++axis) {
    Point direction = normalized(image.steps[axis]);
    if (!std::isfinite(norm(direction)))
      direction = Image().steps[axis];
    image.steps[axis] = (*given)[axis] * direction;
    image.unit.clear();
  }
  const auto &[a, b, c] = image.steps;
  const Point lengths = image.spacing();
  const double longest = std::max({lengths[0], lengths[1], lengths[2]});
  if (!(std::abs(dot(a, cross(b, c))) > 1e-6 * std::pow(longest, 3) &&
        norm(image.origin) + longest < 1e50))
    throw InputError(concat("the voxel spacing ", to_string(lengths), " or the origin ",
                            to_string(image.origin), " is not usable. Set Voxel spacing."));
  if (given || image.has_spacing)
    log.info(
        concat("  Voxel spacing ", to_string(lengths), image.unit.empty() ? "" : " ", image.unit));
  else
    log.warn("no-spacing", Path(request.file).filename().string(),
             concat("The voxels of ", Path(request.file).filename().string(),
                    " are taken as cubes of edge 1, since it does not give their size along all "
                    "three axes. Set Voxel spacing if they are not."));
}

void check_mesh(const Polygons &polygons, const Request::Selection &selection) {
  if (selection.channel.value_or(1) != 1)
    throw InputError("Channel", "this is a mesh, and has no channels. Remove this entry.");
  if (selection.frame.value_or(1) != 1 && !selection.frame_is_inherited)
    throw InputError("Frame", "this is a mesh, and has no frames. Remove this entry.");
  if (selection.label)
    throw InputError("Label", "this is a mesh, and has no labels. Remove this entry.");
  for (const std::vector<std::size_t> &face : polygons.faces)
    for (const std::size_t corner : face) {
      if (corner >= polygons.vertices.size())
        throw InputError(concat("a face refers to a vertex beyond the ", polygons.vertices.size(),
                                " in the file. Export it again."));
      // Areas are computed from fourth powers of lengths.
      if (!(norm(polygons.vertices[corner]) < 1e60))
        throw InputError(concat("a vertex lies at ", to_string(polygons.vertices[corner]),
                                ", which is not a usable position. Export the file again."));
    }
}

} // namespace

FileContents read_contents(const Request &request, Log &log) {
  FileContents contents = request.arrays.empty() ? read_by_extension(request, log)
                                                 : contents_of(request.arrays, request.selection);
  if (contents.image.empty())
    check_mesh(contents.polygons, request.selection);
  else
    settle_spacing(contents.image, request, log);
  return contents;
}

} // namespace surflow::surface_files
