#pragma once

#include <surflow/analysis/measures.h>
#include <surflow/model/scenario.h>
#include <surflow/system/steady_flow.h>

namespace surflow {

/// The model whose exact solution these formulas give.
inline Model manufactured(const Surface &surface, const char *stream_function = "x^2*y - 5*z^3",
                          const char *pressure = "x^3 + x*y*z") {
  ProblemSettings problem;
  problem.exact_stream_function = parse_formula(stream_function);
  problem.exact_pressure = parse_formula(pressure);
  return model_of(problem, surface);
}

struct Outcome {
  double velocity_error() const { return errors.at("velocity_l2"); }

  std::map<std::string, double> errors;
  unsigned iterations;
};

inline Outcome solve(Formulation formulation, const Discretization &discretization,
                     const Model &model, SolverType solver = SolverType::automatic) {
  Case settings;
  settings.solver.type = solver;
  Log log;
  const Flow flow = solve_flow(formulation, discretization, model, settings, log);
  return {measure(discretization, model, flow).errors, flow.convergence.iterations};
}

} // namespace surflow
