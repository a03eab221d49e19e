#include "built_ins.h"

#include <surflow/base/errors.h>
#include <surflow/formula/variables.h>

#include "graph.h"

#include <numeric>

namespace surflow::formula {
namespace {

using Arguments = const std::vector<Expression> &;
using Operand = const Expression &;

Expression floor(Operand a) {
  return make(Operation::floor, {a});
}
Expression ceil(Operand a) {
  return -floor(-a);
}
Expression is_not_zero(Operand a) {
  return select(a, 1, 0);
}

/// deal.II rounds the operands of if, & and | to whole numbers before it tests them.
Expression rounds_to_true(Operand a) {
  const Operation operation = a.root().operation;
  if (operation >= Operation::less && operation <= Operation::equal)
    return a;
  return select(less(make(Operation::abs, {a}), 0.5), 0, 1);
}

Function plain(Operation operation) {
  return {n_operands(operation), [operation](Arguments a) { return make(operation, a); }};
}

Function reciprocal(Operation operation) {
  return {1, [operation](Arguments a) { return 1 / make(operation, a); }};
}

Expression reduce(Operation operation, Arguments arguments) {
  return std::accumulate(arguments.begin() + 1, arguments.end(), arguments.front(),
                         [&](Operand a, Operand b) {
                           return make(operation, {a, b});
                         });
}

Function reduction(Operation operation) {
  return {Function::any_number, [operation](Arguments a) { return reduce(operation, a); }};
}

Expression average(Arguments a) {
  return reduce(Operation::add, a) / static_cast<double>(a.size());
}

Expression round_away_from_zero(Arguments a) {
  return select(less(a[0], 0), ceil(a[0] - 0.5), floor(a[0] + 0.5));
}

/// A component of the gradient along the surface.
Function surface_gradient(unsigned axis) {
  return {1, [axis](Arguments a) {
            if (Graph(a).has(Operation::parameter))
              throw ComputationError("No gradient can be taken of a function's parameter.");
            Expression along_normal;
            for (unsigned i = 0; i < 3; ++i)
              along_normal = along_normal + Expression::normal(i) * a[0].derivative(i);
            return a[0].derivative(axis) - along_normal * Expression::normal(axis);
          }};
}

Expression surface_laplacian(Arguments a) {
  if (Graph(a).has(Operation::parameter))
    throw ComputationError("No Laplacian can be taken of a function's parameter.");
  Expression sum;
  if (!a[0].uses_variables()) {
    for (unsigned axis = 0; axis < 3; ++axis)
      sum = sum + surface_gradient(axis).call({surface_gradient(axis).call(a)});
    return sum;
  }
  const unsigned row = *rows_in(a).begin();
  if (a[0].root().operation != Operation::variable || row % rows_per_variable != 0 ||
      row < row_of(variable::species) || row >= row_of(variable::laplacians))
    throw ComputationError("'laplace' takes the name of a species, or a formula without species "
                           "and flow. Write out the chain rule, or use a Chemical potential.");
  return Expression::variable(laplacian_of(row / rows_per_variable));
}

} // namespace

const std::map<std::string, Expression> &variables() {
  static const std::map<std::string, Expression> table{
      {"x", Expression::coordinate(0)}, {"y", Expression::coordinate(1)},
      {"z", Expression::coordinate(2)}, {"nx", Expression::normal(0)},
      {"ny", Expression::normal(1)},    {"nz", Expression::normal(2)}};
  return table;
}

const std::map<std::string, Expression> &unreserved_variables() {
  static const std::map<std::string, Expression> table = [] {
    // The eigenvalues of ∇n are the principal curvatures and zero.
    Expression trace;
    Expression trace_of_square;
    for (unsigned i = 0; i < 3; ++i) {
      trace = trace + Expression::normal(i).derivative(i);
      for (unsigned j = 0; j < 3; ++j)
        trace_of_square = trace_of_square +
                          Expression::normal(i).derivative(j) * Expression::normal(j).derivative(i);
    }
    return std::map<std::string, Expression>{
        {"t", Expression::time()},
        {"ux", Expression::variable(variable::velocity)},
        {"uy", Expression::variable(variable::velocity + 1)},
        {"uz", Expression::variable(variable::velocity + 2)},
        {"shear_rate", shear_rate()},
        {"mean_curvature", 0.5 * trace},
        {"gaussian_curvature", 0.5 * (trace * trace - trace_of_square)}};
  }();
  return table;
}

const std::map<std::string, Expression> &built_in_constants() {
  static const std::map<std::string, Expression> table{
      {"pi", M_PI}, {"_pi", M_PI}, {"π", M_PI}, {"_e", M_E}};
  return table;
}

const std::map<std::string, Function> &built_in_functions() {
  static const std::map<std::string, Function> table{
      {"abs", plain(Operation::abs)},
      {"acos", plain(Operation::acos)},
      {"acosh", plain(Operation::acosh)},
      {"asin", plain(Operation::asin)},
      {"asinh", plain(Operation::asinh)},
      {"atan", plain(Operation::atan)},
      {"atan2", plain(Operation::atan2)},
      {"atanh", plain(Operation::atanh)},
      {"avg", {Function::any_number, average}},
      {"ceil", {1, [](Arguments a) { return ceil(a[0]); }}},
      {"cos", plain(Operation::cos)},
      {"cosh", plain(Operation::cosh)},
      {"cot", reciprocal(Operation::tan)},
      {"csc", reciprocal(Operation::sin)},
      {"erf", plain(Operation::erf)},
      {"erfc", plain(Operation::erfc)},
      {"exp", plain(Operation::exp)},
      {"expm1",
       {1,
        [](Arguments a) {
          return make(Operation::tanh, {a[0] / 2}) * (make(Operation::exp, a) + 1);
        }}},
      {"floor", plain(Operation::floor)},
      {"grad_x", surface_gradient(0)},
      {"grad_y", surface_gradient(1)},
      {"grad_z", surface_gradient(2)},
      {"if", {3, [](Arguments a) { return select(rounds_to_true(a[0]), a[1], a[2]); }}},
      {"int", {1, round_away_from_zero}},
      {"integral", plain(Operation::integral)},
      {"laplace", {1, surface_laplacian}},
      {"ln", plain(Operation::log)},
      {"log", plain(Operation::log)},
      {"log10", plain(Operation::log10)},
      {"log2", plain(Operation::log2)},
      {"max", reduction(Operation::max)},
      {"min", reduction(Operation::min)},
      {"pow", plain(Operation::power)},
      {"rint", {1, [](Arguments a) { return floor(a[0] + 0.5); }}},
      {"sec", reciprocal(Operation::cos)},
      {"sign", {1, [](Arguments a) { return less(0, a[0]) - less(a[0], 0); }}},
      {"sin", plain(Operation::sin)},
      {"sinh", plain(Operation::sinh)},
      {"sqrt", plain(Operation::sqrt)},
      {"sum", reduction(Operation::add)},
      {"tan", plain(Operation::tan)},
      {"tanh", plain(Operation::tanh)}};
  return table;
}

const std::map<std::string, BinaryOperator> &binary_operators() {
  using O = Operand;
  static const std::map<std::string, BinaryOperator> table{
      {"||", {1, [](O a, O b) { return select(a, 1, is_not_zero(b)); }}},
      {"|", {1, [](O a, O b) { return select(rounds_to_true(a), 1, rounds_to_true(b)); }}},
      {"&&", {2, [](O a, O b) { return select(a, is_not_zero(b), 0); }}},
      {"&", {2, [](O a, O b) { return select(rounds_to_true(a), rounds_to_true(b), 0); }}},
      {"<", {comparison_precedence, less}},
      {">", {comparison_precedence, [](O a, O b) { return less(b, a); }}},
      {"<=",
       {comparison_precedence,
        [](O a, O b) {
          return make(Operation::less_equal, {a, b});
        }}},
      {">=",
       {comparison_precedence,
        [](O a, O b) {
          return make(Operation::less_equal, {b, a});
        }}},
      {"==",
       {comparison_precedence,
        [](O a, O b) {
          return make(Operation::equal, {a, b});
        }}},
      {"!=",
       {comparison_precedence,
        [](O a, O b) {
          return 1 - make(Operation::equal, {a, b});
        }}},
      {"+", {4, [](O a, O b) { return a + b; }}},
      {"-", {4, [](O a, O b) { return a - b; }}},
      {"*", {5, [](O a, O b) { return a * b; }}},
      {"/", {5, [](O a, O b) { return a / b; }}}};
  return table;
}

} // namespace surflow::formula
