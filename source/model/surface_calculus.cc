#include <surflow/model/surface_calculus.h>

namespace surflow::calculus {

Field normal() {
  return {Expression::normal(0), Expression::normal(1), Expression::normal(2)};
}
Field tangential(const Field &v) {
  return v - dot(v, normal()) * normal();
}
Field gradient(const Expression &f) {
  return {f.derivative(0), f.derivative(1), f.derivative(2)};
}

Expression surface_divergence(const Field &v) {
  Expression sum;
  for (unsigned c = 0; c < 3; ++c)
    sum = sum + tangential(gradient(v[c]))[c];
  return sum;
}

std::array<Field, 3> strain(const Field &u) {
  std::array<Field, 3> rows;
  for (unsigned i = 0; i < 3; ++i)
    rows[i] = tangential(gradient(u[i]));
  std::array<Field, 3> columns;
  for (unsigned i = 0; i < 3; ++i)
    columns[i] = tangential({rows[0][i], rows[1][i], rows[2][i]});
  for (unsigned i = 0; i < 3; ++i)
    rows[i] = 0.5 * (columns[i] + Field{columns[0][i], columns[1][i], columns[2][i]});
  return rows;
}

Field strain_divergence(const Expression &c, const Field &u) {
  const std::array<Field, 3> rows = strain(u);
  Field divergence;
  for (unsigned i = 0; i < 3; ++i)
    divergence[i] = c * surface_divergence(rows[i]) + dot(gradient(c), rows[i]);
  return tangential(divergence);
}

Field convection(const Field &u) {
  return tangential({dot(gradient(u[0]), u), dot(gradient(u[1]), u), dot(gradient(u[2]), u)});
}

} // namespace surflow::calculus
