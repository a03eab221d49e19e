#include <surflow/physics/surface_calculus.h>

#include <algorithm>

namespace surflow::calculus {

Field field_of(const std::vector<Expression> &components) {
  return {components.at(0), components.at(1), components.at(2)};
}

std::vector<Expression> components(const Field &v) {
  return {v[0], v[1], v[2]};
}

std::vector<Expression> components(const Tensor &tensor) {
  std::vector<Expression> all;
  for (const Field &row : tensor.entries)
    all.insert(all.end(), row.entries.begin(), row.entries.end());
  return all;
}

bool vanishes(const std::vector<Expression> &formulas) {
  return std::all_of(formulas.begin(), formulas.end(),
                     [](const Expression &part) { return part.constant() == 0.0; });
}

Field vector_variable(unsigned first) {
  return {Expression::variable(first), Expression::variable(first + 1),
          Expression::variable(first + 2)};
}

Field normal() {
  return {Expression::normal(0), Expression::normal(1), Expression::normal(2)};
}

Tensor projection() {
  return {tangential(Field{1, 0, 0}), tangential(Field{0, 1, 0}), tangential(Field{0, 0, 1})};
}

Field tangential(const Field &v) {
  return v - dot(v, normal()) * normal();
}

Tensor tangential(const Tensor &tensor) {
  const auto by_rows = [](const Tensor &a) {
    return transposed({tangential(a[0]), tangential(a[1]), tangential(a[2])});
  };
  return by_rows(by_rows(tensor));
}

Tensor scaled(const Expression &factor, const Tensor &tensor) {
  return {factor * tensor[0], factor * tensor[1], factor * tensor[2]};
}

Tensor transposed(const Tensor &tensor) {
  Tensor columns;
  for (unsigned i = 0; i < 9; ++i)
    columns[i / 3][i % 3] = tensor[i % 3][i / 3];
  return columns;
}

Field times(const Tensor &tensor, const Field &v) {
  return {dot(tensor[0], v), dot(tensor[1], v), dot(tensor[2], v)};
}

Expression trace(const Tensor &tensor) {
  return tensor[0][0] + tensor[1][1] + tensor[2][2];
}

Expression contraction(const Tensor &a, const Tensor &b) {
  return dot(a[0], b[0]) + dot(a[1], b[1]) + dot(a[2], b[2]);
}

Field gradient(const Expression &f) {
  return {f.derivative(0), f.derivative(1), f.derivative(2)};
}

Tensor gradient(const Field &v) {
  return {gradient(v[0]), gradient(v[1]), gradient(v[2])};
}

std::vector<Expression> with_gradients(std::vector<Expression> formulas) {
  const std::size_t n = formulas.size();
  for (std::size_t i = 0; i < 3 * n; ++i)
    formulas.push_back(formulas[i % n].derivative(i / n));
  return formulas;
}

Expression surface_divergence(const Field &v) {
  Expression sum;
  for (unsigned c = 0; c < 3; ++c)
    sum = sum + tangential(gradient(v[c]))[c];
  return sum;
}

Field surface_divergence(const Tensor &tensor) {
  return tangential(Field{surface_divergence(tensor[0]), surface_divergence(tensor[1]),
                          surface_divergence(tensor[2])});
}

Tensor strain(const Field &u) {
  const Tensor along = tangential(gradient(u));
  return scaled(0.5, along + transposed(along));
}

Field convection(const Field &u) {
  return tangential(times(gradient(u), u));
}

} // namespace surflow::calculus
