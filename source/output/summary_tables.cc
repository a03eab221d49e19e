#include <surflow/base/text.h>

#include "run_record.h"
#include "text_table.h"

#include <algorithm>
#include <functional>
#include <iomanip>
#include <set>
#include <tuple>

namespace surflow {
namespace {

using Run = const RunRecord &;
using Numbers = std::map<std::string, double>;

std::string fixed(double value, int decimals) {
  return concat(std::fixed, std::setprecision(decimals), value);
}

std::string digits(double value, int n) {
  return concat(std::showpoint, std::setprecision(n), value);
}

std::string shortened(double value) {
  return concat(value);
}

std::string two_decimals(double value) {
  return fixed(value, 2);
}

std::string small_number(double value) {
  return concat(std::scientific, std::setprecision(2), value);
}

std::string seven_digits(double value) {
  return digits(value, 7);
}

std::string entry(const Numbers &numbers, const std::string &name, std::string (*print)(double)) {
  const auto found = numbers.find(name);
  return found == numbers.end() ? "" : print(found->second);
}

std::set<std::string> names_in(const RunRecords &records, Numbers RunResult::*numbers) {
  std::set<std::string> names;
  for (Run run : records)
    for (const auto &number : run.*numbers)
      names.insert(number.first);
  return names;
}

/// A table with a row for each run.
class RunTable {
public:
  RunTable(const std::string &title, const RunRecords &records) : records(records) {
    table.title = title;
    for (Run run : records)
      table.headings.push_back(run.method + ", " + run.formulation);
    for (const std::string &name : names_in(records, &RunResult::sweep))
      add(name, [&](Run run) { return entry(run.sweep, name, shortened); });
    add("k", [](Run run) { return concat(run.degree); });
    add("ref.", [](Run run) { return concat(run.refinements); });
    table.keys.swap(table.values);
  }

  void add(const std::string &title, const std::function<std::string(Run)> &cell) {
    table.values.push_back({title, {}});
    for (Run run : records)
      table.values.back().cells.push_back(cell(run));
  }
  void add_unknowns() {
    add("unknowns", [](Run run) { return concat(run.unknowns); });
  }
  std::vector<std::string> lines() const { return table.lines(); }

private:
  const RunRecords &records;
  TextTable table;
};

RunTable count_table(const RunRecords &records) {
  RunTable table("Counts", records);
  table.add("h", [](Run run) { return digits(run.mesh.h, 4); });
  table.add("h on surface", [](Run run) { return digits(run.mesh.h_surface, 4); });
  table.add("cells", [](Run run) { return concat(run.mesh.cells); });
  table.add_unknowns();
  table.add("all unknowns", [](Run run) { return concat(run.unknowns_total); });
  table.add("nonzeros", [](Run run) { return concat(run.nonzeros); });
  return table;
}

RunTable error_table(const RunRecords &records) {
  const bool has_orders = !names_in(records, &RunResult::orders).empty();
  RunTable table(has_orders ? "Errors, each with its observed order" : "Errors", records);
  table.add_unknowns();
  const auto add = [&](const std::string &title, const std::string &name) {
    table.add(title, [&](Run run) {
      const std::string error = entry(error_measures(run), name, small_number);
      const std::string order = entry(run.orders, name, two_decimals);
      return has_orders && !error.empty() ? concat(error, " ", std::setw(4), order) : error;
    });
  };
  add("velocity L2", "velocity_l2");
  add("velocity H1", "velocity_h1");
  add("pressure L2", "pressure_l2");
  add("pressure H1", "pressure_h1");
  add("div u L2", "divergence_l2");
  add("u.n L2", "normal_velocity_l2");
  return table;
}

RunTable norm_table(const RunRecords &records) {
  RunTable table("Norms of the solution", records);
  table.add_unknowns();
  table.add("velocity L2", [](Run run) { return entry(run.norms, "velocity_l2", seven_digits); });
  table.add("pressure L2", [](Run run) { return entry(run.norms, "pressure_l2", seven_digits); });
  table.add("div u L2", [](Run run) { return entry(run.norms, "divergence_l2", small_number); });
  table.add("u.n L2", [](Run run) { return entry(run.norms, "normal_velocity_l2", small_number); });
  table.add("area", [](Run run) { return seven_digits(run.surface.area); });
  table.add("vortices", [](Run run) { return concat(run.vortices.size()); });
  table.add("removed force L2", [](Run run) {
    return run.removed_force_l2 ? small_number(*run.removed_force_l2) : "";
  });
  return table;
}

RunTable reference_point_table(const RunRecords &records) {
  RunTable table("At the reference point", records);
  table.add("Gaussian curvature", [](Run run) {
    return run.reference_point ? seven_digits(run.reference_point->gaussian_curvature) : "";
  });
  table.add("Weingarten trace", [](Run run) {
    return run.reference_point ? seven_digits(run.reference_point->weingarten_trace) : "";
  });
  table.add("vortex distance", [](Run run) -> std::string {
    if (!run.reference_point || !run.solver)
      return "";
    const std::optional<double> &distance = run.reference_point->vortex_distance;
    return distance ? digits(*distance, 10) : "no vortex";
  });
  return table;
}

RunTable timing_table(const RunRecords &records) {
  RunTable table("Time in seconds", records);
  table.add("run", [](Run run) { return concat(run.run); });
  const auto add_step = [&](const std::string &step) {
    table.add(step, [&](Run run) { return entry(run.seconds, step, two_decimals); });
  };
  add_step("total");
  for (const std::string &step : names_in(records, &RunResult::seconds))
    if (step != "total")
      add_step(step);
  table.add("iterations", [](Run run) { return run.solver ? concat(run.solver->iterations) : ""; });
  table.add("peak MB",
            [](Run run) { return fixed(1e-6 * static_cast<double>(run.peak_memory_bytes), 0); });
  return table;
}

} // namespace

std::vector<std::string> summary_tables(RunRecords records) {
  std::stable_sort(records.begin(), records.end(), [](Run a, Run b) {
    return std::tie(a.method, a.formulation) < std::tie(b.method, b.formulation);
  });
  RunRecords counted;
  RunRecords without_errors;
  RunRecords with_errors;
  for (Run run : records)
    (!run.solver ? counted : run.errors.empty() ? without_errors : with_errors).push_back(run);

  // The results come last, where the terminal still shows them.
  std::vector<std::string> lines;
  for (const RunTable &table :
       {timing_table(records), count_table(counted), norm_table(without_errors),
        error_table(with_errors), reference_point_table(records)})
    for (std::string &line : table.lines())
      lines.push_back(std::move(line));
  return lines;
}

} // namespace surflow
