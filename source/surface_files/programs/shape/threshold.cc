#include "threshold.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "../../filter.h"
#include "grey_values.h"
#include "labels.h"
#include "median.h"

#include <algorithm>

namespace surflow::surface_files {
namespace {

/// Sums and differences of smaller values stay within single precision.
constexpr double largest_value = 1e37;

/// A sampled level set, such as a signed distance, slopes steadily through zero. A picture or a
/// phase field has two plateaus.
bool is_level_set(const Grid<float> &voxels, double least, double greatest) {
  const std::vector<float> &v = voxels.values;
  const double range = greatest - least;
  const double slope = median_difference(v, 1);
  if (slope > 2 * median_difference(v, 2) && slope * voxels.shape[0] > 0.05 * range)
    return true;
  // One that was clipped has plateaus too, but a straight ramp between them.
  const double step = step_across(v, 0);
  const auto is_alike = [&](double level) {
    return std::abs(step_across(v, level) / step - 1) < 0.15;
  };
  return std::min(-least, greatest) > 0.1 * range && step < 0.3 * range && is_alike(least / 2) &&
         is_alike(greatest / 2);
}

/// Level set filters compute a narrow band around the surface, and give the voxels beyond it one
/// value with the sign of their side.
bool is_narrow_band(const Grid<float> &voxels, double least, double greatest) {
  const std::vector<float> &v = voxels.values;
  const double outside = median_of(values_on_edges(voxels));
  if (outside != least && outside != greatest)
    return false;
  const double inside = outside == least ? greatest : least;
  if (inside == -outside)
    return true;
  // An object that is thinner than the band has a straight ramp up to a ridge, and no plateau.
  constexpr double ramp_tolerance = 0.25;
  const auto n_beyond = [&](double share) {
    return std::count_if(v.begin(), v.end(), [&](float x) { return x / inside > share; });
  };
  return std::abs(inside) < std::abs(outside) && 4 * n_beyond(0.8) < n_beyond(0) &&
         std::abs(step_across(v, outside / 4) / step_across(v, 0) - 1) < ramp_tolerance;
}

/// Some of these filters mark the voxels beyond the band by about the largest number there is.
/// Those get the value at the band's end.
void limit_far_values(std::vector<float> &values) {
  float least = 0;
  float greatest = 0;
  for (const float value : values)
    if (std::abs(value) < largest_value) {
      least = std::min(least, value);
      greatest = std::max(greatest, value);
    }
  const float end = std::max(-least, greatest);
  if (least < 0 && 0 < greatest)
    for (float &value : values)
      value = std::isfinite(value) ? std::clamp(value, -end, end) : value;
}

/// The distance to the background of a mask rises steadily from 0 to a ridge.
bool is_distance_to_background(const std::vector<float> &v, double greatest) {
  const double step = step_across(v, 0.4 * greatest);
  const auto is_alike = [&](double share) {
    return std::abs(step_across(v, share * greatest) / step - 1) < 0.15;
  };
  const auto n_above = [&](double share) {
    return std::count_if(v.begin(), v.end(), [&](float x) { return x > share * greatest; });
  };
  return step < 0.25 * greatest && step_across(v, 1e-6 * greatest) > step && is_alike(0.2) &&
         is_alike(0.6) && n_above(0.9) < n_above(0) / 10;
}

/// Blurs until the noise is a small part of the contrast, since the contour would else be a sponge.
void suppress_noise(Grid<float> &voxels, Log &log) {
  const Classes classes = find_classes(voxels.values);
  // The second differences of white noise have a median size of 1.65 standard deviations. Counted
  // photons are noisy only where they are bright.
  const double noise = std::max(median_difference(voxels.values, 2),
                                median_difference(voxels.values, 2, classes.middle())) /
                       1.65;
  const double excess = 20 * noise / (classes.bright - classes.dark);
  if (!(excess > 1))
    return;
  // A Gaussian of width w divides white noise by (2 √π w)^(3/2).
  const double width = std::clamp(std::pow(excess, 2.0 / 3) / (2 * std::sqrt(M_PI)), 0.7, 2.0);
  blur(voxels, width);
  log.info(
      concat("  The image is noisy: blurred it over ", std::round(10 * width) / 10, " voxels"));
}

bool edges_are_dark(const Grid<float> &voxels, double iso_value) {
  const std::vector<float> edges = values_on_edges(voxels);
  const std::size_t n_dark =
      std::count_if(edges.begin(), edges.end(), [&](float v) { return v <= iso_value; });
  return 2 * n_dark >= edges.size();
}

/// Shifts the iso value to 0, with the object below it and a step of `contrast` as 2.
void shift(Grid<float> &voxels, double iso_value, double contrast, Log &log) {
  const bool is_bright = edges_are_dark(voxels, iso_value);
  const double scale = (is_bright ? -2 : 2) / contrast;
  for (float &value : voxels.values)
    value = float(scale * (value - iso_value));
  log.info(concat("  Read an image of ", describe_shape(voxels), ": the object is ",
                  is_bright ? "above " : "below ", iso_value));
}

Thresholded as_mask(Grid<float> &voxels, bool zeros_are_inside) {
  for (float &value : voxels.values)
    value = value < 0 || (zeros_are_inside && value == 0) ? -1 : 1;
  return {true};
}

/// Such a map, squared or not, is zero on the outermost of the object's voxels. They part the two
/// signs everywhere.
bool is_distance_map_of_mask(const Grid<float> &voxels) {
  const std::vector<float> &v = voxels.values;
  double n_zeros = 0;
  double n_crossings = 0;
  for (std::size_t i = 1; i < v.size(); ++i) {
    n_zeros += v[i] == 0 && v[i - 1] != 0 ? 1 : 0;
    n_crossings += v[i] * v[i - 1] < 0 ? 1 : 0;
  }
  const std::vector<float> edges = values_on_edges(voxels);
  const auto [lowest, highest] = std::minmax_element(edges.begin(), edges.end());
  const std::size_t zeros_on_edges = std::count(edges.begin(), edges.end(), 0.0F);
  return n_zeros > 4 * n_crossings && *lowest * *highest >= 0 && 2 * zeros_on_edges < edges.size();
}

/// Zeros from padding or from a cleared outside are darker than the camera's own background. They
/// get that background's value, if the other voxels show one.
void fill_cleared_voxels(Grid<float> &voxels, Log &log) {
  std::vector<float> &values = voxels.values;
  const std::vector<float> edges = values_on_edges(voxels);
  if (10 * std::size_t(std::count(edges.begin(), edges.end(), 0.0F)) < edges.size())
    return;
  const std::optional<Classes> classes = distinct_classes(values, 0, HUGE_VAL);
  const auto is_dim = [&](float v) { return v != 0 && v < classes->dark / 2; };
  if (!classes ||
      20 * std::count_if(values.begin(), values.end(), is_dim) >
          std::count(values.begin(), values.end(), 0.0F) ||
      step_across(values, 1e-6 * classes->dark) < classes->dark / 2)
    return;
  std::replace(values.begin(), values.end(), 0.0F, float(classes->dark));
  log.warn("zero-padding",
           concat("The voxels that are 0 are taken for padding, and those near ", classes->dark,
                  " for the background. If these belong to the object, set Iso value = ",
                  classes->dark / 2, "."));
}

void warn_of_third_level(const std::vector<float> &values, const Classes &classes, Log &log) {
  const double cut = classes.middle();
  for (const auto &[lower, upper] : {std::pair(-HUGE_VAL, cut), {cut, HUGE_VAL}})
    if (const auto other = distinct_classes(values, lower, upper);
        other && other->contrast() > classes.contrast() / 20)
      return log.warn("grey-levels",
                      concat("The image has more than two levels of grey, and was cut at ", cut,
                             ". If the surface lies between ", other->dark, " and ", other->bright,
                             ", set Iso value = ", other->middle(), "."));
}

Thresholded cut_grey_values(Grid<float> &voxels, Walls walls, Log &log) {
  remove_hot_pixels(voxels);
  clip_outliers(voxels);
  fill_cleared_voxels(voxels, log);
  suppress_noise(voxels, log);
  const Classes classes = find_classes(voxels.values);
  if (walls == Walls::all)
    warn_of_third_level(voxels.values, classes, log);
  shift(voxels, classes.middle(), classes.contrast(), log);
  std::vector<float> object{0};
  std::copy_if(voxels.values.begin(), voxels.values.end(), std::back_inserter(object),
               [](float v) { return v < 0; });
  return {false, {0.5F, float(find_classes(object).middle()), 0.8F, 0.92F}};
}

} // namespace

Thresholded threshold(Grid<float> &voxels, const Request &request, Log &log) {
  const std::optional<double> &iso_value = request.shaping.iso_value;
  std::vector<float> &values = voxels.values;
  limit_far_values(values);
  if (!std::all_of(values.begin(), values.end(),
                   [](float value) { return std::abs(value) < largest_value; }))
    throw InputError("some voxels are infinite or not a number. Give them the background's value.");
  const double least = *std::min_element(values.begin(), values.end());
  const double greatest = *std::max_element(values.begin(), values.end());
  if (least == greatest)
    throw InputError(
        concat("every voxel has the value ", least, ", so the image shows no object."));
  if (iso_value && !(least < *iso_value && *iso_value < greatest))
    throw InputError("Iso value",
                     concat("the voxels range from ", least, " to ", greatest,
                            ". Choose an iso value strictly between these, not ", *iso_value, "."));

  const bool has_labels = holds_labels(voxels);
  if (request.selection.label && !has_labels &&
      std::any_of(values.begin(), values.end(), [](float v) { return v != std::round(v); }))
    throw InputError("Label", "the image has grey values, and no labels. Remove this entry.");
  if (request.selection.label || (has_labels && !iso_value)) {
    select_label(voxels, request.selection.label, log);
    return {true};
  }
  if (iso_value) {
    if (!has_labels)
      suppress_noise(voxels, log);
    shift(voxels, *iso_value, greatest - least, log);
    return has_labels ? as_mask(voxels, false) : Thresholded{};
  }
  if (least == 0 && is_distance_to_background(values, greatest)) {
    shift(voxels, 0, greatest, log);
    return as_mask(voxels, false);
  }
  const bool has_both_signs = least < 0 && 0 < greatest;
  // With uneven voxels, ITK's distance maps have round-off in place of their zeros.
  const double round_off = has_both_signs ? 1e-5 * (greatest - least) : 0;
  std::replace_if(
      values.begin(), values.end(), [&](float v) { return std::abs(v) < round_off; }, 0.0F);
  const bool has_zero_layer = has_both_signs && is_distance_map_of_mask(voxels);
  const bool is_signed_distance = has_both_signs && (is_narrow_band(voxels, least, greatest) ||
                                                     is_level_set(voxels, least, greatest));
  if (!has_zero_layer && !is_signed_distance)
    return cut_grey_values(voxels, request.shaping.walls, log);
  shift(voxels, 0, greatest - least, log);
  return has_zero_layer ? as_mask(voxels, true) : Thresholded{};
}

} // namespace surflow::surface_files
