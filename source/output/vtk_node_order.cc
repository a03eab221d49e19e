#include "vtk_node_order.h"

#include <array>

namespace surflow {
namespace {

/// Rings from the outside in: the corners of each, then its edges, counterclockwise.
std::vector<unsigned> triangle_order(unsigned degree) {
  std::vector<unsigned> order;
  for (unsigned ring = 0; 3 * ring <= degree; ++ring) {
    const auto add = [&](unsigned i, unsigned j) {
      const unsigned row = j + ring;
      order.push_back(row * (2 * degree + 3 - row) / 2 + i + ring);
    };
    const unsigned n = degree - 3 * ring;
    add(0, 0);
    if (n == 0)
      break;
    add(n, 0);
    add(0, n);
    for (unsigned s = 1; s < n; ++s)
      add(s, 0);
    for (unsigned s = 1; s < n; ++s)
      add(n - s, s);
    for (unsigned s = 1; s < n; ++s)
      add(0, n - s);
  }
  return order;
}

/// Each part of the cell has a letter for each axis: its lower end 0, its upper end 1, or the
/// nodes between them, which run upwards with i fastest.
std::vector<unsigned> tensor_product_order(unsigned degree,
                                           const std::vector<const char *> &parts) {
  std::vector<unsigned> order;
  for (const char *part : parts) {
    std::array<unsigned, 3> first{};
    std::array<unsigned, 3> last{};
    for (unsigned axis = 0; part[axis] != '\0'; ++axis) {
      const unsigned end = part[axis] == '1' ? degree : 0;
      first[axis] = part[axis] == '*' ? 1 : end;
      last[axis] = part[axis] == '*' ? degree - 1 : end;
    }
    for (unsigned k = first[2]; k <= last[2]; ++k)
      for (unsigned j = first[1]; j <= last[1]; ++j)
        for (unsigned i = first[0]; i <= last[0]; ++i)
          order.push_back(i + (degree + 1) * (j + (degree + 1) * k));
  }
  return order;
}

} // namespace

std::vector<unsigned> vtk_node_order(Patches::Shape shape, unsigned degree) {
  if (shape == Patches::Shape::triangle)
    return triangle_order(degree);
  if (shape == Patches::Shape::quadrilateral)
    return tensor_product_order(degree, {"00", "10", "11", "01", "*0", "1*", "*1", "0*", "**"});
  return tensor_product_order(degree, {"000", "100", "110", "010", "001", "101", "111", "011", //
                                       "*00", "1*0", "*10", "0*0", "*01", "1*1", "*11", "0*1", //
                                       "00*", "10*", "01*", "11*",                             //
                                       "0**", "1**", "*0*", "*1*", "**0", "**1", "***"});
}

} // namespace surflow
