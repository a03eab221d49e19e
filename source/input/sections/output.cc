#include "../paths.h"
#include "../sections.h"

namespace surflow::input {

Section output_entries() {
  return {"Output",
          {{"Directory", "", path(),
            "The folder for the results, relative to the working directory. If it is left out, "
            "NAME.prm writes to output/NAME."},
           {"Write solution", "true", flag(), "Whether to write the solution as VTU files."},
           {"Write cut cells", "false", flag(),
            "TraceFEM only: whether to write the cubes that the surface cuts, too."},
           {"Linear cells", "false", flag(),
            "Whether to write each curved cell as several linear ones, for viewers that lack "
            "VTK's Lagrange cells."},
           {"Reference point", "", numbers("x; y; z"),
            "The curvature is reported at this point, and its distance to the nearest vortex."}}};
}

std::filesystem::path resolve_output_directory(Parameters &parameters) {
  const std::string name = "Output/Directory";
  std::filesystem::path directory = read_path(parameters.get(name));
  if (directory.empty()) {
    const std::filesystem::path &file = parameters.files.front();
    directory =
        "output" / (file.stem() == "." || file.stem() == ".." ? file.filename() : file.stem());
  }
  parameters.store(name, write_path(directory));
  return directory;
}

OutputSettings read_output(const Values &values) {
  return {values.flag("Write solution"), values.flag("Write cut cells"),
          values.flag("Linear cells"), values.point("Reference point")};
}

} // namespace surflow::input
