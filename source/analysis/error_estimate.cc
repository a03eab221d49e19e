#include <surflow/analysis/error_estimate.h>
#include <surflow/flow/rim_balance.h>
#include <surflow/formulation/terms.h>
#include <surflow/model/formula_coefficient.h>

#include "rim_errors.h"

#include <numeric>

namespace surflow {

namespace {

/// If one degree more leaves at most a third of the error, the difference shows two thirds of it.
constexpr double safety = 1.5;
/// Where a stress jumps within cells, one degree more removes only a quarter of the error.
constexpr double safety_at_jump = 3;

/// Integrals over one cell of the differences e in velocity and q in pressure.
struct Difference {
  double area = 0;
  Point sum{};
  /// |e|², |P ∇e P|², |E(e)|² and q²
  double velocity = 0;
  double gradient = 0;
  double strain = 0;
  double pressure = 0;
};

std::vector<Difference> differences(const Flow &flow, const Discretization &finer,
                                    const Flow &better) {
  std::vector<Difference> cells(finer.mesh().n_cells());
  const auto add_point = [&](const SurfacePoint &point, const Jet *both, Jet *) {
    std::array<Jet, 4> e{};
    for (unsigned c = 0; c < 4; ++c)
      e[c] = {both[c].value - both[4 + c].value,
              {both[c].gradient[0] - both[4 + c].gradient[0],
               both[c].gradient[1] - both[4 + c].gradient[1]}};
    const PointPack value = terms::value_of(e.data());
    const Pack strain = terms::squared_strain_of(point.frame(), e.data());
    const Pack vorticity = terms::vorticity_of(point.frame(), e.data());
    const Pack gradient = strain + vorticity * vorticity / 2;
    const Pack square = dot(value, value);
    for (unsigned lane = 0; lane < lanes; ++lane) {
      Difference &cell = cells[point.group.cell[lane]];
      const double weight = point.weight()[lane];
      cell.area += weight;
      cell.sum += weight * lane_of(value, lane);
      cell.velocity += weight * square[lane];
      cell.gradient += weight * gradient[lane];
      cell.strain += weight * strain[lane];
      cell.pressure += weight * e[3].value[lane] * e[3].value[lane];
    }
  };
  visit_points(finer, finer.degree, needs::frame,
               {flow.velocity, flow.pressure, better.velocity, better.pressure},
               [&](const PointGroup &group, const Jet *jets) {
                 for_each_point<8, 0>(group, {}, jets, static_cast<Jet *>(nullptr), add_point);
               });
  return cells;
}

/// The surface's size acts like a friction 2μ/L².
double drag_of(const Discretization &finer, const Model &model) {
  const double length = finer.surface.size();
  return mean_value(finer, model.friction) +
         2 * mean_value(finer, model.viscosity) / (length * length);
}

/// The L² norm of the flow around a unit force in a plane.
double plane_mobility(const Discretization &finer, const Model &model) {
  return 1 / std::sqrt(8 * M_PI * mean_value(finer, model.viscosity) * drag_of(finer, model));
}

/// The errors of velocity and pressure that missed data cause, from the flows around a point force
/// and a point source in a plane.
std::pair<double, double> data_errors(const Discretization &finer, const Model &model,
                                      const Surveys &surveys, double unresolved_share,
                                      double velocity_norm) {
  const double length = finer.surface.size();
  const double drag = drag_of(finer, model);
  // Where the cells are as fine as the survey's patches, the two differ by the survey's own error.
  const auto missed = [&](const std::optional<Survey> &survey) {
    return survey ? std::min(missed_integral(finer, *survey),
                             4 * unresolved_share * survey->moments().mass)
                  : 0;
  };
  const double force = missed(surveys.force);
  const double source = missed(surveys.divergence);
  // A surface that turns easily gives way more than a plane, and the flow itself shows how much.
  const double mobility = std::max(plane_mobility(finer, model),
                                   force > 0 ? velocity_norm / surveys.force->moments().mass : 0);
  // A share of the material that is missed may change as much of the flow.
  double of_material = 0;
  for (const Survey &survey : surveys.materials)
    of_material += survey.moments().mass > 0 ? missed(survey) / survey.moments().mass : 0;
  return {mobility * force + source / 2 + of_material * velocity_norm,
          (force + source * drag * length) / 2};
}

/// Sums over the cells of all ranks.
struct CellSums {
  const Mesh &mesh;

  double operator()(const std::vector<double> &values) const {
    return mesh.communicator.sum(std::accumulate(values.begin(), values.end(), 0.0));
  }
  /// Shares out an amount among the cells, in proportion to the weights.
  void share_out(double amount, const std::vector<double> &weights,
                 std::vector<double> &shares) const {
    const double sum = (*this)(weights);
    for (std::size_t cell = 0; cell < shares.size() && sum > 0; ++cell)
      shares[cell] += amount * (weights[cell] / sum);
  }
};

} // namespace

double missed_integral(const Discretization &discretization, const Survey &survey) {
  const Coefficient &function = survey.function;
  Moments seen;
  visit_points(discretization, discretization.degree, function.geometry(), {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> values = function.evaluate_unchecked(group);
                 for (unsigned i = 0; i < group.size() * lanes; ++i) {
                   Point value{};
                   for (std::size_t c = 0; c < function.n_components(); ++c)
                     value[c] = scalars(&values[c * group.size()])[i];
                   seen.add(discretization.surface.box,
                            lane_of(group.position[i / lanes], i % lanes),
                            group.weight[i / lanes][i % lanes], value);
                 }
               });
  seen = seen.summed(discretization.communicator());
  return std::max(seen.distance(survey.moments()) - 2 * survey.uncertainty(),
                  seen.lost_mass(survey.moments()));
}

double Surveys::missed_share(const Box &cell, double cell_size) const {
  double share = 0;
  for (const std::optional<Survey> *survey : {&force, &divergence})
    if (*survey)
      share = std::max(share, (*survey)->missed_share(cell, cell_size));
  for (const std::vector<Survey> *list : {&integrands, &materials})
    for (const Survey &survey : *list)
      share = std::max(share, survey.missed_share(cell, cell_size));
  return share;
}

ErrorEstimate estimate_error(const Flow &flow, double velocity_norm, const Discretization &finer,
                             const Flow &better, const Model &model, const Surveys &surveys) {
  const Mesh &mesh = finer.mesh();
  const std::vector<Difference> cells = differences(flow, finer, better);
  const auto each_cell = [&](const auto &value) {
    std::vector<double> values(cells.size());
    for (unsigned cell = 0; cell < cells.size(); ++cell)
      values[cell] = value(cells[cell], cell);
    return values;
  };
  const CellSums sum{mesh};

  // The error that a cell makes swings about within it. An error that is smooth there was made
  // elsewhere, by cells in proportion to the energy of their errors.
  // Where the given velocity jumps, that energy stays as cells shrink, but does ever less harm.
  const std::vector<double> off_jumps = weights_off(velocity_jumps(finer, model), finer);
  const std::vector<double> energy =
      each_cell([&](auto &e, unsigned cell) { return off_jumps[cell] * e.strain; });
  std::vector<double> velocity = each_cell([&](auto &e, unsigned cell) {
    const double wavelength = mesh.size_of(cell) / finer.degree;
    const double swing = e.area > 0 ? e.velocity - dot(e.sum, e.sum) / e.area : 0;
    return std::clamp(swing, 0.0, wavelength * wavelength * e.strain);
  });
  const double velocity_square = sum(each_cell([](auto &e, unsigned) { return e.velocity; }));
  sum.share_out(std::max(0.0, velocity_square - sum(velocity)), energy, velocity);
  const double pressure_square = sum(each_cell([](auto &e, unsigned) { return e.pressure; }));
  const std::vector<double> off_corners = weights_off(finer.surface.rims.corners, finer);
  std::vector<double> pressure =
      each_cell([&](auto &e, unsigned cell) { return off_corners[cell] * e.pressure; });
  const double square_off_corners = sum(pressure);

  const Surveys data{surveys.force, surveys.divergence, {}, surveys.materials};
  std::vector<double> unresolved = each_cell([&](auto &, unsigned cell) {
    return data.empty() ? 0 : data.missed_share(mesh.box_of(cell), mesh.size_of(cell));
  });
  const auto [velocity_data, pressure_data] =
      data_errors(finer, model, surveys, sum(unresolved), velocity_norm);
  for (double &share : unresolved)
    share *= share;
  const std::vector<double> &rotations = better.rotation_errors;
  const double rotation =
      std::sqrt(std::inner_product(rotations.begin(), rotations.end(), rotations.begin(), 0.0));
  const std::vector<double> at_rims =
      model.is_driven_at_rims() ? missed_at_rims(finer, model, plane_mobility(finer, model))
                                : std::vector<double>(cells.size(), 0);
  // These errors and the difference may well have the same direction.
  const double velocity_error =
      std::sqrt(velocity_square) + velocity_data + rotation + sum(at_rims);
  const double pressure_error = std::sqrt(pressure_square) + pressure_data;
  sum.share_out(velocity_data * velocity_error, unresolved, velocity);
  sum.share_out(sum(at_rims) * velocity_error, at_rims, velocity);
  for (unsigned piece = 0; piece < rotations.size(); ++piece)
    if (rotations[piece] > 0)
      sum.share_out(rotations[piece] / rotation * rotations[piece] * velocity_error,
                    each_cell([&](auto &e, unsigned cell) {
                      return mesh.piece_of(cell) == piece ? e.strain : 0;
                    }),
                    velocity);
  sum.share_out(pressure_data * pressure_error, unresolved, pressure);

  const double at_jump =
      may_jump(model.viscosity) || may_jump(model.stress.value_or(0)) ? safety_at_jump : 1;
  // At a singular corner, one degree more removes only about 2/k of the error.
  const std::vector<double> corners = in_corners(finer);
  const double corner_energy =
      sum(each_cell([&](auto &, unsigned cell) { return corners[cell] * energy[cell]; }));
  const double at_corners =
      corner_energy > 0 ? 1 + finer.degree / 4.0 * corner_energy / sum(energy) : 1;
  const double factor = safety * std::max(at_jump, at_corners);
  ErrorEstimate estimate{
      factor * velocity_error,
      safety * pressure_error,
      {},
      safety * (std::sqrt(square_off_corners) + pressure_data),
      load_errors(flow, better, factor,
                  velocity_norm > 0 ? (velocity_data + sum(at_rims)) / velocity_norm : 0)};
  std::vector<double> velocity_shares(cells.size(), 0);
  std::vector<double> pressure_shares(cells.size(), 0);
  sum.share_out(1, velocity, velocity_shares);
  sum.share_out(1, pressure, pressure_shares);
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    const Difference &e = cells[cell];
    const double per_area = e.area > 0 ? safety * safety / e.area : 0;
    estimate.cells.push_back(
        {velocity_shares[cell], pressure_shares[cell], std::sqrt(per_area * e.gradient)});
  }
  return estimate;
}

} // namespace surflow
