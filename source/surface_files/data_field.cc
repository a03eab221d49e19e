#include <surflow/base/activity.h>
#include <surflow/base/text.h>
#include <surflow/geometry/point_tree.h>
#include <surflow/surface_files/data_field.h>

#include "sample_fit.h"
#include "surface_samples.h"

#include <algorithm>
#include <iomanip>

namespace surflow {
namespace surface_files {
namespace {

using Sample = Samples::One;

/// Gives each point of a cloud the area that it stands for, so that a dense cluster does not
/// outweigh the rest. The spacing is the mean over the surface.
void weigh_cloud(Samples &samples, const Surface &surface) {
  // With so many neighbours, the weights of evenly scattered points vary by a quarter.
  constexpr unsigned n_neighbours = 16;
  std::vector<Point> points;
  points.reserve(samples.all.size());
  for (const Sample &sample : samples.all)
    points.push_back(sample.position);
  const PointTree tree(points);
  const double even_share = surface.area() / double(points.size());
  double area = 0;
  for (Sample &sample : samples.all) {
    double radius = 0;
    for (const PointTree::Neighbor &other : tree.nearest(sample.position, n_neighbours))
      radius = std::max(radius, norm(other.position - sample.position));
    // Repeated points still count a little.
    sample.weight = std::max(M_PI * radius * radius / n_neighbours, 1e-6 * even_share);
    area += sample.weight;
    samples.spacing += sample.weight * std::sqrt(sample.weight);
  }
  samples.spacing /= area;
}

/// Drops the values that are missing or away from the surface.
NoisySamples usable_samples(Measurements measured, const DataSettings &settings,
                            const Surface &surface, Log &log) {
  const bool is_image = !measured.image.empty();
  if (!is_image && settings.thickness > 0)
    throw InputError("Thickness", "this is a mesh, whose values lie on it. Remove this entry.");
  NoisySamples result = is_image ? image_samples(measured.image, surface, settings, log)
                                 : NoisySamples{std::move(measured.samples)};
  Samples &samples = result.samples;
  const auto is_useless = [&](const Sample &sample) {
    return !std::isfinite(norm(sample.value) + norm(sample.position)) || !(sample.weight > 0) ||
           !surface.box.meets({sample.position, sample.position});
  };
  samples.all.erase(std::remove_if(samples.all.begin(), samples.all.end(), is_useless),
                    samples.all.end());
  if (samples.all.size() < 10)
    throw InputError(concat("the file has ", counted(samples.all.size(), "value"),
                            " near the surface. Check that both have the same position and unit."));
  if (is_image && samples.spacing > surface.size())
    throw InputError("a voxel is larger than the surface. Check that both have the same unit.");
  if (samples.spacing == 0)
    weigh_cloud(samples, surface);
  return result;
}

double checked_length(double length, const Surface &surface) {
  const double shortest = SampleFit::shortest_length(surface.box, SampleFit::most_nodes);
  const double longest = surface.box.diameter();
  if (length < shortest || length > longest)
    throw InputError("Smoothing length",
                     concat(std::setprecision(3),
                            "for a surface of this size, the smoothing length must lie between ",
                            1.005 * shortest, " and ", 0.995 * longest, "."));
  return length;
}

void check_cover(const SampleFit &fit, const std::string &name, const Surface &surface, Log &log) {
  std::vector<Point> bare = points_on(surface, surface.size() / 20);
  const auto n_points = double(bare.size());
  bare.erase(
      std::remove_if(bare.begin(), bare.end(), [&](const Point &x) { return fit.covers(x); }),
      bare.end());
  const double share = double(bare.size()) / n_points;
  if (!(share > 0.002))
    return;
  const std::string text =
      concat("no values near ", std::setprecision(2), 100 * std::min(share, 0.99),
             "% of the surface, as at ", to_string(bare[bare.size() / 2]), ".");
  if (share > 0.75)
    throw InputError("the file has " + text + " Check that both have the same position and unit.");
  log.warn("data-missing", name,
           concat("The data '", name, "' have ", text, " There they fade to their mean."));
}

void check_samples(const Samples &samples, const FittedData &data, const std::string &name,
                   const Surface &surface, Log &log) {
  std::vector<Sample> gaps = samples.all;
  for (Sample &gap : gaps) {
    gap.value = {};
    surface.geometry->evaluate(&gap.position, 1, 0, gap.value.entries.data());
  }
  if (const double distance = root_mean_square(gaps, [](const Sample &gap) { return gap.value; });
      distance > 0.1 * surface.size())
    log.warn("data-off-surface", name,
             concat("The data '", name, "' lie about ", std::setprecision(2), distance,
                    " off the surface. Check that both have the same position and unit."));

  // The bulk of the values sets the scale, which an outlier would spoil.
  std::vector<double> sizes;
  sizes.reserve(samples.all.size());
  for (const Sample &sample : samples.all)
    sizes.push_back(norm(sample.value));
  const auto [worst, largest] = largest_misfit(samples.all, data);
  const auto high = sizes.end() - 1 - std::ptrdiff_t(sizes.size() / 100);
  std::nth_element(sizes.begin(), high, sizes.end());
  // A peak that the fit follows is no outlier.
  if (largest > 5 * *high && *high > 0 && largest > 0.2 * norm(worst->value))
    log.warn("data-outlier", name,
             concat("The data '", name, "' have a value of size ", norm(worst->value), " at ",
                    to_string(worst->position),
                    ", far beyond those around it. If it is a fault, replace it by NaN."));
}

FittedData fit_measurements(Measurements measured, const DataSettings &settings,
                            const Surface &surface, Log &log) {
  const NoisySamples noisy = usable_samples(std::move(measured), settings, surface, log);
  const Samples &samples = noisy.samples;
  const double length = settings.smoothing_length
                            ? checked_length(*settings.smoothing_length, surface)
                            : automatic_length(noisy, surface);
  const SampleFit fit(samples.all, surface.box, length);
  check_cover(fit, settings.name, surface, log);
  FittedData data = fit.fit(samples.n_components);
  check_samples(samples, data, settings.name, surface, log);
  log.info(concat(std::setprecision(3), "  Data ", settings.name, ": smoothing length ", length,
                  ". The values vary by ", standard_deviation(samples.all),
                  " (rms), and differ from the smooth field by ", misfit(samples.all, data)));
  return data;
}

/// Regions keep their sharp borders, unless the user gives a length to smooth them.
struct ReadData {
  FittedData smooth;
  RegionValues regions;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(smooth, regions);
  }
};

} // namespace
} // namespace surface_files

DataField fit_data(const DataSettings &settings, std::optional<unsigned> frame,
                   const Surface &surface, Log &log, const Once &once) {
  using namespace surface_files;
  const std::string section = "Data " + settings.name;
  ReadData read = once([&] {
    const Activity activity(log, "reading the data " + settings.name);
    const Request request{
        Request::Task::read_data,
        settings.file,
        {settings.frame ? settings.frame : frame, settings.channel, !settings.frame},
        settings.voxel_spacing,
        {},
        settings.array,
        surface.unit};
    auto measured = ask_helper<Measurements>(section, with_arrays(request, settings.arrays), log);
    return naming_file(section, settings.file, [&] {
      if (measured.regions.empty() || settings.smoothing_length || settings.thickness > 0)
        return ReadData{fit_measurements(std::move(measured), settings, surface, log), {}};
      check_regions(measured.regions, points_on(surface, surface.size() / 5), surface);
      return ReadData{{}, std::move(measured.regions)};
    });
  });
  if (!read.regions.empty())
    return region_field(settings.name, std::move(read.regions));
  FittedData &data = read.smooth;
  DataField field{settings.name, {}};
  for (Spline &spline : data.components)
    field.components.push_back(std::make_shared<SplineFunction>(std::move(spline), data.frame, 1));
  return field;
}

} // namespace surflow
