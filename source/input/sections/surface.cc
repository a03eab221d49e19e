#include <surflow/base/text.h>
#include <surflow/formula/spelling.h>

#include "../paths.h"
#include "../sections.h"

#include <cmath>

namespace surflow::input {
namespace {

namespace fs = std::filesystem;

std::optional<Expression> read_level_set(const Values &values) {
  std::optional<Expression> level_set = values.formula("Level set");
  if (!level_set && !values.is_given("File"))
    values.refuse("Level set", "No surface is given. Set 'Level set' to a formula, or 'File' to a "
                               "mesh or an image, in the subsection Surface.");
  if (level_set && level_set->constant())
    values.refuse("Level set", "The formula is constant, so its zero set is no surface. Use x, y "
                               "and z, as in x^2 + y^2 + z^2 - 1.");
  if (level_set && level_set->uses_normal())
    values.refuse("Level set",
                  "The level set cannot use nx, ny or nz, or a curvature, as these come from it.");
  if (level_set && (level_set->uses_time() || level_set->uses_variables()))
    values.refuse("Level set",
                  "The level set cannot use t, a species or the flow: the surface is fixed.");
  if (level_set && level_set->uses_supplied_function())
    values.refuse("Level set", "The level set must be a formula. Give a function's values as an "
                               "image, with Iso value = 0.");
  if (level_set && level_set->uses_integral())
    values.refuse("Level set",
                  "The level set cannot use an integral, as that is over its surface.");
  if (level_set && level_set->uses_data())
    values.refuse("Level set", "The level set cannot use data, as they are fitted on its surface.");
  return level_set;
}

std::optional<Box> read_box(const Values &values) {
  const std::vector<double> c = values.numbers("Bounding box", 6);
  if (c.empty())
    return {};
  for (unsigned axis = 0; axis < 3; ++axis)
    if (c[axis] >= c[axis + 3])
      values.refuse("Bounding box", concat("Along ", "xyz"[axis], " the box runs from ", c[axis],
                                           " to ", c[axis + 3],
                                           ", so it is empty. Give the lower corner and then the "
                                           "upper one: x0; y0; z0; x1; y1; z1."));
  return Box{{c[0], c[1], c[2]}, {c[3], c[4], c[5]}};
}

void check_entries_for_files(const Values &values) {
  if (values.is_given("File") && !values.is_given("Level set"))
    return;
  if (values.number("Iso value").value_or(0) != 0)
    values.refuse("Iso value", "This entry is for images. The surface of a formula is its zero "
                               "set: subtract the value in Level set instead.");
  for (const char *entry : {"Smoothing length", "Voxel spacing", "Channel"})
    if (values.is_given(entry))
      values.note(entry, "This has no effect, as Level set gives the surface.");
}

std::optional<double> read_label(const Values &values) {
  if (lower_case(values.text("Label")) == "all")
    return {};
  const double label = values.required_number("Label");
  if (label != std::round(label))
    values.refuse("Label", concat(label, " is not a whole number, as labels are."));
  if (values.is_given("Iso value"))
    values.refuse("Label", "Iso value says where the object is already. Remove one of the two.");
  return label;
}

} // namespace

Section surface_entries() {
  return {
      "Surface",
      {{"Level set", "", one_formula(),
        "The surface is the zero set of this function of x, y and z, which may have either sign "
        "and any scale. The normal points out of the enclosed volume."},
       {"File", "", path(),
        "A mesh or a 3D image of the surface, relative to the parameter file that names "
        "it. A mesh together with Level set is the coarse mesh for that level set."},
       {"Label", "all", formulas("a whole number, a constant formula for one, or 'all'"),
        "The object in a label image: the voxels with this number, or all but the background."},
       {"Frame", "", counting_number(), "The time point of an image that has several, from 1."},
       {"Channel", "", counting_number(), "The channel of an image that has several, from 1."},
       {"Walls", "all", choice({"all", "outer", "middle"}),
        "The surface of a hollow shell, such as a stained membrane: both of its walls, the outer "
        "one, or the middle between them. The last two span gaps in the shell."},
       {"Mend", "defects", choice({"defects", "seams", "none"}),
        "Where a mesh's topology may be mended: at all plain defects, only at seams with doubled "
        "vertices, which keeps every hole and loose sheet, or nowhere."},
       {"Iso value", automatic, number(), "The grey value at which an image shows the surface."},
       {"Smoothing length", automatic, number(positive),
        "For a surface from a file: details below this length are smoothed away. By default it "
        "follows the resolution of the data."},
       {"Voxel spacing", automatic, numbers("dx; dy; dz", positive),
        "The size of an image's voxels. By default it is read from the file."},
       {"Bounding box", automatic, numbers("x0; y0; z0; x1; y1; z1"),
        "The lower and upper corner of a box that holds the surface. TraceFEM's grid starts at "
        "the lower corner."}}};
}

void resolve_file(const std::string &name, Parameters &parameters) {
  const fs::path typed = read_path(parameters.get(name));
  if (typed.empty()) {
    parameters.store(name, "");
    return;
  }
  const fs::path naming_file = parameters.origins.at(name).file;
  fs::path file =
      (naming_file.empty() && !parameters.files.empty() ? parameters.files[0] : naming_file)
          .parent_path() /
      typed;

  // In a shell, a path from the working directory is as natural as one from the parameter file.
  std::error_code error;
  if (naming_file.empty() && fs::exists(typed, error)) {
    if (!fs::exists(file, error))
      file = typed;
    else if (!fs::equivalent(file, typed, error))
      throw InputError(parameters.about(
          name, concat("Both '", resolve(file).string(), "' and '", resolve(typed).string(),
                       "' exist. Give the whole path of the one you mean.")));
  }
  if (!fs::exists(file, error))
    throw InputError(parameters.about(
        name, concat("There is no file '", file.string(),
                     "'. A relative path starts at the folder "
                     "of the parameter file, and a path with '#' needs double quotes.")));
  parameters.store(name, write_path(resolve(file)));
}

SurfaceSettings read_surface(const Values &values) {
  SurfaceSettings surface;
  surface.level_set = read_level_set(values);
  if (values.is_given("File"))
    surface.file = read_path(values.text("File"));
  check_entries_for_files(values);
  surface.iso_value = values.number("Iso value");
  surface.smoothing_length = values.number("Smoothing length");
  surface.voxel_spacing = values.point("Voxel spacing");
  surface.bounding_box = read_box(values);
  surface.label = read_label(values);
  surface.frame = values.counting_number("Frame");
  surface.channel = values.counting_number("Channel");
  surface.walls = static_cast<Walls>(values.items("Walls").front());
  surface.mending = static_cast<Mending>(values.items("Mend").front());
  for (const auto &[entry, is_set] : {std::pair("Label", surface.label.has_value()),
                                      {"Walls", surface.walls != Walls::all},
                                      {"Mend", surface.mending != Mending::defects}})
    if (surface.level_set && is_set)
      values.refuse(entry, "This entry is for a surface from a file, and Level set gives the "
                           "surface. Remove one of the two.");
  surface.identity = values.identity();
  return surface;
}

} // namespace surflow::input
