#include <surflow/system/mass_balance.h>

namespace surflow {

namespace {

/// Gives each species the lowest colour that none has with which it shares an equation.
std::vector<unsigned> colours_of(const std::vector<std::set<unsigned>> &uses) {
  std::vector<std::set<unsigned>> in_equation(uses.size());
  std::vector<std::vector<unsigned>> equations_of(uses.size());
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

BlockVector ones_like(const BlockVector &like) {
  BlockVector ones;
  ones.reinit(like);
  ones = 1;
  return ones;
}

} // namespace

MassBalance::MassBalance(const ScalarEquations &equations, const SystemMatrix &matrix,
                         const BlockVector &like)
    : equations(equations), matrix(matrix), ones(ones_like(like)),
      to_constants(responses_to(ones)) {}

MassBalance::Responses MassBalance::responses_to(const BlockVector &shapes) const {
  const unsigned n = equations.uses.size();
  Responses responses(equations.discretization.mesh().n_pieces(), dealii::FullMatrix<double>(n));
  BlockVector image = shapes;
  // Species of one colour share no equation, so one product gives all their columns.
  const std::vector<unsigned> colours = colours_of(equations.uses);
  for (unsigned colour = 0; colour <= *std::max_element(colours.begin(), colours.end()); ++colour) {
    BlockVector chosen = shapes;
    for (unsigned j = 0; j < n; ++j)
      if (colours[j] != colour)
        chosen.block(j) = 0;
    matrix.vmult(image, chosen);
    for (unsigned i = 0; i < n; ++i) {
      const std::vector<double> response = equations.means.densities(image.block(i));
      for (const unsigned j : equations.uses[i])
        for (unsigned piece = 0; piece < responses.size() && colours[j] == colour; ++piece)
          responses[piece](i, j) = response[piece];
    }
  }
  return responses;
}

bool MassBalance::outruns(double rate) const {
  // A determinant changes its sign with each real eigenvalue that is passed.
  return !std::all_of(to_constants.begin(), to_constants.end(),
                      [rate](dealii::FullMatrix<double> response) {
                        response /= rate;
                        response.diagadd(-0.5);
                        return response.determinant() > 0;
                      });
}

void MassBalance::fit(Responses responses, const std::vector<std::vector<double>> &masses,
                      BlockVector &shapes) const {
  for (dealii::FullMatrix<double> &response : responses)
    response.gauss_jordan();
  for (unsigned i = 0; i < masses.size(); ++i) {
    std::vector<double> factors(responses.size(), 0);
    for (unsigned j = 0; j < masses.size(); ++j)
      for (unsigned piece = 0; piece < responses.size(); ++piece)
        factors[piece] += responses[piece](i, j) * masses[j][piece];
    equations.means.scale(factors, shapes.block(i));
  }
}

BlockVector MassBalance::uniform_correction(const BlockVector &residual,
                                            const std::vector<bool> &is_chosen) const {
  std::vector<std::vector<double>> masses;
  BlockVector constants = residual;
  for (unsigned i = 0; i < residual.n_blocks(); ++i) {
    masses.push_back(equations.means.densities(residual.block(i)));
    constants.block(i) = is_chosen[i] ? 1 : 0;
  }
  fit(to_constants, masses, constants);
  return constants;
}

void MassBalance::restore(const BlockVector &residual, const std::vector<double> &spread,
                          BlockVector &correction) const {
  BlockVector left = residual;
  matrix.vmult(left, correction);
  left.sadd(-1, residual);
  BlockVector shapes = correction;
  std::vector<std::vector<double>> masses;
  for (unsigned i = 0; i < residual.n_blocks(); ++i) {
    masses.push_back(equations.means.densities(left.block(i)));
    Vector &shape = shapes.block(i);
    std::transform(shape.begin(), shape.end(), shape.begin(), [](double x) { return std::abs(x); });
    // Each shape gets the mean 1.
    std::vector<double> factors = equations.means.means_of(shape);
    std::vector<double> constants(factors.size(), 1);
    for (std::size_t piece = 0; piece < factors.size(); ++piece)
      if (factors[piece] > std::numeric_limits<double>::min()) {
        factors[piece] = (1 - spread[i]) / factors[piece];
        constants[piece] = spread[i];
      }
    equations.means.scale(factors, shape);
    equations.means.add_constants(1, constants, shape);
  }
  fit(responses_to(shapes), masses, shapes);
  correction += shapes;
}

} // namespace surflow
