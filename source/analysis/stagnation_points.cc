#include "stagnation_points.h"

#include <surflow/analysis/point_values.h>
#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/formulation/terms.h>
#include <surflow/geometry/point_tree.h>

#include <optional>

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
/// An iterate this close to a known zero would end there.
constexpr double same_zero = 1e-3;

/// A slope has complex eigenvalues if det > trace² / 4. The rest leaves out a pure source, which
/// lies on that bound.
constexpr double least_determinant_per_squared_trace = 0.26;
/// A vortex that is longer than this many times its width counts as a line of zeros.
constexpr double longest_vortex = 1e4;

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
  double weakest() const { return std::abs(determinant()) / size(); }

  /// This is positive if the flow circles the zero.
  double swirl() const {
    return determinant() - least_determinant_per_squared_trace * trace() * trace();
  }
  StagnationPoint::Kind kind() const {
    return determinant() < 0 ? StagnationPoint::saddle
           : swirl() > 0     ? StagnationPoint::center
                             : StagnationPoint::node;
  }
  /// Whether the zero has its kind by more than the noise explains.
  bool stands_out(double noise) const {
    return std::abs(swirl()) > noise * noise && weakest() >= noise + size() / longest_vortex;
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
  std::vector<StagnationPoint> zeros(double noise) const {
    const unsigned dim = discretization.mesh().dim;
    std::vector<Point> starts{{0.5, 0.5, dim == 3 ? 0.5 : 0}};
    for (unsigned corner = 0; corner < 1U << dim; ++corner)
      starts.push_back(grid_point(dim, {0.1, 0.9}, corner));
    std::vector<Point> known;
    std::vector<StagnationPoint> found;
    for (const Point &start : starts)
      if (const std::optional<Point> reference = zero_from(start, known)) {
        known.push_back(*reference);
        if (distance_outside(*reference, dim) <= cell_margin && !is_at_rim(*reference))
          found.push_back(classified(*reference, noise));
      }
    return found;
  }

private:
  /// Returns nothing if the iteration fails, or comes to a zero that is known.
  std::optional<Point> zero_from(const Point &start, const std::vector<Point> &known) const {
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
      if (std::any_of(known.begin(), known.end(),
                      [&](const Point &zero) { return norm(zero - reference) < same_zero; }))
        break;
      if (norm(move) <= settled_step)
        return reference;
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
    // The slope may vanish near the zero, and have come back at the end of that reach.
    constexpr double nearest = 0.01;
    for (double distance = reach;; distance /= 2) {
      for (unsigned tangent = 0; tangent < 2; ++tangent)
        for (const double step : {-distance, distance})
          if (sample_at(lane_of(here.reference[0], 0) + step * step_along(here, tangent))
                      .slope.determinant() /
                  slope.determinant() <
              0.25)
            return false;
      if (distance < nearest * here.cell_size[0])
        return true;
    }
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

  StagnationPoint classified(const Point &reference, double noise) const {
    const auto [here, u, slope] = sample_at(reference);
    return {lane_of(here.position[0], 0),
            values_at(flow, here)[0].vorticity,
            slope.kind(),
            slope.stands_out(noise) && is_robust(here, slope, noise),
            here.cell_size[0],
            noise,
            distance_outside(reference, discretization.mesh().dim)};
  }

  const Discretization &discretization;
  const Flow &flow;
  unsigned cell;
};

/// Neighbouring cells place one zero a little apart. But two distinct zeros of one index have a
/// zero of the other index between them, unless they turn in opposite senses.
bool are_the_same(const StagnationPoint &first, const StagnationPoint &second,
                  const std::vector<StagnationPoint> &near) {
  const auto is_saddle = [](const StagnationPoint &zero) {
    return zero.kind == StagnationPoint::saddle;
  };
  const double distance = norm(first.position - second.position);
  if (distance > 0.5 * second.cell_size || is_saddle(first) != is_saddle(second) ||
      (first.kind == StagnationPoint::center && second.kind == StagnationPoint::center &&
       first.vorticity * second.vorticity < 0))
    return false;
  const Point middle = 0.5 * (first.position + second.position);
  return std::none_of(near.begin(), near.end(), [&](const StagnationPoint &other) {
    return is_saddle(other) != is_saddle(first) && norm(other.position - middle) < distance / 2;
  });
}

/// Of the finds of one zero, keeps a certain one that lies deepest in its cell.
std::vector<StagnationPoint> merged(std::vector<StagnationPoint> finds) {
  std::stable_sort(finds.begin(), finds.end(), [](const auto &a, const auto &b) {
    return std::pair(!a.is_certain, a.excess) < std::pair(!b.is_certain, b.excess);
  });
  std::vector<StagnationPoint> zeros;
  if (finds.empty())
    return zeros;
  // That is enough for three zeros at a vertex of eight cubes.
  constexpr unsigned n_near = 24;
  const PointTree tree(positions_of(finds));
  std::vector<bool> is_kept(finds.size(), false);
  for (std::size_t i = 0; i < finds.size(); ++i) {
    const std::vector<PointTree::Neighbor> neighbors = tree.nearest(finds[i].position, n_near);
    std::vector<StagnationPoint> near;
    near.reserve(neighbors.size());
    for (const PointTree::Neighbor &neighbor : neighbors)
      near.push_back(finds[neighbor.index]);
    is_kept[i] = std::none_of(neighbors.begin(), neighbors.end(), [&](const auto &other) {
      return is_kept[other.index] && are_the_same(finds[other.index], finds[i], near);
    });
    if (is_kept[i])
      zeros.push_back(finds[i]);
  }
  return zeros;
}

} // namespace

std::vector<Point> positions_of(const std::vector<StagnationPoint> &zeros) {
  std::vector<Point> positions(zeros.size());
  std::transform(zeros.begin(), zeros.end(), positions.begin(),
                 std::mem_fn(&StagnationPoint::position));
  return positions;
}

std::vector<StagnationPoint> stagnation_points(const Discretization &discretization,
                                               const Flow &flow, const std::vector<double> &noise) {
  const Mesh &mesh = discretization.mesh();
  std::vector<StagnationPoint> finds;
  for (unsigned batch = 0; batch < mesh.n_batches(); ++batch) {
    const Pack promising = may_stagnate(flow.velocity.gather(batch));
    for (unsigned lane = 0; lane < mesh.n_filled_lanes(batch); ++lane)
      if (const unsigned cell = mesh.cell(batch, lane); promising[lane] > 0)
        for (const StagnationPoint &zero :
             CellSearch(discretization, flow, cell).zeros(noise[cell]))
          finds.push_back(zero);
  }
  return merged(mesh.communicator.join(finds));
}

} // namespace surflow
