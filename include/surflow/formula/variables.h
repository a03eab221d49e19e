#pragma once

// The variables are what a formula may use of the solution. Each has four rows, which are its value
// and its surface gradient. Row r is part r % 4 of variable r / 4.

#include <surflow/formula/expression.h>

#include <functional>
#include <set>
#include <vector>

namespace surflow {

namespace variable {

enum : unsigned {
  /// A vector takes three numbers in a row.
  velocity = 0,
  pressure = 3,
  vorticity,
  divergence,
  /// These are E₁₁ - E₂₂ and 2 E₁₂ in any frame. Only the sum of their squares has a meaning.
  shear,

  /// Along a rim, these are the outward conormals of the exact and of the discrete surface.
  conormal = shear + 2,
  discrete_conormal = conormal + 3,
  cell_size = discrete_conormal + 3,

  /// The species follow one another from here on.
  species,
  /// Their Laplacians do so from here on. Those that a formula uses are fields of their own.
  laplacians = 1U << 12U,

  /// A variable plus this offset has the same value, but Newton's method takes it for known.
  frozen = 1U << 16U
};

} // namespace variable

constexpr unsigned laplacian_of(unsigned species) {
  return species - variable::species + variable::laplacians;
}

constexpr unsigned row_of(unsigned index, unsigned part = 0) {
  return rows_per_variable * index + part;
}

/// Whether a row needs derivatives of the velocity.
constexpr bool is_of_velocity_gradient(unsigned row) {
  const unsigned index = row / rows_per_variable;
  return index < variable::pressure ? row % rows_per_variable != 0
                                    : index > variable::pressure && index < variable::conormal;
}

/// Returns √(2 E° : E°) for the trace-free strain E°.
Expression shear_rate();

/// Whether formulas use the flow in any way, and whether they use the velocity's derivatives.
bool uses_flow(const std::vector<Expression> &formulas);
bool uses_velocity_gradient(const std::vector<Expression> &formulas);

std::set<unsigned> rows_in(const std::vector<Expression> &formulas);
std::set<unsigned> variables_in(const std::vector<Expression> &formulas);

/// Returns the formulas with what the function makes of each row in its place.
std::vector<Expression> with_rows(const std::vector<Expression> &formulas,
                                  const std::function<Expression(unsigned)> &of_row);

/// Returns the same function with frozen variables.
Expression frozen(const Expression &formula);

} // namespace surflow
