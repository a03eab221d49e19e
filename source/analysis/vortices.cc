#include <surflow/analysis/point_values.h>
#include <surflow/analysis/vortices.h>
#include <surflow/discretization/tensor_product.h>
#include <surflow/formulation/terms.h>

#include <optional>
#include <tuple>

namespace surflow {

namespace {

/// A zero is followed this far, in cell widths, beyond the cell whose polynomials define it. On a
/// cell's edge ∇ψ_h jumps, and each side may place the extremum just within the other.
constexpr double cell_margin = 0.25;

/// A cell is searched if its mean velocity is below this many times the spread about that mean. A
/// zero among the nodes makes the ratio at most 1, and the rest allows for one between them.
constexpr double stagnation_ratio = 1.5;

/// Newton's method has this many steps, measured in cell widths, to settle.
constexpr unsigned most_steps = 30;
constexpr double longest_step = 0.5;
constexpr double settled_step = 1e-7;

/// A slope has complex eigenvalues if det > trace² / 4. The rest leaves out a pure source, which
/// lies on that bound.
constexpr double least_determinant_per_squared_trace = 0.26;
/// A vortex that is longer than this many times its width counts as a line of zeros.
constexpr double longest_vortex = 1e4;

struct Candidate {
  Vortex vortex;
  double cell_size;
  /// How far it lies outside its cell; negative inside.
  double excess;
};

/// Positive in the lanes whose nodal velocities come near to surrounding zero.
Pack may_stagnate(const std::vector<Pack> &velocity) {
  const std::size_t n = velocity.size() / 3;
  PointPack mean{};
  for (std::size_t i = 0; i < n; ++i)
    mean += broadcast(1.0 / static_cast<double>(n)) * vector_at(velocity, n, i);
  Pack spread{};
  for (std::size_t i = 0; i < n; ++i)
    spread = pack_max(spread, norm(vector_at(velocity, n, i) - mean));
  return stagnation_ratio * spread - norm(mean);
}

/// The gradient of the tangential velocity, in the frame.
struct Slope {
  std::array<std::array<double, 2>, 2> entries{};

  double trace() const { return entries[0][0] + entries[1][1]; }
  double determinant() const {
    return entries[0][0] * entries[1][1] - entries[0][1] * entries[1][0];
  }
  double size() const {
    return std::hypot(std::hypot(entries[0][0], entries[0][1]),
                      std::hypot(entries[1][0], entries[1][1]));
  }
  /// About the smaller singular value.
  double weakest() const { return determinant() / size(); }

  /// Whether the flow circles a zero with this slope, by more than the noise explains.
  bool is_center(double noise) const {
    return determinant() >
               least_determinant_per_squared_trace * trace() * trace() + noise * noise &&
           weakest() >= noise + size() / longest_vortex;
  }
};

Point step_along(const PointGroup &probe, unsigned tangent) {
  return lane_of(probe.step[0][tangent], 0);
}

/// The flow at the first point of a probe, in its frame.
struct Sample {
  PointGroup probe;
  std::array<double, 2> velocity{};
  Slope slope = {};
};

/// Newton's method for a zero of the tangential velocity, on the polynomials of one cell.
class CellSearch {
public:
  CellSearch(const Discretization &discretization, const Flow &flow, unsigned cell)
      : discretization(discretization), flow(flow), cell(cell) {}

  /// `noise` is the size of velocity gradients that mean nothing.
  std::optional<Candidate> find_center(double noise) const {
    const unsigned dim = discretization.mesh().dim;
    const double middle = dim == 3 ? 0.5 : 0;
    std::optional<Candidate> found = find_center_from({0.5, 0.5, middle}, noise);
    // From the middle, the iteration may end in a saddle beside the centre.
    for (unsigned corner = 0; corner < 1U << dim && !found; ++corner)
      found = find_center_from(grid_point(dim, {0.1, 0.9}, corner), noise);
    return found;
  }

private:
  std::optional<Candidate> find_center_from(const Point &start, double noise) const {
    const unsigned dim = discretization.mesh().dim;
    Point reference = discretization.snap_to_surface(cell, start);
    for (unsigned iteration = 0; iteration < most_steps && distance_outside(reference, dim) < 1;
         ++iteration) {
      const auto [here, u, slope] = sample_at(reference);
      const auto &[first, second] = slope.entries;
      const Point move =
          (1 / slope.determinant()) * ((first[1] * u[1] - second[1] * u[0]) * step_along(here, 0) +
                                       (second[0] * u[0] - first[0] * u[1]) * step_along(here, 1));
      if (!std::isfinite(norm(move)))
        break;
      reference = discretization.snap_to_surface(
          cell, reference + std::min(1.0, longest_step / norm(move)) * move);
      if (norm(move) > settled_step)
        continue;

      if (distance_outside(reference, dim) > cell_margin || is_at_rim(reference) ||
          !slope.is_center(noise) || !is_robust(here, slope, noise))
        break;
      return candidate(reference);
    }
    return {};
  }

  /// A wall is a line of zeros, which the error may break up.
  bool is_at_rim(const Point &reference) const {
    const std::vector<RimEdge> &edges = discretization.mesh().rim_edges();
    return std::any_of(edges.begin(), edges.end(), [&](const RimEdge &edge) {
      const double coordinate = reference[edge.side / 2];
      return edge.cell == cell && (edge.side % 2 == 0 ? coordinate : 1 - coordinate) < 0.05;
    });
  }

  /// The slope comes from differences, which steer the iteration and classify the zero. They do not
  /// move it. One probe holds the point and its neighbours along the cell's axes.
  Sample sample_at(const Point &reference) const {
    constexpr double delta = 1e-5;
    const unsigned dim = discretization.mesh().dim;
    std::vector<Point> points(1 + dim, reference);
    for (unsigned axis = 0; axis < dim; ++axis)
      points[1 + axis][axis] += delta;
    Sample sample{discretization.probe(cell, points)};
    const std::vector<PointPack> u = velocities(sample.probe);
    for (unsigned a = 0; a < 2; ++a) {
      const Point tangent = lane_of(sample.probe.frame[0].tangent[a], 0);
      sample.velocity[a] = dot(tangent, lane_of(u[0], 0));
      for (unsigned i = 1; i <= dim; ++i) {
        const double change = dot(tangent, lane_of(u[i / lanes], i % lanes)) - sample.velocity[a];
        for (unsigned b = 0; b < 2; ++b)
          sample.slope.entries[a][b] += change / delta * step_along(sample.probe, b)[i - 1];
      }
    }
    return sample;
  }

  /// The error can split a line of zeros, or a degenerate one, into centres and saddles. So the
  /// slope must hold as far as the error could move the zero.
  bool is_robust(const PointGroup &here, const Slope &slope, double noise) const {
    const double reach = here.cell_size[0] * noise / slope.weakest();
    for (unsigned tangent = 0; tangent < 2; ++tangent)
      for (const double distance : {-reach, reach})
        if (sample_at(lane_of(here.reference[0], 0) + distance * step_along(here, tangent))
                .slope.determinant() < slope.determinant() / 4)
          return false;
    return true;
  }

  std::vector<PointPack> velocities(const PointGroup &probe) const {
    const std::vector<Jet> jets =
        evaluate_at_probe(flow.stream_function ? *flow.stream_function : flow.velocity, probe);
    const std::size_t n = probe.size();
    std::vector<PointPack> u(n);
    for (std::size_t q = 0; q < n; ++q) {
      const Frame &frame = probe.frame[q];
      u[q] = frame.embed(flow.stream_function ? terms::curl_of(jets[q])
                                              : frame.project({jets[q].value, jets[n + q].value,
                                                               jets[2 * n + q].value}));
    }
    return u;
  }

  Candidate candidate(const Point &reference) const {
    const PointGroup probe = discretization.probe(cell, {reference});
    return {{lane_of(probe.position[0], 0), values_at(flow, probe)[0].vorticity},
            probe.cell_size[0],
            distance_outside(reference, discretization.mesh().dim)};
  }

  const Discretization &discretization;
  const Flow &flow;
  unsigned cell;
};

/// Of the finds of one vortex, keeps the one that lies deepest in its cell.
std::vector<Vortex> merge(std::vector<Candidate> candidates) {
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate &a, const Candidate &b) { return a.excess < b.excess; });
  std::vector<Vortex> vortices;
  for (const Candidate &candidate : candidates)
    if (std::none_of(vortices.begin(), vortices.end(), [&](const Vortex &known) {
          return norm(known.position - candidate.vortex.position) < 0.5 * candidate.cell_size;
        }))
      vortices.push_back(candidate.vortex);
  return vortices;
}

} // namespace

bool velocity_is_resolved(const Discretization &discretization, const Model &model,
                          const Measures &measures, const std::optional<ErrorEstimate> &estimate) {
  if (estimate)
    return estimate->velocity < measures.norms.at("velocity_l2") / 2;
  // The tilt of Γ_h turns this share of a gradient force into one that drives a flow.
  const double size = discretization.surface.size();
  const double leak = 1e-10 + 0.1 * measures.normal_error * discretization.mesh_size() / size;
  const double drag =
      2 * mean_value(discretization, model.viscosity) * measures.velocity_gradient / size +
      mean_value(discretization, model.friction) * measures.norms.at("velocity_l2");
  // The pressure that a tension makes leaks nothing.
  const double gradient_force = model.tension ? measures.force : measures.pressure_gradient;
  return drag > leak * gradient_force &&
         measures.divergence_error < 0.3 * measures.velocity_gradient;
}

std::vector<Vortex> find_vortices(const Discretization &discretization, const Flow &flow,
                                  const Measures &measures,
                                  const std::optional<ErrorEstimate> &estimate) {
  // Without an estimate, the error in the divergence shows how large that in the velocity gradient
  // is.
  const double noise = std::min(3 * measures.divergence_error, 0.03 * measures.velocity_gradient) /
                       std::sqrt(measures.area);
  const auto noise_in = [&](unsigned cell) {
    // At some points the error is several times its mean over the cell.
    return estimate ? 3 * estimate->cells[cell].gradient_noise : noise;
  };
  const Mesh &mesh = discretization.mesh();
  std::vector<Candidate> candidates;
  for (unsigned batch = 0; batch < mesh.n_batches(); ++batch) {
    const Pack promising = may_stagnate(flow.velocity.gather(batch));
    for (unsigned lane = 0; lane < mesh.n_filled_lanes(batch); ++lane)
      if (promising[lane] > 0)
        if (const std::optional<Candidate> found =
                CellSearch(discretization, flow, mesh.cell(batch, lane))
                    .find_center(noise_in(mesh.cell(batch, lane))))
          candidates.push_back(*found);
  }

  // Rounded coordinates keep the order of symmetric vortices free of noise.
  std::vector<Vortex> vortices = merge(mesh.communicator.join(candidates));
  const auto rounded = [spacing = 0.01 * discretization.surface.size()](const Vortex &vortex) {
    const Point x = (1 / spacing) * vortex.position;
    return std::tuple(std::round(x[0]), std::round(x[1]), std::round(x[2]));
  };
  std::stable_sort(vortices.begin(), vortices.end(),
                   [&](const Vortex &a, const Vortex &b) { return rounded(a) > rounded(b); });
  return vortices;
}

} // namespace surflow
