#include <surflow/base/text.h>

#include "../paths.h"
#include "../sections.h"
#include "../study_limits.h"

namespace surflow::input {

Section output_entries() {
  return {
      "Output",
      {{"Directory", "", path(),
        "The folder for the results, relative to the working directory. If it is left out, "
        "NAME.prm writes to output/NAME."},
       {"Resume", "true", flag(),
        "Whether to go on from the checkpoints or the finished runs that the folder holds of this "
        "study. If not, the study starts afresh."},
       {"Keep older results", "true", flag(),
        "Whether the results that this study displaces are kept, if they are of a run in time, "
        "took over a minute or came from another input file. If not, they are deleted when this "
        "study is finished."},
       {"Write solution", "true", flag(), "Whether to write the solution as VTU files."},
       {"Write cut cells", "false", flag(),
        "TraceFEM only: whether to write the cubes that the surface cuts, too."},
       {"Linear cells", "false", flag(),
        "Whether to write each curved cell as several linear ones, for viewers that lack "
        "VTK's Lagrange cells."},
       {"Reference point", "", numbers("x; y; z"),
        "The curvature is reported at this point, and its distance to the nearest vortex."},
       {"Estimate error", automatic, or_automatic(flag()),
        "Whether to estimate the error on a fixed mesh, by a second solve with one degree more. "
        "Automatic is yes, except for a steady flow with an exact solution or over a million "
        "unknowns. A steady run with an Accuracy always has the estimate, and one in time need "
        "not."},
       {"Probes", "", formulas("points 'x; y; z' with commas between them"),
        "Velocity, pressure, vorticity and species are reported at the point of the surface that "
        "is "
        "nearest to each of these."},
       {"Integrals", "", formulas("items 'name = formula' with ';' between them"),
        "Formulas to integrate over the surface. They may also use pressure, vorticity and "
        "divergence."}}};
}

std::filesystem::path resolve_output_directory(Parameters &parameters) {
  const std::string name = "Output/Directory";
  std::filesystem::path directory = read_path(parameters.get(name));
  if (directory.empty() && !parameters.files.empty()) {
    const std::filesystem::path &file = parameters.files.front();
    directory =
        "output" / (file.stem() == "." || file.stem() == ".." ? file.filename() : file.stem());
  }
  parameters.store(name, write_path(directory));
  return directory;
}

OutputSettings read_output(const Values &values) {
  OutputSettings output;
  output.resume = values.flag("Resume");
  output.keep_older_results = values.flag("Keep older results");
  output.write_solution = values.flag("Write solution");
  output.write_cut_cells = values.flag("Write cut cells");
  output.linear_cells = values.flag("Linear cells");
  output.reference_point = values.point("Reference point");
  if (values.is_given("Estimate error"))
    output.estimate_error = values.flag("Estimate error");
  output.probes = values.points("Probes");
  if (output.probes.size() > max_probes)
    values.refuse("Probes",
                  concat("There are ", output.probes.size(), " probes, and the limit is ",
                         max_probes, ". Read the flow from the solution files, or from Python."));
  std::map<std::string, Expression> variables;
  for (unsigned i = 0; i < flow_variables.size(); ++i)
    variables.emplace(flow_variables[i], Expression::variable(i));
  output.integrands = values.named_formulas("Integrals", variables);
  if (output.integrands.size() > max_integrals)
    values.refuse("Integrals", concat("There are ", output.integrands.size(),
                                      " integrals, and the limit is ", max_integrals, "."));
  return output;
}

} // namespace surflow::input
