#pragma once

#include <surflow/input/settings.h>

#include "values.h"

// Each file in sections/ declares the entries of one section, reads them and checks them.

namespace surflow::input {

Section top_level_entries();
/// Each combination of the swept constants, the last one changing fastest. Without a sweep, one
/// empty map.
std::vector<std::map<std::string, double>> read_sweep(const Values &top_level);

Section surface_entries();
/// Makes the path in an entry such as "Surface/File" absolute.
void resolve_file(const std::string &name, Parameters &parameters);
SurfaceSettings read_surface(const Values &values);

Section data_entries();
DataSettings read_data(const std::string &name, const Values &values,
                       const SurfaceSettings &surface);

Section problem_entries();
/// Returns no formula if the term is absent, as it is at the value that makes it vanish.
std::vector<Expression> read_term(const Values &values, const Term &term);
ProblemSettings read_problem(const Values &values, const std::vector<Scheme> &schemes,
                             std::vector<BoundarySettings> boundaries);

Section species_entries();
SpeciesSettings read_species(const std::string &name, const Values &values,
                             const std::vector<BoundarySettings> &boundaries);

Section boundary_entries();
RimSettings read_rim(const std::string &name, const Values &values, const SurfaceSettings &surface,
                     const std::vector<Scheme> &schemes);
BoundarySettings read_boundary(const std::string &name, const Values &values,
                               const std::vector<std::string> &species);

Section time_entries();
std::optional<TimeSettings> read_time(const Values &values);

Section discretization_entries();
/// The schemes serve all cases of a sweep, whose accuracies set an automatic degree.
std::vector<Scheme> read_schemes(const Values &values, const std::vector<Values> &of_cases,
                                 bool count_only);
DiscretizationSettings read_discretization(const Values &values);

Section solver_entries();
SolverSettings read_solver(const Values &values);

Section output_entries();
/// Writes out the default directory.
std::filesystem::path resolve_output_directory(Parameters &parameters);
OutputSettings read_output(const Values &values);

inline std::vector<Section> all_sections() {
  return {top_level_entries(), surface_entries(),  data_entries(), problem_entries(),
          species_entries(),   boundary_entries(), time_entries(), discretization_entries(),
          solver_entries(),    output_entries()};
}

} // namespace surflow::input
