#include <surflow/analysis/force_curl.h>
#include <surflow/model/formula_coefficient.h>
#include <surflow/physics/surface_calculus.h>

namespace surflow {

bool is_free_of_curl(const Coefficient &force, const Discretization &discretization) {
  const std::vector<Expression> &f = force.origin().formulas;
  if (f.empty() || may_jump(force) || Program(f).level_set_order() >= max_level_set_order)
    return false;
  // n · curl f is the sum of three terms, which cancel for a gradient.
  std::vector<Expression> terms;
  for (unsigned c = 0; c < 3; ++c)
    terms.push_back(cross(calculus::normal(), calculus::gradient(f[c]))[c]);
  FormulaEvaluator evaluator(terms, discretization.surface);

  std::vector<double> squares(2, 0);
  visit_points(discretization, discretization.degree, needs::position, {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> values = evaluator.evaluate(group.position);
                 for (unsigned q = 0; q < group.size(); ++q) {
                   const PointPack parts = vector_at(values, group.size(), q);
                   const Pack curl = parts[0] + parts[1] + parts[2];
                   squares[0] += sum_of_lanes(group.weight[q] * curl * curl);
                   squares[1] += sum_of_lanes(group.weight[q] * dot(parts, parts));
                 }
               });
  squares = discretization.communicator().sum(squares);
  constexpr double round_off = 1e-13;
  return squares[0] <= round_off * round_off * squares[1];
}

} // namespace surflow
