#include "text_table.h"

#include <algorithm>

namespace surflow {
namespace {

constexpr std::size_t line_width = 120;
constexpr std::size_t gap = 2;

/// Counts the characters of UTF-8 text.
std::size_t width(const std::string &text) {
  return std::count_if(text.begin(), text.end(), [](char byte) { return (byte & 0xc0) != 0x80; });
}

/// With the gap before it, or 0 for a column that is left out.
std::size_t width(const TextTable::Column &column) {
  std::size_t widest = 0;
  for (const std::string &cell : column.cells)
    widest = std::max(widest, width(cell));
  return widest == 0 ? 0 : gap + std::max(widest, width(column.title));
}

/// The block holds the line of titles, then a line for each row.
void append(const TextTable::Column &column, std::vector<std::string> &block) {
  const std::size_t column_width = width(column);
  for (std::size_t line = 0; column_width > 0 && line < block.size(); ++line) {
    const std::string &text = line == 0 ? column.title : column.cells[line - 1];
    block[line].append(column_width - width(text), ' ').append(text);
  }
}

} // namespace

std::vector<std::string> TextTable::lines() const {
  std::vector<std::string> key_block(headings.size() + 1);
  for (const Column &column : keys)
    append(column, key_block);

  std::vector<std::vector<std::string>> blocks;
  for (const Column &column : values) {
    if (width(column) == 0)
      continue;
    if (blocks.empty() || width(blocks.back()[0]) + width(column) > line_width)
      blocks.push_back(key_block);
    append(column, blocks.back());
  }

  std::vector<std::string> lines;
  for (const std::vector<std::string> &block : blocks) {
    lines.insert(lines.end(), {"", &block == &blocks[0] ? title : title + ", continued", block[0]});
    for (std::size_t row = 0; row < headings.size(); ++row) {
      if (row == 0 || headings[row] != headings[row - 1])
        lines.push_back(std::string(gap, ' ') + headings[row]);
      const std::string &line = block[row + 1];
      lines.push_back(line.substr(0, line.find_last_not_of(' ') + 1));
    }
  }
  return lines;
}

} // namespace surflow
