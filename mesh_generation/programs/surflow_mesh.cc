#include <surflow/base/activity.h>
#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/mesh_generation/mesh_quality.h>
#include <surflow/mesh_generation/surface_mesher.h>

#include "mesh_file.h"

#include <iostream>

namespace surflow {
namespace {

constexpr const char *usage =
    "Usage: surflow-mesh FILE.prm OUT.msh|OUT.vtu [--set \"Subsection/Entry=value\"]...\n"
    "Writes the quad mesh that SFEM uses at the first values of Sweep and Refinements.";

struct Arguments {
  std::vector<std::filesystem::path> files;
  std::vector<std::string> overrides;
  bool help = false;
};

Arguments parse(const std::vector<std::string> &words) {
  Arguments arguments;
  for (std::size_t i = 0; i < words.size(); ++i)
    if (words[i] == "--help" || words[i] == "-h")
      arguments.help = true;
    else if (words[i] == "--set" && i + 1 < words.size())
      arguments.overrides.push_back(words[++i]);
    else if (words[i].rfind("--set=", 0) == 0)
      arguments.overrides.push_back(words[i].substr(6));
    else if (words[i].rfind('-', 0) == 0)
      throw InputError(concat("The option ", words[i], " is unknown or lacks its value.\n", usage));
    else
      arguments.files.emplace_back(words[i]);
  if (!arguments.help && arguments.files.size() != 2)
    throw InputError(concat("Give a parameter file and the name of the mesh.\n", usage));
  return arguments;
}

void write_mesh_of(const Study &study, const std::filesystem::path &file) {
  for (const std::filesystem::path &input : study.data_files)
    if (std::error_code error; std::filesystem::equivalent(input, file, error))
      throw InputError("Surface/File", "The mesh would replace this file. Choose another name.");

  Log log([](const std::string &line) { std::cout << line << '\n' << std::flush; });
  const Case &first = study.cases.front();
  const SurfaceMesher mesher(first.surface, log);
  const Surface &surface = mesher.surface();
  QuadMesh mesh;
  {
    const Activity activity(log, "meshing the surface");
    mesh = refined_mesh(mesher.quad_mesh(first.discretization.mesh_size), surface,
                        study.schemes.front().refinements);
    write_mesh_file(mesh, file);
  }

  const MeshQuality quality = mesh_quality(mesh);
  std::cout.precision(4);
  std::cout << "Surface: " << describe_topology(surface.pieces) << ", area " << surface.area()
            << ", curvature up to " << surface.max_curvature << "\nMesh: " << mesh.quads.size()
            << " quads, longest edge " << quality.longest_edge << ", angles from "
            << std::lround(quality.min_angle) << " to " << std::lround(quality.max_angle)
            << " degrees, aspect ratio up to " << quality.max_aspect_ratio << "\nWrote "
            << file.string() << '\n';
}

void run(const Arguments &arguments) {
  if (arguments.help) {
    std::cout << usage << '\n';
    return;
  }
  check_mesh_file(arguments.files[1]);
  const Study study = read_study(arguments.files[0], arguments.overrides);
  try {
    write_mesh_of(study, arguments.files[1]);
  } catch (const InputError &error) {
    if (error.entry.empty())
      throw;
    throw InputError(concat(study.place(error.entry), ": ", error.what()));
  }
}

} // namespace
} // namespace surflow

int main(int argc, char **argv) {
  try {
    surflow::run(surflow::parse({argv + 1, argv + argc}));
    return 0;
  } catch (const surflow::InputError &error) {
    std::cerr << "Error: " << error.what() << '\n';
    return 2;
  } catch (const std::exception &error) {
    std::cerr << "Error: " << error.what() << '\n';
    return 1;
  }
}
