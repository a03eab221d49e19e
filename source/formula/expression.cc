#include <surflow/formula/choice.h>
#include <surflow/formula/expression.h>
#include <surflow/formula/supplied_function.h>

#include "graph.h"

#include <sstream>

namespace surflow {

using formula::make;
using formula::Operation;

Expression::Expression(double constant) : Expression(Node::create(Operation::constant, constant)) {}

Expression Expression::coordinate(unsigned axis) {
  return Node::create(Operation::coordinate, axis);
}

Expression Expression::normal(unsigned axis) {
  std::array<Expression, 3> gradient;
  Expression square;
  for (unsigned i = 0; i < 3; ++i) {
    gradient[i] = Node::create(Operation::level_set, 1 + i);
    square = square + gradient[i] * gradient[i];
  }
  return gradient.at(axis) * (1 / sqrt(square));
}

Expression Expression::field(unsigned index) {
  return Node::create(Operation::field, index);
}

Expression Expression::data(unsigned index) {
  return Node::create(Operation::data, index * rows_per_data);
}

std::array<Expression, names_per_data>
Expression::supplied(const std::shared_ptr<const SuppliedFunction> &function) {
  // No two functions that are alive share an address, so it tells them apart.
  const std::uintptr_t first =
      reinterpret_cast<std::uintptr_t>(function.get()) / sizeof(SuppliedFunction) * names_per_data;
  std::array<Expression, names_per_data> parts;
  for (unsigned part = 0; part < names_per_data; ++part)
    parts[part] = make(Operation::call,
                       {Node::create(function, static_cast<double>((first + part) * rows_per_data)),
                        function->uses_time ? time() : 0});
  return parts;
}

Expression Expression::time() {
  return Node::create(Operation::time, 0);
}

Expression Expression::variable(unsigned index, unsigned part) {
  return Node::create(Operation::variable, index * rows_per_variable + part);
}

std::optional<double> Expression::constant() const {
  return node->operation == Operation::constant ? std::optional(node->value) : std::nullopt;
}

bool Expression::uses_normal() const {
  return formula::Graph({*this}).has(Operation::level_set);
}

bool Expression::uses_data() const {
  return formula::Graph({*this}).has(Operation::data);
}

bool Expression::uses_supplied_function() const {
  return formula::Graph({*this}).has(Operation::call);
}

bool Expression::uses_time() const {
  return formula::Graph({*this}).has(Operation::time);
}

bool Expression::uses_variables() const {
  return formula::Graph({*this}).has(Operation::variable);
}

bool Expression::uses_integral() const {
  return formula::Graph({*this}).has(Operation::integral);
}

std::string Expression::identity() const {
  const formula::Graph graph({*this});
  std::ostringstream text;
  text << std::hexfloat;
  for (std::size_t s = 0; s < graph.steps.size(); ++s) {
    const auto &[operation, operands, value] = graph.steps[s];
    text << static_cast<unsigned>(operation) << ' ' << operands[0] << ' ' << operands[1] << ' '
         << operands[2] << ' ' << value << ';';
  }
  return text.str();
}

Expression operator+(const Expression &a, const Expression &b) {
  return make(Operation::add, {a, b});
}
Expression operator-(const Expression &a, const Expression &b) {
  return make(Operation::subtract, {a, b});
}
Expression operator*(const Expression &a, const Expression &b) {
  return make(Operation::multiply, {a, b});
}
Expression operator/(const Expression &a, const Expression &b) {
  return make(Operation::divide, {a, b});
}
Expression max(const Expression &a, const Expression &b) {
  return make(Operation::max, {a, b});
}

Expression sqrt(const Expression &a) {
  return make(Operation::sqrt, {a});
}

Expression operator-(const Expression &a) {
  return make(Operation::negate, {a});
}

Expression unless_negative(const Expression &condition, const Expression &formula) {
  return formula::select(formula::less(condition, 0), 0, formula);
}

} // namespace surflow
