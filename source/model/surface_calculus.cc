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

Field strain_divergence(const Field &u) {
  std::array<Field, 3> rows;
  for (unsigned c = 0; c < 3; ++c)
    rows[c] = tangential(gradient(u[c]));
  std::array<Field, 3> columns;
  for (unsigned c = 0; c < 3; ++c)
    columns[c] = tangential({rows[0][c], rows[1][c], rows[2][c]});
  Field divergence;
  for (unsigned c = 0; c < 3; ++c)
    divergence[c] =
        surface_divergence(0.5 * (columns[c] + Field{columns[0][c], columns[1][c], columns[2][c]}));
  return tangential(divergence);
}

} // namespace surflow::calculus
