#include <surflow/base/text.h>
#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/evolution/part_name.h>
#include <surflow/evolution/resolution_watch.h>

#include <iomanip>

namespace surflow {

namespace {

/// Collective.
Point worst_place(const Mesh &mesh, const Resolution &resolution) {
  const Point center = mesh.n_cells() > 0 ? mesh.box_of(resolution.worst_cell).center() : Point{};
  const std::vector<std::array<double, 4>> of_ranks = mesh.communicator.join(
      std::vector{std::array{resolution.worst_square, center[0], center[1], center[2]}});
  const auto [square, x, y, z] = *std::max_element(of_ranks.begin(), of_ranks.end());
  return {x, y, z};
}

} // namespace

ResolutionWatch::ResolutionWatch(std::vector<std::string> names, double limit, double first)
    : largest_norms(names.size(), 0), worst(names.size(), 0), names(std::move(names)), limit(limit),
      first(first) {}

std::vector<double> ResolutionWatch::look(double time, const Discretization &discretization,
                                          const Flow &flow, Log &log) {
  std::vector<double> shares;
  for (std::size_t part = 0; part < names.size(); ++part) {
    const Resolution resolution =
        resolution_of(part == 0 ? flow.velocity : flow.species[part - 1], discretization.surface);
    largest_norms[part] = std::max(largest_norms[part], resolution.norm);
    // What is left of a field that has died away may be all noise.
    const double norm = std::max(resolution.norm, 0.01 * largest_norms[part]);
    const double share = shares.emplace_back(norm > 0 ? resolution.missing / norm : 0);
    if (time < first)
      continue;
    if (share > limit && worst[part] <= limit)
      log.warn("outgrown-mesh", names[part],
               concat("At t = ", std::setprecision(4), time, ", ", part_in_words(names[part]),
                      " has outgrown the mesh, which no longer resolves it near ",
                      to_string(worst_place(discretization.mesh(), resolution)),
                      ": its relative error is now at least ", std::setprecision(2), share,
                      ", and later results may be further off. Refine, with a Mesh size below ",
                      discretization.mesh_size(), " or a higher Degree."));
    worst[part] = std::max(worst[part], share);
  }
  return shares;
}

bool ResolutionWatch::is_outgrown() const {
  return *std::max_element(worst.begin(), worst.end()) > limit;
}

} // namespace surflow
