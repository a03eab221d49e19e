#include <surflow/base/text.h>

#include "../sections.h"

#include <algorithm>

namespace surflow::input {

Section species_entries() {
  return {"Species",
          {{"Initial value", "", one_formula(),
            "The concentration at t = 0. If it is left out, it is the exact value, or zero."},
           {"Diffusivity", "0", one_formula(non_negative), "The diffusivity D."},
           {"Chemical potential", "", one_formula(),
            "The potential m of the flux -D grad m, which may use laplace(c). If it is left out, "
            "it is the concentration itself."},
           {"Source", "", one_formula(),
            "The rate s of production, which may use all species. If it is left out, it is derived "
            "from the exact value and an exact velocity, or is zero."},
           {"Exact value", "", one_formula(),
            "The exact concentration, against which errors are measured."}},
          true};
}

SpeciesSettings read_species(const std::string &name, const Values &values,
                             const std::vector<BoundarySettings> &boundaries) {
  // Results name a species' norms and fields as they name these.
  for (const char *taken : {"t", "velocity", "normal", "normal_velocity", "force",
                            "stream_function", "mean_curvature", "gaussian_curvature"})
    if (name == taken)
      values.refuse("Initial value",
                    concat("The name '", name, "' has a meaning already. Rename the species."));
  if (values.is_steady())
    values.refuse("Initial value", "A species changes in time, so it needs Time/End. For a fixed "
                                   "pattern, use Definitions or Data instead.");
  SpeciesSettings species{name,
                          values.formula("Initial value"),
                          values.required_formula("Diffusivity"),
                          values.formula("Source"),
                          values.known_formula("Exact value"),
                          values.formula("Chemical potential")};
  if (species.chemical_potential && species.diffusivity.constant() == 0.0)
    values.refuse("Chemical potential",
                  "It moves the species only with a mobility. Set the Diffusivity too.");
  if (species.initial_value)
    values.refuse_variables("Initial value", *species.initial_value);
  const bool enters =
      std::any_of(boundaries.begin(), boundaries.end(), [&](const BoundarySettings &rim) {
        return rim.values.count(name) + rim.fluxes.count(name) > 0;
      });
  if (!species.initial_value && !species.source && !species.exact_value && !enters)
    values.refuse("Diffusivity",
                  "This species has no Initial value and no Source, so it would stay "
                  "zero. Give it one, or check the spelling of its name.");
  return species;
}

} // namespace surflow::input
