#pragma once

#include <surflow/discretization/operator.h>

#include <vector>

namespace surflow {

/// This rank's share of a symmetric matrix. Each pair of unknowns appears in one order or the
/// other, and repeated entries add up.
struct AssembledMatrix {
  /// How unknowns are numbered within the range of their owner.
  enum class Order { field_by_field, node_by_node };

  /// Collective.
  explicit AssembledMatrix(const Operator &op, Order order = Order::field_by_field);

  void add(int row, int column, double value) {
    rows.push_back(row);
    columns.push_back(column);
    values.push_back(value);
  }

  Communicator communicator;
  int size = 0;
  int first_owned = 0;
  int n_owned = 0;
  std::vector<int> rows;
  std::vector<int> columns;
  std::vector<double> values;
};

} // namespace surflow
