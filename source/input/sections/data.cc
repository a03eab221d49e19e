#include <surflow/base/text.h>

#include "../paths.h"
#include "../sections.h"

namespace surflow::input {

Section data_entries() {
  return {
      "Data",
      {{"File", "", path(),
        "A mesh, a cloud of points or a 3D image with the values. If it is left out, it is the "
        "surface's file."},
       {"Array", "", word(),
        "The name of a mesh's array, on its vertices or faces. It may be left out if there is "
        "only one."},
       {"Channel", "", counting_number(), "The channel of an image that has several, from 1."},
       {"Frame", "", counting_number(),
        "The time point of an image that has several, from 1. If it is left out, it is the "
        "surface's."},
       {"Thickness", automatic, number(non_negative),
        "An image's values are averaged along the normal over a layer of this thickness, which "
        "has the surface in its middle. By default a stained layer is found and summed across, "
        "less the background, and any other signal is read at the surface."},
       {"Smoothing length", automatic, number(positive),
        "Details of the values below this length are smoothed away. By default it is a little "
        "below the length with which the values best predict each other."},
       {"Voxel spacing", automatic, numbers("dx; dy; dz", positive),
        "The size of an image's voxels. By default it is the one given for the surface, or else "
        "read from the file."}},
      true};
}

DataSettings read_data(const std::string &name, const Values &values,
                       const SurfaceSettings &surface) {
  if (!values.is_given("File") && !surface.file)
    values.refuse("File", "The surface comes from no file, so name the one that has the data.");
  const std::optional<Point> spacing = values.point("Voxel spacing");
  return {name,
          values.is_given("File") ? read_path(values.text("File")) : *surface.file,
          read_path(values.text("Array")).string(),
          values.counting_number("Frame"),
          values.counting_number("Channel"),
          spacing ? spacing : surface.voxel_spacing,
          values.number("Smoothing length"),
          values.number("Thickness")};
}

} // namespace surflow::input
