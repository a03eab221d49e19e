#include "run_record.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

namespace surflow {
namespace {

std::string cell(const std::string &text) {
  if (text.find_first_of(",\"\r\n") == std::string::npos)
    return text;
  std::string quoted = "\"";
  for (const char letter : text)
    quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

/// The shortest text that reads back as the same number.
template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
std::string cell(Number number) {
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), number).ptr};
}

struct Row {
  std::vector<std::pair<std::string, std::string>> cells;

  template <class T>
  void add(const std::string &column, const T &value) {
    cells.emplace_back(column, cell(value));
  }
  void add(const std::string &column, const std::optional<double> &value) {
    if (value)
      add(column, *value);
  }
  void add(const std::string &prefix, const std::map<std::string, double> &values) {
    for (const auto &[name, value] : values)
      add(prefix + name, value);
  }
};

void add_observations(const RunResult &result, Row &row) {
  row.add("power_", result.power);
  for (std::size_t i = 0; i < result.probes.size(); ++i) {
    const auto &[position, u, pressure, vorticity, species] = result.probes[i];
    const std::string prefix = "probe_" + std::to_string(i + 1) + "_";
    row.add(prefix, std::map<std::string, double>{{"ux", u[0]},
                                                  {"uy", u[1]},
                                                  {"uz", u[2]},
                                                  {"pressure", pressure},
                                                  {"vorticity", vorticity}});
    row.add(prefix, species);
  }
  row.add("integral_", result.integrals);
  for (const auto &[name, boundary] : result.boundaries) {
    const std::string prefix = "boundary_" + name + "_";
    row.add(prefix + "flux", boundary.flux);
    for (const auto &[what, vector] :
         {std::pair("force_", boundary.force), {"torque_", boundary.torque}})
      for (unsigned axis = 0; axis < 3; ++axis)
        row.add(prefix + what + "xyz"[axis], vector[axis]);
    row.add(prefix + "estimate_", boundary.estimate);
  }
}

Row make_row(const RunRecord &record) {
  Row row;
  row.add("run", record.run);
  row.add("method", record.method);
  row.add("formulation", record.formulation);
  row.add("degree", record.degree);
  row.add("refinements", record.refinements);
  row.add("sweep_", record.sweep);
  row.add("cells", record.mesh.cells);
  row.add("h", record.mesh.h);
  row.add("h_surface", record.mesh.h_surface);
  row.add("unknowns", record.unknowns);
  row.add("unknowns_total", record.unknowns_total);
  row.add("nonzeros", record.nonzeros);
  row.add("area", record.surface.area);
  row.add("components", record.surface.components);
  row.add("genus", record.surface.genus);
  row.add("rims", record.surface.rims);
  if (record.solver) {
    row.add("solver", record.solver->type);
    row.add("iterations", record.solver->iterations);
    row.add("residual", record.solver->residual);
    row.add("vortices", record.vortices.size());
  }
  if (record.time) {
    row.add("time_end", record.time->end);
    row.add("time_steps", record.time->steps);
    row.add("unresolved_", record.time->unresolved);
  }
  row.add("norm_", record.norms);
  row.add("estimate_", record.estimate);
  if (record.accuracy) {
    row.add("accuracy_requested", record.accuracy->requested);
    row.add("accuracy_reached", static_cast<int>(record.accuracy->reached));
    row.add("accuracy_cycles", record.accuracy->cycles);
    row.add("accuracy_until", record.accuracy->until);
  }
  add_observations(record, row);
  row.add("error_", record.errors);
  row.add("order_", record.orders);
  row.add("weight_", record.weights);
  row.add("removed_force_l2", record.removed_force_l2);
  if (record.reference_point) {
    row.add("gaussian_curvature", record.reference_point->gaussian_curvature);
    row.add("weingarten_trace", record.reference_point->weingarten_trace);
    row.add("vortex_distance", record.reference_point->vortex_distance);
  }
  row.add("warnings", record.warnings.size());
  row.add("seconds_", record.seconds);
  row.add("peak_memory_bytes", record.peak_memory_bytes);
  return row;
}

/// The columns of all rows. One that earlier rows lack follows its neighbour to the left.
std::vector<std::string> merged_columns(const std::vector<Row> &rows) {
  std::vector<std::string> columns;
  for (const Row &row : rows) {
    auto next = columns.begin();
    for (const auto &entry : row.cells) {
      const auto found = std::find(columns.begin(), columns.end(), entry.first);
      next = (found == columns.end() ? columns.insert(next, entry.first) : found) + 1;
    }
  }
  return columns;
}

} // namespace

std::string history_lines(double time, double step, const RunResult &state,
                          const std::map<std::string, double> &unresolved, std::string &header) {
  Row row;
  row.add("t", time);
  row.add("step_size", step);
  row.add("norm_", state.norms);
  add_observations(state, row);
  row.add("unresolved_", unresolved);
  const std::size_t n_first = row.cells.size();
  row.add("cells", state.mesh.cells);
  row.add("estimate_", state.estimate);

  const bool is_new = header.empty();
  std::string columns;
  std::string line;
  for (std::size_t i = 0; i < row.cells.size(); ++i) {
    const std::string longer = concat(columns, i > 0 ? "," : "", cell(row.cells[i].first));
    if (!is_new && i >= n_first && header.compare(0, longer.size(), longer) != 0)
      break;
    columns = longer;
    line += concat(i > 0 ? "," : "", row.cells[i].second);
  }
  if (is_new)
    return concat(header = columns, '\n', line, '\n');
  // An estimate may have ended before the run.
  if (header.compare(0, columns.size(), columns) == 0)
    for (const char letter : header.substr(columns.size()))
      line += letter == ',' ? ",nan" : "";
  return line + '\n';
}

std::string results_csv(const RunRecords &records) {
  std::vector<Row> rows(records.size());
  std::transform(records.begin(), records.end(), rows.begin(), make_row);
  const std::vector<std::string> columns = merged_columns(rows);

  std::string text;
  const auto add_line = [&](const auto &cell_of) {
    for (const std::string &column : columns)
      text.append(cell_of(column)).push_back(&column == &columns.back() ? '\n' : ',');
  };
  add_line([](const std::string &column) { return cell(column); });
  for (const Row &row : rows) {
    std::map<std::string, std::string> cells(row.cells.begin(), row.cells.end());
    // pandas and pgfplots both take "nan" for a gap.
    add_line([&](const std::string &column) { return cells.emplace(column, "nan").first->second; });
  }
  return text;
}

} // namespace surflow
