#include "rim_errors.h"

#include <surflow/model/rim_survey.h>
#include <surflow/model/survey.h>

namespace surflow {
namespace {

double distance_to(const std::vector<Point> &points, const Point &x) {
  double least = HUGE_VAL;
  for (const Point &point : points)
    least = std::min(least, norm(point - x));
  return least;
}

} // namespace

std::vector<double> weights_off(const std::vector<Point> &points,
                                const Discretization &discretization) {
  const Mesh &mesh = discretization.mesh();
  std::vector<double> weights(mesh.n_cells(), 1);
  for (unsigned cell = 0; cell < mesh.n_cells() && !points.empty(); ++cell) {
    const double distance = distance_to(points, mesh.box_of(cell).center());
    weights[cell] = std::pow(std::min(1.0, 4 * distance / discretization.surface.size()), 2);
  }
  return weights;
}

std::vector<double> in_corners(const Discretization &discretization) {
  const Mesh &mesh = discretization.mesh();
  const std::vector<Point> &corners = discretization.surface.rims.corners;
  std::vector<double> marks(mesh.n_cells(), 0);
  for (unsigned cell = 0; cell < mesh.n_cells() && !corners.empty(); ++cell)
    marks[cell] = distance_to(corners, mesh.box_of(cell).center()) < mesh.size_of(cell) ? 1 : 0;
  return marks;
}

std::vector<double> missed_at_rims(const Discretization &discretization, const Model &model,
                                   double mobility) {
  const Mesh &mesh = discretization.mesh();
  std::vector<double> errors(mesh.n_cells(), 0);
  const auto missed = [&](std::size_t edge, const Coefficient &function) {
    if (!Survey::is_needed(function))
      return 0.0;
    return true_integrals(discretization, edge, function)
        .distance(integrals_by_rule(discretization, edge, function));
  };
  mesh.communicator.agree_on_errors([&] {
    for (std::size_t edge = 0; edge < mesh.rim_edges().size(); ++edge) {
      const auto &[cell, side, curve] = mesh.rim_edges()[edge];
      const Boundary &boundary = model.boundaries[discretization.surface.rims.curves[curve].rim];
      errors[cell] +=
          missed(edge, boundary.velocity) + 2 * mobility * missed(edge, boundary.traction);
    }
  });
  return errors;
}

std::vector<std::map<std::string, double>> load_errors(const Flow &flow, const Flow &better,
                                                       double factor, double missed_share) {
  std::vector<std::map<std::string, double>> errors;
  for (const RimLoad &load : flow.rims) {
    const RimLoad &other = better.rims[errors.size()];
    const auto error = [&](double difference, double value) {
      return factor * (difference + missed_share * value);
    };
    errors.push_back({{"flux", error(std::abs(load.flux - other.flux), std::abs(load.flux))},
                      {"force", error(norm(load.force - other.force), norm(load.force))},
                      {"torque", error(norm(load.torque - other.torque), norm(load.torque))}});
  }
  return errors;
}

} // namespace surflow
