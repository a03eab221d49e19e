#include "vtk_files.h"

#include <surflow/base/errors.h>
#include <surflow/base/precondition.h>
#include <surflow/base/text.h>

#include "file.h"

#include <deal.II/base/data_out_base.h>

#include <iomanip>
#include <sstream>

namespace surflow {
namespace {

namespace DataOutBase = dealii::DataOutBase;
namespace Interpretation = dealii::DataComponentInterpretation;

/// Lets deal.II write to an OutputFile, which knows why a write failed. A failure is kept for
/// `finish`, so that no exception passes through deal.II while its tasks run.
class FileBuffer : public std::streambuf {
public:
  explicit FileBuffer(OutputFile &file) : file(file) {}

  void finish() {
    if (!failure.empty())
      throw ComputationError(failure);
    file.close();
  }

private:
  std::streamsize xsputn(const char *bytes, std::streamsize n) override {
    try {
      if (failure.empty())
        file.write({bytes, static_cast<std::size_t>(n)});
    } catch (const ComputationError &error) {
      failure = error.what();
    }
    return n;
  }

  int_type overflow(int_type letter) override {
    const char byte = traits_type::to_char_type(letter);
    if (letter != traits_type::eof())
      xsputn(&byte, 1);
    return traits_type::not_eof(letter);
  }

  OutputFile &file;
  std::string failure;
};

/// The fields as deal.II names them: a name for each component, and the ranges that form vectors.
struct DataNames {
  explicit DataNames(const Patches &patches) {
    for (const Patches::Field &field : patches.fields) {
      const auto first = static_cast<unsigned>(components.size());
      components.insert(components.end(), field.n_components, field.name);
      if (field.n_components > 1)
        vectors.emplace_back(first, first + field.n_components - 1, field.name,
                             Interpretation::component_is_part_of_vector);
    }
  }

  std::vector<std::string> components;
  std::vector<
      std::tuple<unsigned, unsigned, std::string, Interpretation::DataComponentInterpretation>>
      vectors;
};

DataOutBase::VtkFlags vtk_flags(bool lagrange_cells) {
  DataOutBase::VtkFlags flags;
  flags.print_date_and_time = false;
  flags.write_higher_order_cells = lagrange_cells;
  // Compression would double the time to save a third of the size. The enumeration has another
  // name from deal.II 9.5 on.
  flags.compression_level = decltype(flags.compression_level)::no_compression;
  return flags;
}

void check_sizes(const Patches &patches, std::size_t nodes_per_cell) {
  bool fits = patches.degree > 0 && patches.nodes.size() % nodes_per_cell == 0;
  for (const Patches::Field &field : patches.fields)
    fits = fits && field.values.size() == patches.nodes.size() * field.n_components;
  if (!fits)
    throw ComputationError("The nodes and fields to be written do not fit their cells.");
}

/// Copies the cell that starts at this node. The rows of a deal.II patch hold the components of the
/// fields, and then the coordinates.
template <int dim>
void copy_cell(const Patches &patches, std::size_t first_node, DataOutBase::Patch<dim, 3> &patch) {
  const std::size_t n_nodes = patch.data.n_cols();
  unsigned row = 0;
  for (const Patches::Field &field : patches.fields)
    for (unsigned c = 0; c < field.n_components; ++c, ++row)
      for (std::size_t i = 0; i < n_nodes; ++i)
        patch.data(row, i) = field.values[(first_node + i) * field.n_components + c];
  for (unsigned c = 0; c < 3; ++c, ++row)
    for (std::size_t i = 0; i < n_nodes; ++i)
      patch.data(row, i) = static_cast<float>(patches.nodes[first_node + i][c]);
}

/// All cells go into one Piece element, as meshio drops the cells of all but the last.
template <int dim>
void write_cells(std::ostream &out, const Patches &patches, bool linear_cells) {
  const std::size_t nodes_per_cell = dealii::Utilities::fixed_power<dim>(patches.degree + 1);
  check_sizes(patches, nodes_per_cell);
  const DataNames names(patches);

  std::vector<DataOutBase::Patch<dim, 3>> cells(patches.nodes.size() / nodes_per_cell);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    cells[i].reference_cell = dealii::ReferenceCells::get_hypercube<dim>();
    cells[i].n_subdivisions = patches.degree;
    cells[i].points_are_available = true;
    cells[i].data.reinit(names.components.size() + 3, nodes_per_cell);
    copy_cell(patches, i * nodes_per_cell, cells[i]);
  }
  DataOutBase::write_vtu(cells, names.components, names.vectors,
                         vtk_flags(!linear_cells && patches.degree > 1), out);
}

/// deal.II writes single precision only, so the arrays that need more are replaced in its text.
std::string with_precise_arrays(std::string text, const Patches &patches, bool has_values) {
  for (const Patches::Field &field : patches.fields) {
    if (!field.precise_values)
      continue;
    const std::size_t start = text.find(concat("\"Float32\" Name=\"", field.name, '"'));
    require(start != std::string::npos, "a field's array in deal.II's text");
    std::ostringstream array;
    array << "\"Float64\"" << std::setprecision(15);
    if (has_values) {
      array << " Name=\"" << field.name << "\" format=\"ascii\">\n";
      for (const double value : field.precise_values.value())
        array << value << '\n';
    }
    text.replace(start, has_values ? text.find("</DataArray>", start) - start : array.str().size(),
                 array.str());
  }
  return text;
}

} // namespace

void write_vtu(const std::filesystem::path &path, const Patches &patches, bool linear_cells) {
  OutputFile file(path);
  FileBuffer buffer(file);
  std::ostream out(&buffer);
  try {
    if (patches.shape == Patches::Shape::hexahedron)
      write_cells<3>(out, patches, linear_cells);
    else if (std::none_of(
                 patches.fields.begin(), patches.fields.end(),
                 [](const Patches::Field &field) { return field.precise_values.has_value(); }))
      write_cells<2>(out, patches, linear_cells);
    else {
      std::ostringstream text;
      write_cells<2>(text, patches, linear_cells);
      out << with_precise_arrays(text.str(), patches, true);
    }
    buffer.finish();
  } catch (...) {
    std::error_code ignored;
    remove(path, ignored);
    throw;
  }
}

std::string pvtu_text(const Patches &patches, const std::vector<std::string> &pieces) {
  const DataNames names(patches);
  std::ostringstream record;
  DataOutBase::write_pvtu_record(record, pieces, names.components, names.vectors, vtk_flags(false));
  std::string text = with_precise_arrays(record.str(), patches, false);
  // deal.II marks no vector as the one that ParaView's filters take by default.
  const std::string tag = "<PPointData";
  if (const std::size_t at = text.find(tag); at != std::string::npos && !names.vectors.empty())
    text.insert(at + tag.size(), concat(" Vectors=\"", std::get<2>(names.vectors[0]), "\""));
  return text;
}

std::vector<std::string> pvtu_pieces(const std::string &text) {
  const std::string start = "<Piece Source=\"";
  std::vector<std::string> pieces;
  for (std::size_t at = text.find(start); at != std::string::npos; at = text.find(start, at)) {
    at += start.size();
    pieces.push_back(text.substr(at, text.find('"', at) - at));
  }
  return pieces;
}

std::string pvd_text(const std::vector<std::pair<double, std::string>> &steps) {
  std::ostringstream text;
  if (!steps.empty())
    DataOutBase::write_pvd_record(text, steps);
  return text.str();
}

std::string pvd_text(const RunRecords &records, const std::string &name) {
  std::vector<std::pair<double, std::string>> steps;
  for (const RunRecord &record : records)
    if (const auto file = record.solution.find(name); file != record.solution.end())
      steps.emplace_back(static_cast<double>(record.run), file->second);
  return pvd_text(steps);
}

} // namespace surflow
