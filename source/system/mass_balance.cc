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

} // namespace

MassBalance::MassBalance(const ScalarEquations &equations, const SystemMatrix &matrix,
                         const BlockVector &like)
    : equations(equations), matrix(matrix),
      responses(equations.discretization.mesh().n_pieces(),
                dealii::FullMatrix<double>(equations.uses.size())) {
  const unsigned n = equations.uses.size();
  BlockVector image = like;
  // Species of one colour share no equation, so one product gives all their columns.
  const std::vector<unsigned> colours = colours_of(equations.uses);
  for (unsigned colour = 0; colour <= *std::max_element(colours.begin(), colours.end()); ++colour) {
    BlockVector constants;
    constants.reinit(like);
    for (unsigned j = 0; j < n; ++j)
      constants.block(j) = colours[j] == colour ? 1 : 0;
    matrix.vmult(image, constants);
    for (unsigned i = 0; i < n; ++i) {
      const std::vector<double> response = equations.means.densities(image.block(i));
      for (const unsigned j : equations.uses[i])
        for (unsigned piece = 0; piece < responses.size() && colours[j] == colour; ++piece)
          responses[piece](i, j) = response[piece];
    }
  }
}

bool MassBalance::outruns(double rate) const {
  // A determinant changes its sign with each real eigenvalue that is passed.
  return !std::all_of(responses.begin(), responses.end(),
                      [rate](dealii::FullMatrix<double> response) {
                        response /= rate;
                        response.diagadd(-0.5);
                        return response.determinant() > 0;
                      });
}

void MassBalance::restore(const BlockVector &residual, BlockVector &correction) const {
  const unsigned n = equations.uses.size();
  std::vector<dealii::FullMatrix<double>> inverses = responses;
  for (dealii::FullMatrix<double> &inverse : inverses)
    inverse.gauss_jordan();
  BlockVector left = residual;
  matrix.vmult(left, correction);
  left.sadd(-1, residual);
  std::vector<std::vector<double>> constants(n, std::vector<double>(inverses.size(), 0));
  for (unsigned j = 0; j < n; ++j) {
    const std::vector<double> lack = equations.means.densities(left.block(j));
    for (unsigned i = 0; i < n; ++i)
      for (unsigned piece = 0; piece < inverses.size(); ++piece)
        constants[i][piece] += inverses[piece](i, j) * lack[piece];
  }
  for (unsigned i = 0; i < n; ++i)
    equations.means.add_constants(1, constants[i], correction.block(i));
}

} // namespace surflow
