#include <surflow/base/precondition.h>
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

/// Of each function whose derivatives are leaves of this kind.
std::map<unsigned, unsigned> highest_orders(const Graph &graph, Operation leaf) {
  std::map<unsigned, unsigned> orders;
  for (std::size_t s = 0; s < graph.steps.size(); ++s)
    if (graph.steps[s].operation == leaf) {
      const auto row = static_cast<unsigned>(graph.steps[s].value);
      for (unsigned &order = orders[row / rows_per_data];
           row % rows_per_data >= n_derivatives(order);)
        ++order;
    }
  return orders;
}

Range leaf_range(const Step &step, const Box &box, const Box *gradient,
                 const std::vector<Interval> &fields) {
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
  if (step.operation == Operation::field && step.value < static_cast<double>(fields.size())) {
    const Interval &given = fields[static_cast<std::size_t>(step.value)];
    return {given.lower, given.upper};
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
      : graph(outputs), data_orders(highest_orders(graph, Operation::data)),
        reads_fields(graph.has(Operation::field)), tape(with_calls_as_data()) {
    require(!graph.has(Operation::time) && !graph.has(Operation::variable) &&
                !graph.has(Operation::integral),
            "formulas whose time, variables and integrals have been replaced");
    if (graph.has(Operation::level_set))
      level_set_order = highest_orders(graph, Operation::level_set).at(0);
  }

  Graph graph;
  std::optional<unsigned> level_set_order;
  std::map<unsigned, unsigned> data_orders;
  bool reads_fields;
  std::vector<Call> calls;
  formula::Tape tape;

private:
  /// Lists the calls, and gives them the rows after those of the data.
  const Graph &with_calls_as_data() {
    if (!graph.has(Operation::call))
      return graph;
    const unsigned first_row =
        data_orders.empty() ? 0 : (data_orders.rbegin()->first + 1) * rows_per_data;
    const auto as_data = [&](const Expression::Node &call) {
      const Expression::Node &leaf = call.operands[0].root();
      const auto code = static_cast<std::uint64_t>(leaf.value);
      calls.push_back({leaf.function, static_cast<unsigned>(code / rows_per_data % names_per_data),
                       static_cast<unsigned>(code % rows_per_data), call.operands[1],
                       first_row + static_cast<unsigned>(calls.size())});
      return Expression::Node::create(Operation::data, calls.back().row);
    };
    return graph = Graph(graph.replace(Operation::call, as_data));
  }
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

const std::map<unsigned, unsigned> &Program::data_orders() const {
  return compiled->data_orders;
}

const std::vector<Program::Call> &Program::calls() const {
  return compiled->calls;
}

void Program::evaluate(const Point *points, std::size_t n, const Inputs &inputs,
                       double *values) const {
  if (n > 0 && inputs.level_set == nullptr && compiled->level_set_order)
    throw std::invalid_argument("A formula that uses the normal needs the level set.");
  if (n > 0 && ((inputs.fields == nullptr && compiled->reads_fields) ||
                (inputs.data == nullptr && !compiled->data_orders.empty())))
    throw std::invalid_argument("A formula that uses a field needs its values.");
  compiled->tape.run(points, n, inputs, values);
}

std::vector<Interval> Program::bounds(const Box &box, const Box *gradient,
                                      const std::vector<Interval> &fields) const {
  const Graph &graph = compiled->graph;
  thread_local std::vector<Range> workspace;
  std::vector<Range> &ranges = workspace;
  ranges.resize(std::max(ranges.size(), graph.steps.size()));
  for (std::size_t s = 0; s < graph.steps.size(); ++s) {
    const Step &step = graph.steps[s];
    const auto [a, b, c] = step.operands;
    Range range = n_operands(step.operation) == 0
                      ? leaf_range(step, box, gradient, fields)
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

Expression at_time(const Expression &formula, const Expression &time) {
  return formula::Graph({formula}).substitute({time}, formula::Operation::time);
}

std::vector<Expression> at_time(const std::vector<Expression> &formulas, double time) {
  return formula::Graph(formulas).replace(formula::Operation::time,
                                          [time](const auto &) { return time; });
}

} // namespace surflow
