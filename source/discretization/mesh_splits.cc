// How a mesh was refined, in a form that does not depend on the number of ranks.

#include "forest.h"

namespace surflow {

namespace {

template <class Cell>
CellKey key_of_cell(const Cell &cell) {
  const dealii::CellId id = cell->id();
  std::uint64_t path = 0;
  for (const std::uint8_t child : id.get_child_indices())
    path = path << Cell::AccessorType::dimension | child;
  return {static_cast<std::uint32_t>(id.get_coarse_cell_id()),
          static_cast<std::uint32_t>(cell->level()), static_cast<std::uint32_t>(path >> 32U),
          static_cast<std::uint32_t>(path)};
}

} // namespace

CellKey Mesh::key_of(unsigned cell) const {
  return std::visit([cell](const auto &any) { return key_of_cell(any->cells[cell]); }, forest);
}

std::vector<CellKey> Mesh::splits() const {
  std::vector<CellKey> keys;
  std::visit(
      [&](const auto &any) {
        // Each rank has the ancestors of its own cells, and splits no cell that its owner does not.
        for (const auto &cell : any->triangulation.cell_iterators())
          if (cell->has_children())
            keys.push_back(key_of_cell(cell));
      },
      forest);
  keys = communicator.join(keys);
  std::sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

void Mesh::repeat(const std::vector<CellKey> &splits) {
  release_spaces();
  const auto split_once = [&](const auto &any) {
    bool is_marked = false;
    for (const auto &cell : any->triangulation.active_cell_iterators())
      if (cell->is_locally_owned() &&
          std::binary_search(splits.begin(), splits.end(), key_of_cell(cell))) {
        cell->set_refine_flag();
        is_marked = true;
      }
    if (!communicator.any(is_marked))
      return false;
    any->triangulation.execute_coarsening_and_refinement();
    return true;
  };
  while (std::visit(split_once, forest))
    ;
  // With no marks, this only collects the cells.
  refine(std::vector<bool>(n_cells(), false));
}

} // namespace surflow
