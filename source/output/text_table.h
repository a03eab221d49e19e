#pragma once

#include <string>
#include <vector>

namespace surflow {

/// Right-aligned columns for the terminal.
struct TextTable {
  struct Column {
    std::string title;
    /// One for each row. A column of empty cells is left out.
    std::vector<std::string> cells;
  };

  std::string title;
  /// One for each row, printed above it if it differs from the one before.
  std::vector<std::string> headings;
  /// These tell the rows apart, and are repeated if the values need more than one block.
  std::vector<Column> keys;
  std::vector<Column> values;

  /// Blocks of at most 120 characters a line, each after an empty line. None if no value is left.
  std::vector<std::string> lines() const;
};

} // namespace surflow
