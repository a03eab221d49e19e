#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/flow/rim_balance.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/model/rim_survey.h>

#include <numeric>

namespace surflow {
namespace {

const Boundary &boundary_of(const RimEdge &edge, const Surface &surface, const Model &model) {
  return model.boundaries[surface.rims.curves[edge.curve].rim];
}

/// For each piece: the flux through each named rim, ∫ g, and the sum of their magnitudes.
class Budgets {
public:
  Budgets(const Discretization &discretization, const Model &model)
      : discretization(discretization), mesh(discretization.mesh()), model(model),
        n_rims(model.boundaries.size()), sums((n_rims + 2) * mesh.n_pieces(), 0) {
    mesh.communicator.agree_on_errors([&] {
      for (std::size_t edge = 0; edge < mesh.rim_edges().size(); ++edge)
        add_flux(edge);
    });
    if (model.divergence)
      add_divergence(*model.divergence);
    sums = mesh.communicator.sum(sums);
  }

  double flux(unsigned piece, unsigned rim) const { return sums[(n_rims + 2) * piece + rim]; }
  double source(unsigned piece) const { return flux(piece, n_rims); }
  double gross(unsigned piece) const { return flux(piece, n_rims + 1); }
  double net_flux(unsigned piece) const {
    const double *first = &sums[(n_rims + 2) * piece];
    return std::accumulate(first, first + n_rims, 0.0);
  }

private:
  void add(unsigned cell, unsigned column, double amount, double magnitude) {
    double *row = &sums[(n_rims + 2) * mesh.piece_of(cell)];
    row[column] += amount;
    row[n_rims + 1] += magnitude;
  }

  void add_flux(std::size_t edge) {
    const auto &[cell, side, curve] = mesh.rim_edges()[edge];
    const unsigned rim = discretization.surface.rims.curves[curve].rim;
    if (model.boundaries[rim].velocity.is_zero())
      return;
    const EdgeIntegrals sums_on_edge =
        true_integrals(discretization, edge, model.boundaries[rim].velocity);
    // A flow along a measured rim crosses it a little.
    add(cell, rim, sums_on_edge.parts[0],
        sums_on_edge.magnitudes[0] + 0.1 * sums_on_edge.magnitudes[1]);
  }

  void add_divergence(const Coefficient &divergence) {
    visit_points(discretization, discretization.degree, divergence.geometry(), {},
                 [&](const PointGroup &group, const Jet *) {
                   const std::vector<Pack> g = divergence.evaluate(group);
                   for (unsigned q = 0; q < group.size(); ++q)
                     for (unsigned lane = 0; lane < lanes; ++lane)
                       add(group.cell[lane], n_rims, group.weight[q][lane] * g[q][lane],
                           group.weight[q][lane] * std::abs(g[q][lane]));
                 });
  }

  const Discretization &discretization;
  const Mesh &mesh;
  const Model &model;
  unsigned n_rims;
  std::vector<double> sums;
};

void check_closed_piece(double net, double gross, Log &log) {
  if (std::abs(net) > 0.01 * gross)
    throw InputError("Problem/Divergence",
                     concat("The divergence must have the integral 0 on each closed piece of the "
                            "surface, but has ",
                            net, ". Subtract its mean."));
  if (std::abs(net) > 1e-5 * gross)
    log.warn("divergence-mean",
             concat("The divergence has the integral ", net,
                    " on a piece of this mesh, not 0. Its mean was subtracted."));
}

void check_open_piece(const Budgets &budgets, unsigned piece, const Rims &rims, Log &log) {
  const double gross = budgets.gross(piece);
  const double excess = budgets.net_flux(piece) - budgets.source(piece);
  if (std::abs(excess) <= 1e-5 * gross)
    return;
  std::string fluxes;
  std::string entry = "Problem/Divergence";
  double largest = 1e-9 * gross;
  for (unsigned rim = 0; rim < rims.named.size(); ++rim) {
    const double flux = budgets.flux(piece, rim);
    if (std::abs(flux) > 1e-9 * gross)
      fluxes += concat(fluxes.empty() ? " (" : ", ", rims.named[rim].name, ": ", flux);
    if (std::abs(flux) > largest)
      entry = "Boundary " + rims.named[rim].name + "/Velocity";
    largest = std::max(largest, std::abs(flux));
  }
  const std::string text = concat(
      "The outward fluxes through the rims add up to ", budgets.net_flux(piece), fluxes,
      fluxes.empty() ? "" : ")", ", but an incompressible film needs ", budgets.source(piece),
      budgets.source(piece) == 0 ? "." : ", the integral of its divergence.");
  if (std::abs(excess) > 0.003 * gross)
    throw InputError(entry, text + " Balance them, give one rim Type = traction, or set "
                                   "Problem/Dilational viscosity.");
  log.warn("flux-imbalance", text + " The difference was spread over the film as a divergence.");
}

std::vector<Point> jumps_within_edges(const Discretization &discretization, const Model &model) {
  const Mesh &mesh = discretization.mesh();
  std::vector<Point> jumps;
  mesh.communicator.agree_on_errors([&] {
    for (std::size_t i = 0; i < mesh.rim_edges().size(); ++i) {
      const RimEdge &edge = mesh.rim_edges()[i];
      const Coefficient &velocity = boundary_of(edge, discretization.surface, model).velocity;
      if (!may_jump(velocity))
        continue;
      const EdgeIntegrals found = true_integrals(discretization, i, velocity);
      if (found.jump * mesh.size_of(edge.cell) > 0.01 * (found.magnitudes[0] + found.magnitudes[1]))
        jumps.push_back(found.jump_place);
    }
  });
  return mesh.communicator.join(jumps);
}

} // namespace

std::vector<bool> pieces_with(BoundaryType type, const Discretization &discretization,
                              const Model &model) {
  const Mesh &mesh = discretization.mesh();
  std::vector<double> counts(mesh.n_pieces(), 0);
  for (const RimEdge &edge : mesh.rim_edges())
    counts[mesh.piece_of(edge.cell)] +=
        boundary_of(edge, discretization.surface, model).type == type ? 1 : 0;
  if (!model.boundaries.empty())
    counts = mesh.communicator.sum(counts);
  return {counts.begin(), counts.end()};
}

void check_fluxes(const Discretization &discretization, const Model &model, Log &log) {
  if (model.dilational_viscosity ||
      (!model.is_driven_at_rims() && (!model.divergence || model.divergence_is_derived)))
    return;
  const Budgets budgets(discretization, model);
  const std::vector<bool> is_free = pieces_with(BoundaryType::traction, discretization, model);
  const std::vector<bool> is_held = pieces_with(BoundaryType::velocity, discretization, model);
  const std::vector<bool> slips = pieces_with(BoundaryType::slip, discretization, model);
  for (unsigned piece = 0; piece < is_free.size(); ++piece)
    if (is_free[piece])
      continue;
    else if (is_held[piece] || slips[piece])
      check_open_piece(budgets, piece, discretization.surface.rims, log);
    else if (!model.divergence_is_derived)
      check_closed_piece(budgets.source(piece), budgets.gross(piece), log);
}

std::vector<Point> velocity_jumps(const Discretization &discretization, const Model &model) {
  const Surface &surface = discretization.surface;
  if (!model.is_driven_at_rims())
    return {};
  /// What one side of a corner asks for: u · direction = value.
  struct Demand {
    std::size_t corner;
    Point direction;
    double value;
  };
  std::vector<Demand> demands;
  double fastest = 0;
  const auto add_edge = [&](const RimEdge &edge) {
    const Boundary &boundary = boundary_of(edge, surface, model);
    const PointGroup ends = rim_points(discretization, edge, {{1e-7, 1 - 1e-7}, {0, 0}});
    const std::vector<Pack> values = boundary.velocity.evaluate_unchecked(ends);
    for (unsigned end = 0; end < 2; ++end) {
      const Point u = lane_of(vector_at(values, ends.size(), 0), end);
      fastest = std::max(fastest, norm(u));
      for (std::size_t corner = 0; corner < surface.rims.corners.size(); ++corner)
        if (norm(surface.rims.corners[corner] - lane_of(ends.position[0], end)) <
            0.01 * ends.cell_size[0])
          for (unsigned a = 0; a < (boundary.holds_along()    ? 2U
                                    : boundary.holds_across() ? 1U
                                                              : 0U);
               ++a) {
            const Point direction = lane_of(ends.rim_frame[0].tangent[a], end);
            demands.push_back({corner, direction, dot(direction, u)});
          }
    }
  };
  std::for_each(discretization.mesh().rim_edges().begin(), discretization.mesh().rim_edges().end(),
                add_edge);
  demands = discretization.communicator().join(demands);
  fastest = discretization.communicator().max(fastest);

  std::vector<Point> jumps = jumps_within_edges(discretization, model);
  for (std::size_t corner = 0; corner < surface.rims.corners.size(); ++corner) {
    // Kaczmarz's method finds a velocity that meets all demands, if there is one.
    Point u{};
    double misfit = 0;
    for (unsigned sweep = 0; sweep < 200; ++sweep) {
      misfit = 0;
      for (const auto &[at, direction, value] : demands)
        if (at == corner) {
          misfit = std::max(misfit, std::abs(value - dot(direction, u)));
          u += (value - dot(direction, u)) * direction;
        }
    }
    if (misfit > 0.01 * fastest)
      jumps.push_back(surface.rims.corners[corner]);
  }
  return jumps;
}

} // namespace surflow
