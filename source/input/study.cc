#include <surflow/base/text.h>
#include <surflow/formula/variables.h>
#include <surflow/input/settings.h>

#include "parameter_file.h"
#include "sections.h"
#include "study_limits.h"
#include "words.h"

#include <algorithm>
#include <utility>

namespace surflow {
namespace {

Case read_case(input::Parameters &parameters, const std::map<std::string, double> &sweep,
               const std::vector<Scheme> &schemes) {
  const input::Values values(parameters, sweep);
  SurfaceSettings surface = input::read_surface(values.in("Surface"));
  for (const std::string &name : parameters.names_of("Data")) {
    surface.data.push_back(input::read_data(name, values.in("Data " + name), surface));
    surface.identity += values.in("Data " + name).identity();
  }
  const std::optional<TimeSettings> time = input::read_time(values.in("Time"));
  const std::vector<std::string> species_names = parameters.names_of("Species");
  std::vector<BoundarySettings> boundaries;
  for (const std::string &name : parameters.names_of("Boundary")) {
    const input::Values section = values.in("Boundary " + name);
    const RimSettings rim = input::read_rim(name, section, surface, schemes);
    surface.rims.push_back(rim);
    surface.identity += concat('\n', name, rim.cut ? " cut " : " where ",
                               rim.cut.value_or(rim.where.value_or(0)).identity());
    boundaries.push_back(input::read_boundary(name, section, species_names));
  }
  std::vector<SpeciesSettings> species;
  species.reserve(species_names.size());
  for (const std::string &name : species_names)
    species.push_back(input::read_species(name, values.in("Species " + name), boundaries));
  ProblemSettings problem =
      input::read_problem(values.in("Problem"), schemes, std::move(boundaries));
  problem.species = std::move(species);
  const OutputSettings output = input::read_output(values.in("Output"));
  for (const auto &[name, integrand] : output.integrands)
    for (const unsigned used : variables_in({integrand}))
      if (used >= variable::laplacians)
        problem.species.at(used - variable::laplacians).reports_laplacian = true;
  return {sweep,
          std::move(surface),
          std::move(problem),
          input::read_discretization(values.in("Discretization")),
          input::read_solver(values.in("Solver")),
          output,
          time};
}

/// A new definition goes before the next one that is replaced, which may use it.
std::string with_definitions(const std::string &text, const StudyInput &given) {
  std::vector<std::string> items = input::split(text, ';');
  std::vector<std::string> pending;
  const auto name_in = [](const std::string &item) {
    return input::trim(item.substr(0, item.find_first_of("(=")));
  };
  for (const auto &[name, formula] : given.definitions) {
    pending.push_back(concat(name, " = ", formula));
    const auto old = std::find_if(items.begin(), items.end(), [&](const std::string &item) {
      return name_in(item) == name_in(pending.back());
    });
    if (old != items.end())
      *old = input::join(std::exchange(pending, {}), "; ");
  }
  items.insert(items.end(), pending.begin(), pending.end());
  return input::join(items, "; ");
}

void attach_arrays(const StudyInput &given, SurfaceSettings &surface) {
  const auto named = [&](const std::filesystem::path &file) {
    const auto found = given.arrays.find(file.string());
    return found != given.arrays.end() ? found->second : nullptr;
  };
  surface.arrays = named(surface.file.value_or(""));
  for (DataSettings &data : surface.data)
    data.arrays = named(data.file);
}

std::string time_identity_of(const input::Parameters &parameters) {
  // The order of the species is that of their values in a checkpoint.
  std::string text = "Species " + input::join(parameters.names_of("Species"), ", ") + '\n';
  // That of the boundaries numbers its rims.
  if (const std::vector<std::string> names = parameters.names_of("Boundary"); !names.empty())
    text += "Boundaries " + input::join(names, ", ") + '\n';
  std::map<std::string, std::string> entries = parameters.changed_entries();
  for (const char *name :
       {"Time/End", "Time/Output interval", "Output/Directory", "Output/Resume",
        "Output/Keep older results", "Solver/Memory limit", "Solver/Maximum iterations"})
    entries.erase(name);
  for (const auto &[name, value] : entries)
    // A folder may move with its files, whose contents count instead.
    if (parameters.entry(name).name != "File")
      text += concat(name, " = ", input::replace_all(value, " ", ""), '\n');
  return text;
}

} // namespace

std::string sweep_remark(const std::map<std::string, double> &sweep) {
  std::string text;
  for (const auto &[name, value] : sweep)
    text += concat(text.empty() ? "The sweep was at " : ", ", name, " = ", value);
  return text.empty() ? text : text + ".";
}

std::string Study::place(const std::string &entry) const {
  if (const auto origin = origins.find(entry); origin != origins.end())
    return origin->second + ": " + entry;
  return parameter_files.empty() ? entry : parameter_files.front().string() + ": " + entry;
}

Study read_study(const StudyInput &given) {
  input::Parameters parameters(input::all_sections());
  if (given.file)
    input::read_parameter_file(*given.file, parameters);
  Study study;
  const std::string &source = given.source_of_overrides;
  for (const std::string &assignment : given.overrides)
    input::apply_override(assignment, source, parameters);
  if (!given.definitions.empty())
    input::apply_override("Definitions=" + with_definitions(parameters.get("Definitions"), given),
                          source, parameters);
  for (const auto &[entry, function] : given.function_entries)
    input::apply_function(entry, function, source, parameters);
  for (const std::shared_ptr<const SuppliedFunction> &function : given.functions)
    parameters.declare_function(function, {{}, 0, {}, source});

  std::vector<std::string> file_entries{"Surface/File"};
  for (const std::string &name : parameters.names_of("Data"))
    file_entries.push_back("Data " + name + "/File");
  for (const std::string &entry : file_entries)
    if (given.arrays.count(parameters.get(entry)) == 0)
      input::resolve_file(entry, parameters);
  study.output_directory = input::resolve_output_directory(parameters);
  const input::Values values(parameters, {});
  const auto sweeps = input::read_sweep(values);
  std::vector<input::Values> of_cases;
  of_cases.reserve(sweeps.size());
  for (const auto &sweep : sweeps)
    of_cases.push_back(input::Values(parameters, sweep).in("Discretization"));
  study.schemes = input::read_schemes(values.in("Discretization"), of_cases,
                                      values.in("Solver").flag("Count only"));
  if (const std::size_t n = sweeps.size() * study.schemes.size(); n > input::max_runs)
    values.refuse("Sweep",
                  concat("With the lists in Discretization, that makes ", n,
                         " runs, and the limit is ", input::max_runs, ". Split the study."));
  for (const auto &sweep : sweeps)
    study.cases.push_back(read_case(parameters, sweep, study.schemes));
  for (Case &settings : study.cases)
    attach_arrays(given, settings.surface);

  if (const auto &surface_file = study.cases.front().surface.file)
    study.data_files.push_back(*surface_file);
  for (const DataSettings &data : study.cases.front().surface.data)
    if (std::count(study.data_files.begin(), study.data_files.end(), data.file) == 0)
      study.data_files.push_back(data.file);
  study.resolved_parameters = parameters.print(false);
  study.time_identity = time_identity_of(parameters);
  study.parameter_files = parameters.files;
  study.notes = parameters.notes;
  for (const auto &[entry, origin] : parameters.origins)
    study.origins[entry] = origin.place();
  return study;
}

} // namespace surflow
