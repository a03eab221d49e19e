#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>
#include <surflow/formula/variables.h>

#include "../sections.h"

#include <algorithm>

namespace surflow::input {
namespace {

std::optional<Expression> read_place(const Values &values, const std::string &entry) {
  std::optional<Expression> formula = values.formula(entry);
  if (formula &&
      (formula->uses_time() || formula->uses_variables() || formula->uses_integral() ||
       formula->uses_data() || formula->uses_normal() || formula->uses_supplied_function()))
    values.refuse(entry, "This formula may use only x, y and z, since the rims are found first "
                         "and stay fixed.");
  return formula;
}

void check_cut(const Expression &cut, const Values &values) {
  if (const std::optional<double> value = cut.constant())
    values.refuse("Cut", concat("The formula is constant, so it cuts ",
                                *value > 0 ? "everything" : "nothing",
                                ". Use x, y and z, as in z - 0.8."));
  for (unsigned axis = 0; axis < 3; ++axis)
    if (cut.derivative(axis).constant() != 0.0)
      return;
  values.refuse("Cut", "The formula must pass through zero with a slope. Write z - 0.8 in place "
                       "of z > 0.8.");
}

std::map<std::string, Expression> read_by_species(const Values &values, const std::string &entry,
                                                  const std::vector<std::string> &species) {
  std::map<std::string, Expression> named = values.named_formulas(entry, {});
  for (const auto &[name, formula] : named)
    if (std::count(species.begin(), species.end(), name) == 0)
      values.refuse(
          entry, concat("There is no subsection 'Species ", name, "'.", suggestion(name, species)));
  return named;
}

void check_schemes(const std::vector<Scheme> &schemes, const Values &values) {
  for (const Scheme &scheme : schemes)
    if (!takes_rims(scheme))
      values.refuse(values.is_given("Cut") ? "Cut" : "Where", rims_refusal);
}

} // namespace

Section boundary_entries() {
  return {
      "Boundary",
      {{"Cut", "", one_formula(),
        "The surface is removed where this function of x, y and z is above 0, and the new rim "
        "gets this subsection's name."},
       {"Where", "", one_formula(),
        "Claims the edges of an open mesh's rim in whose middle this holds, as in z > 0. With "
        "neither Cut nor Where, the subsection claims the curves that the mesh file calls NAME, or "
        "else all that no other does."},
       {"Type", "velocity", choice({"velocity", "slip", "traction"}),
        "What is given on the rim. With slip, nothing flows across it and nothing resists a flow "
        "along it."},
       {"Velocity", "", three_formulas(),
        "A field whose tangential part is the velocity on the rim. If it is left out it is zero, "
        "or derived from the exact solution as the force is."},
       {"Traction", "", three_formulas(),
        "A field whose tangential part is the force per length with which the outside pulls on "
        "the film. If it is left out it is zero, or derived like the velocity."},
       {"Values", "", formulas("items 'species = formula' with ';' between them"),
        "The concentrations at which the rim holds these species."},
       {"Fluxes", "", formulas("items 'species = formula' with ';' between them"),
        "The amounts of these species that enter the film, per length and time, with all that the "
        "flow carries."}},
      true};
}

RimSettings read_rim(const std::string &name, const Values &values, const SurfaceSettings &surface,
                     const std::vector<Scheme> &schemes) {
  RimSettings rim{name, read_place(values, "Cut"), read_place(values, "Where")};
  if (rim.cut && rim.where)
    values.refuse("Where", "Cut says already which rim this is. Remove one of the two.");
  if (rim.cut)
    check_cut(*rim.cut, values);
  if (!rim.cut && surface.level_set)
    values.refuse(rim.where ? "Where" : "Cut",
                  "A level set has only the rims that cuts make. Give this subsection a Cut, or "
                  "check the spelling of its name.");
  if (surface.level_set && surface.file)
    values.refuse("Cut",
                  "A mesh that is given for a Level set cannot be cut. Remove Surface/File.");
  check_schemes(schemes, values);
  return rim;
}

BoundarySettings read_boundary(const std::string &name, const Values &values,
                               const std::vector<std::string> &species) {
  BoundarySettings boundary{name,
                            static_cast<BoundaryType>(values.items("Type").front()),
                            values.vector("Velocity"),
                            values.vector("Traction"),
                            read_by_species(values, "Values", species),
                            read_by_species(values, "Fluxes", species)};
  for (const auto &[held, value] : boundary.values)
    if (boundary.fluxes.count(held) > 0)
      values.refuse("Fluxes", concat("Values holds '", held,
                                     "' on this rim already. Remove one of the two."));
  const auto is_nonzero = [](const std::optional<Vec3<Expression>> &field) {
    return field && !calculus::vanishes(calculus::components(*field));
  };
  if (is_nonzero(boundary.velocity) && boundary.type != BoundaryType::velocity)
    values.refuse("Velocity", "Only a rim with Type = velocity takes one. Remove this entry, or "
                              "change the Type.");
  if (boundary.velocity && uses_flow(calculus::components(*boundary.velocity)))
    values.refuse("Velocity", "A given velocity cannot use the flow. For a rim that yields to the "
                              "film, set Type = traction, as with Traction = -ux; -uy; -uz.");
  if (is_nonzero(boundary.traction) && boundary.type != BoundaryType::traction)
    values.refuse("Traction", "Only a rim with Type = traction takes one. Remove this entry, or "
                              "change the Type.");
  return boundary;
}

} // namespace surflow::input
