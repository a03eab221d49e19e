#include "vtk_files.h"

#include <surflow/base/errors.h>
#include <surflow/base/text.h>

#include "file.h"
#include "vtk_node_order.h"

#include <algorithm>
#include <cstdint>

namespace surflow {
namespace {

static_assert(sizeof(Point) == 3 * sizeof(double));

/// ` name="value"`, with the value as XML text.
template <class T>
std::string attribute(const std::string &name, const T &value) {
  std::string text = " " + name + "=\"";
  for (const char letter : concat(value))
    text += letter == '&' || letter == '<' || letter == '"' ? concat("&#", int(letter), ";")
                                                            : std::string(1, letter);
  return text + '"';
}

std::string file_start(const std::string &type) {
  const bool little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
  return concat("<?xml version=\"1.0\"?>\n<VTKFile", attribute("type", type),
                attribute("version", "1.0"),
                attribute("byte_order", little_endian ? "LittleEndian" : "BigEndian"),
                attribute("header_type", "UInt64"), ">\n");
}

std::string array_attributes(const char *type, const std::string &name, unsigned n_components) {
  return attribute("type", type) + attribute("Name", name) +
         attribute("NumberOfComponents", n_components);
}

/// Makes the first field of three components the one that ParaView's filters take by default.
std::string default_vectors(const Patches &patches) {
  for (const Patches::Field &field : patches.fields)
    if (field.n_components == 3)
      return attribute("Vectors", field.name);
  return "";
}

/// VTK's linear cells for degree 1, and otherwise its Lagrange cells.
std::uint8_t cell_type(const Patches &patches) {
  const bool is_linear = patches.degree == 1;
  if (patches.shape == Patches::Shape::triangle)
    return is_linear ? 5 : 69;
  if (patches.shape == Patches::Shape::quadrilateral)
    return is_linear ? 9 : 70;
  return is_linear ? 12 : 72;
}

void check_sizes(const Patches &patches, std::size_t nodes_per_cell) {
  bool fits = patches.degree > 0 && patches.nodes.size() % nodes_per_cell == 0;
  for (const Patches::Field &field : patches.fields)
    fits = fits && field.values.size() == patches.nodes.size() * field.n_components;
  if (!fits)
    throw ComputationError("The nodes and fields to be written do not fit their cells.");
}

std::string vtu_header(const Patches &patches, std::size_t n_cells) {
  const std::size_t n_nodes = patches.nodes.size();
  std::string text =
      concat(file_start("UnstructuredGrid"), "<UnstructuredGrid>\n<Piece",
             attribute("NumberOfPoints", n_nodes), attribute("NumberOfCells", n_cells), ">\n");
  std::size_t offset = 0;
  const auto declare = [&](const std::string &attributes, std::size_t n_bytes) {
    text += concat("  <DataArray", attributes, attribute("format", "appended"),
                   attribute("offset", offset), "/>\n");
    offset += sizeof(std::uint64_t) + n_bytes;
  };
  text += "<Points>\n";
  declare(array_attributes("Float64", "points", 3), n_nodes * sizeof(Point));
  text += "</Points>\n<PointData" + default_vectors(patches) + ">\n";
  for (const Patches::Field &field : patches.fields)
    declare(array_attributes("Float32", field.name, field.n_components),
            field.values.size() * sizeof(float));
  text += "</PointData>\n<Cells>\n";
  declare(array_attributes("Int64", "connectivity", 1), n_nodes * sizeof(std::int64_t));
  declare(array_attributes("Int64", "offsets", 1), n_cells * sizeof(std::int64_t));
  declare(array_attributes("UInt8", "types", 1), n_cells);
  return text + "</Cells>\n</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";
}

void write_length(OutputFile &file, std::uint64_t n_bytes) {
  file.write_binary(std::vector{n_bytes});
}

template <class T>
void write_array(OutputFile &file, const std::vector<T> &items) {
  write_length(file, items.size() * sizeof(T));
  file.write_binary(items);
}

/// Writes value(cell, 0), ..., value(cell, per_cell - 1) for each cell, without storing them all.
template <class T, class Value>
void write_per_cell(OutputFile &file, std::size_t n_cells, std::size_t per_cell,
                    const Value &value) {
  write_length(file, n_cells * per_cell * sizeof(T));
  std::vector<T> buffer;
  for (std::size_t cell = 0; cell < n_cells; ++cell) {
    for (std::size_t i = 0; i < per_cell; ++i)
      buffer.push_back(static_cast<T>(value(cell, i)));
    if (buffer.size() >= 32768 || cell + 1 == n_cells) {
      file.write_binary(buffer);
      buffer.clear();
    }
  }
}

void write_contents(OutputFile &file, const Patches &patches) {
  const std::vector<unsigned> order = vtk_node_order(patches.shape, std::max(patches.degree, 1U));
  check_sizes(patches, order.size());
  const std::size_t n_cells = patches.nodes.size() / order.size();

  file.write(vtu_header(patches, n_cells));
  write_array(file, patches.nodes);
  for (const Patches::Field &field : patches.fields)
    write_array(file, field.values);
  write_per_cell<std::int64_t>(file, n_cells, order.size(),
                               [&](auto cell, auto i) { return cell * order.size() + order[i]; });
  write_per_cell<std::int64_t>(file, n_cells, 1,
                               [&](auto cell, auto) { return (cell + 1) * order.size(); });
  write_array(file, std::vector<std::uint8_t>(n_cells, cell_type(patches)));
  file.write("\n</AppendedData>\n</VTKFile>\n");
}

} // namespace

void write_vtu(const std::filesystem::path &path, const Patches &patches) {
  OutputFile file(path);
  try {
    write_contents(file, patches);
    file.close();
  } catch (const ComputationError &) {
    std::error_code ignored;
    remove(path, ignored);
    throw;
  }
}

std::string pvtu_text(const Patches &patches, const std::vector<std::string> &pieces) {
  std::string text =
      concat(file_start("PUnstructuredGrid"), "<PUnstructuredGrid GhostLevel=\"0\">\n<PPoints>\n",
             "  <PDataArray", array_attributes("Float64", "points", 3), "/>\n</PPoints>\n",
             "<PPointData", default_vectors(patches), ">\n");
  for (const Patches::Field &field : patches.fields)
    text += concat("  <PDataArray", array_attributes("Float32", field.name, field.n_components),
                   "/>\n");
  text += "</PPointData>\n";
  for (const std::string &piece : pieces)
    text += concat("<Piece", attribute("Source", piece), "/>\n");
  return text + "</PUnstructuredGrid>\n</VTKFile>\n";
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

bool has_solutions(const RunRecords &records) {
  return std::any_of(records.begin(), records.end(),
                     [](const RunRecord &record) { return !record.solution.empty(); });
}

std::string pvd_text(const RunRecords &records) {
  std::string text = file_start("Collection") + "<Collection>\n";
  for (const RunRecord &record : records)
    for (const auto &[name, file] : record.solution)
      text += concat("  <DataSet", attribute("timestep", record.run),
                     attribute("part", name == "surface" ? 0 : 1), attribute("name", name),
                     attribute("file", file), "/>\n");
  return text + "</Collection>\n</VTKFile>\n";
}

} // namespace surflow
