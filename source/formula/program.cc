#include <surflow/formula/definitions.h>
#include <surflow/formula/program.h>

#include "range.h"
#include "tape.h"

#include <algorithm>
#include <limits>

namespace surflow {
namespace {

using formula::Graph;
using formula::Operation;
using formula::Range;
using formula::Step;

std::optional<unsigned> highest_order(const Graph &graph) {
  std::optional<unsigned> highest;
  for (std::size_t s = 0; s < graph.steps.size(); ++s)
    if (graph.steps[s].operation == Operation::level_set) {
      unsigned order = highest.value_or(0);
      while (graph.steps[s].value >= n_derivatives(order))
        ++order;
      highest = order;
    }
  return highest;
}

bool has_fields(const Graph &graph) {
  return std::any_of(graph.expressions.begin(), graph.expressions.end(),
                     [](const Expression &e) { return e.root().operation == Operation::field; });
}

Range leaf_range(const Step &step, const Box &box, const Box *gradient) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  if (step.operation == Operation::constant)
    return std::isnan(step.value) ? Range{infinity, -infinity, true}
                                  : Range{step.value, step.value};
  if (step.operation == Operation::coordinate) {
    const auto axis = static_cast<unsigned>(step.value);
    if (box.lower[axis] <= box.upper[axis])
      return {box.lower[axis], box.upper[axis]};
  }
  if (step.operation == Operation::level_set && gradient != nullptr && step.value <= 3) {
    const auto axis = static_cast<unsigned>(step.value) - 1;
    return {gradient->lower[axis], gradient->upper[axis]};
  }
  return {-infinity, infinity};
}

/// Uses that b · b is not negative, and that (p · b) · b has the sign of p.
void narrow_square(const Graph &graph, const Step &step, const std::vector<Range> &ranges,
                   Range &range) {
  const auto [a, b, unused] = step.operands;
  const Step &left = graph.steps[a];
  Range p{1, 1};
  if (left.operation == Operation::multiply && left.operands[1] == b)
    p = ranges[left.operands[0]];
  else if (a != b)
    return;
  if (p.lower >= 0)
    range.lower = std::max(range.lower, 0.0);
  if (p.upper <= 0)
    range.upper = std::min(range.upper, 0.0);
}

} // namespace

struct Program::Compiled {
  explicit Compiled(const std::vector<Expression> &outputs)
      : graph(outputs), tape(graph), level_set_order(highest_order(graph)),
        reads_fields(has_fields(graph)) {}

  Graph graph;
  formula::Tape tape;
  std::optional<unsigned> level_set_order;
  bool reads_fields;
};

Program::Program(const std::vector<Expression> &outputs)
    : compiled(std::make_shared<Compiled>(outputs)) {}

unsigned Program::n_outputs() const {
  return compiled->graph.outputs.size();
}

std::optional<unsigned> Program::level_set_order() const {
  return compiled->level_set_order;
}

std::size_t Program::n_instructions() const {
  return compiled->tape.instructions.size();
}

void Program::evaluate(const Point *points, std::size_t n, const double *level_set, double *values,
                       const double *fields) const {
  if (n > 0 && level_set == nullptr && compiled->level_set_order)
    throw std::invalid_argument("A formula that uses the normal needs the level set.");
  if (n > 0 && fields == nullptr && compiled->reads_fields)
    throw std::invalid_argument("A formula that uses a field needs its values.");
  compiled->tape.run(points, n, level_set, fields, values);
}

std::vector<Interval> Program::bounds(const Box &box, const Box *gradient) const {
  const Graph &graph = compiled->graph;
  thread_local std::vector<Range> workspace;
  std::vector<Range> &ranges = workspace;
  ranges.resize(std::max(ranges.size(), graph.steps.size()));
  for (std::size_t s = 0; s < graph.steps.size(); ++s) {
    const Step &step = graph.steps[s];
    const auto [a, b, c] = step.operands;
    Range range = n_operands(step.operation) == 0
                      ? leaf_range(step, box, gradient)
                      : enclose(step.operation, ranges[a], ranges[b], ranges[c]);
    if (step.operation == Operation::multiply && !range.empty())
      narrow_square(graph, step, ranges, range);
    range.non_negative = graph.expressions[s].root().non_negative;
    ranges[s] = range;
  }

  std::vector<Interval> intervals;
  intervals.reserve(graph.outputs.size());
  for (const unsigned output : graph.outputs)
    intervals.push_back({ranges[output].lower, ranges[output].upper});
  return intervals;
}

Expression parse_formula(const std::string &text) {
  return Definitions().parse(text);
}

Expression with_fields(const Expression &formula, const std::vector<Expression> &values) {
  return formula::Graph({formula}).substitute(values, formula::Operation::field);
}

} // namespace surflow
