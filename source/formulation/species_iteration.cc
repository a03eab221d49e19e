// Each species c is in Q_(k+1). With m(c, q) = ∫ c q + h s(c, q), for all q
//
//     m(∂c/∂t, q) + ∫ (D ∇c - c u) · ∇q + ρ s(c, q) + damping = ∫ source q.
//
// Along a rim the form gains (u · ν) c q, with the initial value for c where the flow comes in. The
// constant q = 1 shows that only this and the source change the mass.
//
// The damping acts on each cell's modes of degree k + 1, at the rate at which the flow passes its
// nodes. Those modes are O(h^(k+1)), like the geometry's error, so it costs no order.

#include <surflow/discretization/forms/operator.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/species_iteration.h>
#include <surflow/formulation/terms.h>
#include <surflow/model/signs.h>
#include <surflow/solver/multigrid.h>
#include <surflow/solver/sparse_solvers.h>

#include <deal.II/lac/affine_constraints.h>

#include <set>

namespace surflow {

namespace {

const CellWeight cell_size = [](double h) { return h; };

Coefficient positive_part(const Coefficient &function, double factor = 1) {
  return Coefficient::combined(
      {function}, [factor](const Pack *value) { return pack_max(factor * value[0], Pack{}); });
}

Coefficient magnitude(const Coefficient &velocity) {
  const auto values = [velocity](const PointGroup &group) {
    std::vector<Pack> u = velocity.evaluate(group);
    const std::size_t n = group.size();
    for (std::size_t q = 0; q < n; ++q)
      u[q] = pack_sqrt(u[q] * u[q] + u[n + q] * u[n + q]);
    u.resize(n);
    return u;
  };
  return {1, velocity.geometry(), values, velocity.origin()};
}

/// u · ν. Where that is given it is exact, so that a wall lets nothing through.
Coefficient crossing_speed(const Boundary &boundary, const Coefficient &velocity) {
  const auto values = [boundary, velocity](const PointGroup &group) {
    std::vector<Pack> u = (boundary.holds_across() ? boundary.velocity : velocity).evaluate(group);
    for (unsigned q = 0; q < group.size() && boundary.holds_across(); ++q)
      u[q] = dot(vector_at(u, group.size(), q), group.rim_frame[q].tangent[0]);
    u.resize(group.size());
    return u;
  };
  return {1, 0, values, velocity.origin()};
}

/// For each species, these are the species in its equation.
using Uses = std::vector<std::vector<unsigned>>;

Uses uses_of(const std::vector<Species> &species) {
  Uses uses(species.size());
  for (std::size_t i = 0; i < species.size(); ++i)
    for (const auto &[j, slope] : species[i].source_slopes)
      uses[i].push_back(j);
  return uses;
}

/// Gives each species the lowest colour that none has with which it shares an equation.
std::vector<unsigned> colours_of(const Uses &uses) {
  std::vector<std::set<unsigned>> in_equation(uses.size());
  Uses equations_of(uses.size());
  for (unsigned i = 0; i < uses.size(); ++i)
    for (const unsigned j : uses[i])
      equations_of[j].push_back(i);
  std::vector<unsigned> colours(uses.size(), 0);
  for (unsigned j = 0; j < uses.size(); ++j) {
    const auto has_colour = [&](unsigned i) { return in_equation[i].count(colours[j]) > 0; };
    while (std::any_of(equations_of[j].begin(), equations_of[j].end(), has_colour))
      ++colours[j];
    for (const unsigned i : equations_of[j])
      in_equation[i].insert(colours[j]);
  }
  return colours;
}

/// The linear system of one step of Newton's method.
class SpeciesSystem {
public:
  SpeciesSystem(const Discretization &discretization, const Model &model,
                const Coefficient &velocity, double rate, double slowest_rate)
      : discretization(discretization), species(model.species), n(species.size()),
        velocity(velocity), rate(rate),
        element(species_element(discretization.degree)), rule{element.degree, Rule::system},
        speed(discretization, magnitude(velocity), rule) {
    for (const Boundary &boundary : model.boundaries)
      crossings.push_back(crossing_speed(boundary, velocity));
    const CellWeight inverse_size = [](double h) { return 1 / h; };
    for (unsigned i = 0; i < n; ++i) {
      const Statistics diffusivity =
          checked_statistics(discretization, species[i].diffusivity, Sign::not_negative, rule);
      const Statistics decay(discretization, decay_of(i), rule);
      scales.push_back({std::max(0.0, diffusivity.mean), rate + decay.mean,
                        std::max(0.0, diffusivity.mean) * inverse_size + speed.by_cell +
                            (decay.by_cell + (rate + slowest_rate)) * cell_size});
    }
  }

  /// Its coefficients are u, and for each species D and the slopes of its source.
  Form form() const {
    const auto on_group = [n = n, rate = rate, uses = uses_of(species)](const auto &group,
                                                                        const auto &coefficients,
                                                                        const auto *c, auto *test) {
      using Number = std::decay_t<decltype(group.cell_size[0])>;
      const unsigned size = group.size();
      for (unsigned i = 0, first = 2; i < n; first += 1 + uses[i++].size())
        for (unsigned at = 0; at < size; ++at) {
          const SurfacePointOf<Number> point{group, coefficients, at};
          JetOf<Number> q{};
          terms::mass(point.pack(rate), c[i * size + at], q);
          terms::transport({point.coefficient(0), point.coefficient(1)}, c[i * size + at], q);
          terms::diffusion(point.coefficient(first), c[i * size + at], q);
          for (unsigned k = 0; k < uses[i].size(); ++k)
            terms::mass(-point.coefficient(first + 1 + k), c[uses[i][k] * size + at], q);
          test[i * size + at] = q;
        }
    };
    const std::vector<Element> fields(n, element);
    Form system{fields, fields, 0, {n, n, on_group}, {velocity}};
    for (unsigned i = 0; i < n; ++i) {
      system.coefficients.push_back(positive_part(species[i].diffusivity));
      for (const auto &[j, slope] : species[i].source_slopes)
        system.coefficients.push_back(slope);
      system.stabilization.push_back({i, i, scales[i].stabilization});
      // The rate is |u| k/h, and a cell's area h².
      system.stabilization.push_back({i, i, element.degree * speed.by_cell * cell_size,
                                      Form::StabilizationTerm::highest_modes});
    }
    const Kernel outflow(
        n, n, [n = n](const auto &group, const auto &coefficients, const auto *c, auto *q) {
          for (unsigned i = 0; i < n * group.size(); ++i)
            q[i] = {coefficients.at(0, i % group.size()) * c[i].value, {}};
        });
    for (unsigned rim = 0; rim < crossings.size(); ++rim)
      system.rims.push_back({rim, outflow, {positive_part(crossings[rim])}});
    return system;
  }

  BlockVector right_hand_side(const BlockVector &past) const {
    const Kernel kernel = pointwise<1, 1>([](const auto &point, const auto *known, auto *q) {
      terms::source(point.coefficient(0) - known->value, *q);
    });
    const Kernel inflow = pointwise<1, 1>([](const auto &point, const auto *, auto *q) {
      terms::source(point.coefficient(0) * point.coefficient(1), *q);
    });
    const Kernel given_flux = pointwise<1, 1>([](const auto &point, const auto *, auto *q) {
      terms::source(dot(point.vector_coefficient(0), point.frame().tangent[0]), *q);
    });
    BlockVector rhs;
    rhs.reinit(past);
    for (unsigned i = 0; i < n; ++i) {
      Form load{{element}, {element}, 0, kernel, {species[i].source_offset}};
      load.stabilization = {{0, 0, -1 * cell_size}};
      load.uses_gradients = false;
      for (unsigned rim = 0; rim < crossings.size(); ++rim) {
        load.rims.push_back(
            {rim, inflow, {positive_part(crossings[rim], -1), species[i].inflow_value}});
        if (const std::optional<Coefficient> &flux = species[i].exact_flux)
          load.rims.push_back({rim, given_flux, {*flux}});
      }
      Operator<>(discretization, load, rule).vmult_add(rhs.block(i), past.block(i));
    }
    return rhs;
  }

  /// For each species alone, and without the flow.
  LinearMap<BlockVector> preconditioner(Workspace &workspace) const {
    std::vector<LinearMap<Vector>> inverses;
    for (unsigned i = 0; i < n; ++i)
      inverses.push_back(inverse_for(i, workspace));
    return [inverses](BlockVector &out, const BlockVector &in) {
      for (unsigned i = 0; i < inverses.size(); ++i)
        inverses[i](out.block(i), in.block(i));
    };
  }

  /// Species may have any units, so each one's equation is divided by its first residual, or by
  /// the one that a correction of the others will cause.
  std::vector<double> residual_weights(const BlockVector &residual, const BlockVector &rhs) const {
    std::vector<double> sizes;
    std::vector<std::map<unsigned, double>> gains(n);
    for (unsigned i = 0; i < n; ++i) {
      sizes.push_back(std::max(residual.block(i).l2_norm(), 1e-12 * rhs.block(i).l2_norm()));
      for (const auto &[j, slope] : species[i].source_slopes)
        if (j != i)
          gains[i][j] = mean_size(slope) / scales[j].shift;
    }
    // Each pass follows a chain of reactions one link further.
    for (unsigned pass = 1; pass < n; ++pass) {
      const std::vector<double> before = sizes;
      for (unsigned i = 0; i < n; ++i)
        for (const auto &[j, gain] : gains[i])
          sizes[i] = std::max(sizes[i], gain * before[j]);
    }
    const double whole = residual.l2_norm();
    for (double &size : sizes)
      size = 1 / (size > 0 ? size : whole);
    return sizes;
  }

  const Discretization &discretization;
  const std::vector<Species> &species;
  const unsigned n;
  const Coefficient &velocity;
  const double rate;
  const Element element;
  const Rule rule;

private:
  struct Scales {
    /// Means of D, and of what multiplies c itself.
    double diffusivity;
    double shift;
    /// The weight of s.
    CellWeight stabilization;
  };

  Coefficient decay_of(unsigned i) const {
    return positive_part(species[i].source_slopes.at(i), -1);
  }

  double mean_size(const Coefficient &slope) const {
    if (const std::optional<double> constant = slope.constant())
      return std::abs(*constant);
    const auto absolute = [](const Pack *value) { return pack_abs(value[0]); };
    return Statistics(discretization, Coefficient::combined({slope}, absolute), rule).mean;
  }

  LinearMap<Vector> inverse_for(unsigned i, Workspace &workspace) const {
    const auto &[diffusivity, shift, stabilization] = scales[i];
    const double area = std::pow(discretization.surface.size(), 2);
    const double h = discretization.mesh_size();
    // In this unit the matrix fits single precision.
    const double unit = diffusivity + shift * h * h / std::pow(element.degree, 2);
    const auto make = [&, &weight = stabilization] {
      return damped_inverse(discretization,
                            laplace_form(element.degree, decay_of(i).scaled(1 / unit, rate / unit),
                                         1 / unit * weight,
                                         positive_part(species[i].diffusivity, 1 / unit)),
                            Precision::single);
    };
    const Workspace::Traits traits{shift * area / unit, diffusivity / unit + 1e-3};
    return [unit, inverse = workspace.approximate(species[i].name, traits, make).map](
               Vector &out, const Vector &in) {
      inverse(out, in);
      out /= unit;
    };
  }

  Statistics speed;
  std::vector<Scales> scales;
  /// u · ν on each named rim.
  std::vector<Coefficient> crossings;
};

} // namespace

SpeciesIteration::SpeciesIteration(const Discretization &discretization,
                                   const SolverSettings &solver, Log &log, double slowest_rate)
    : discretization(discretization), solver(solver), log(log), slowest_rate(slowest_rate),
      means(discretization, species_element(discretization.degree).degree) {}

bool SpeciesIteration::improve(const Model &model, const Coefficient &velocity, double rate,
                               const BlockVector &past, double reduction, BlockVector &species) {
  const SpeciesSystem system(discretization, model, velocity, rate, slowest_rate);
  const auto matrix = std::make_shared<Operator<>>(discretization, system.form(), system.rule);
  const BlockVector rhs = system.right_hand_side(past);
  BlockVector residual = matrix->apply(species);
  residual.sadd(-1, rhs);
  if (residual.l2_norm() == 0)
    return true;

  Workspace::Preconditioners preconditioners;
  if (solver.type != SolverType::direct)
    preconditioners.iterative = [&] { return system.preconditioner(workspace); };
  if (solver.type == SolverType::direct ||
      (solver.type == SolverType::automatic &&
       factor_fits(matrix->test, solver.memory_limit.value_or(HUGE_VAL))))
    preconditioners.factor = [&]() -> LinearMap<BlockVector> {
      return distributed_factor(AssembledMatrix(*matrix).entries(), Definiteness::indefinite);
    };
  preconditioners.block_weights = system.residual_weights(residual, rhs);
  preconditioners.patience = discretization.is_unfitted() ? 30 : 10;

  BlockVector correction;
  correction.reinit(residual);
  const KrylovSolver krylov{KrylovSolver::compact_gmres, "the species", reduction,
                            solver.max_iterations, "Raise Solver/Maximum iterations."};
  workspace.solve(krylov, map_of<BlockVector>(matrix), correction, residual, preconditioners, log);
  species += correction;
  const Responses responses = responses_of(map_of<BlockVector>(matrix), model, species);
  balance_mass(map_of<BlockVector>(matrix), responses, rhs, species);
  for (unsigned i = 0; i < system.n; ++i)
    discretization.space(system.element).constraints().set_zero(species.block(i));
  // A determinant changes its sign with each real eigenvalue that is passed.
  return std::all_of(responses.begin(), responses.end(), [rate](dealii::FullMatrix<double> matrix) {
    matrix /= rate;
    matrix.diagadd(-0.5);
    return matrix.determinant() > 0;
  });
}

SpeciesIteration::Responses SpeciesIteration::responses_of(const LinearMap<BlockVector> &matrix,
                                                           const Model &model,
                                                           const BlockVector &like) const {
  const unsigned n = like.n_blocks();
  const unsigned n_pieces = discretization.mesh().n_pieces();
  BlockVector image = like;
  Responses responses(n_pieces, dealii::FullMatrix<double>(n));
  // Species of one colour share no equation, so one product gives all their columns.
  const Uses uses = uses_of(model.species);
  const std::vector<unsigned> colours = colours_of(uses);
  for (unsigned colour = 0; colour <= *std::max_element(colours.begin(), colours.end()); ++colour) {
    BlockVector constants;
    constants.reinit(like);
    for (unsigned j = 0; j < n; ++j)
      constants.block(j) = colours[j] == colour ? 1 : 0;
    matrix(image, constants);
    for (unsigned i = 0; i < n; ++i) {
      const std::vector<double> response = means.densities(image.block(i));
      for (const unsigned j : uses[i])
        for (unsigned piece = 0; piece < n_pieces && colours[j] == colour; ++piece)
          responses[piece](i, j) = response[piece];
    }
  }
  return responses;
}

/// Adds to each species on each piece the constant with which its equation holds for q = 1.
void SpeciesIteration::balance_mass(const LinearMap<BlockVector> &matrix, Responses responses,
                                    const BlockVector &rhs, BlockVector &species) const {
  const unsigned n = species.n_blocks();
  const std::size_t n_pieces = responses.size();
  for (dealii::FullMatrix<double> &response : responses)
    response.gauss_jordan();
  BlockVector image = rhs;
  matrix(image, species);
  image.sadd(-1, rhs);
  std::vector<std::vector<double>> constants(n, std::vector<double>(n_pieces, 0));
  for (unsigned j = 0; j < n; ++j) {
    const std::vector<double> lack = means.densities(image.block(j));
    for (unsigned i = 0; i < n; ++i)
      for (unsigned piece = 0; piece < n_pieces; ++piece)
        constants[i][piece] += responses[piece](i, j) * lack[piece];
  }
  for (unsigned i = 0; i < n; ++i)
    means.add_constants(1, constants[i], species.block(i));
}

} // namespace surflow
