#include <surflow/base/text.h>

#include "run_record.h"
#include "text_table.h"

#include <algorithm>
#include <cmath>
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

std::set<std::string> species_in(const RunRecords &records) {
  std::set<std::string> names;
  for (Run run : records)
    if (run.time)
      for (const auto &part : run.time->unresolved)
        names.insert(part.first);
  names.erase("velocity");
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
  table.add("its estimate",
            [](Run run) { return entry(run.estimate, "velocity_l2", small_number); });
  add("velocity H1", "velocity_h1");
  add("pressure L2", "pressure_l2");
  add("pressure H1", "pressure_h1");
  add("div u L2", "divergence_l2");
  add("u.n L2", "normal_velocity_l2");
  for (const std::string &name : species_in(records))
    add(name + " L2", name + "_l2");
  return table;
}

/// What the solver's tolerance and round-off leave of a zero, beside a number of this scale.
double without_round_off(double value, double scale) {
  return std::abs(value) < 1e-9 * scale ? 0 : value;
}

/// Seven digits, or 0 for round-off.
std::string beside(double scale, double value) {
  return without_round_off(value, scale) == 0 ? "0" : seven_digits(value);
}

std::string vector_text(const std::array<double, 3> &v, double scale) {
  return concat("(", without_round_off(v[0], scale), ", ", without_round_off(v[1], scale), ", ",
                without_round_off(v[2], scale), ")");
}

double value_in(const Numbers &numbers, const std::string &name) {
  const auto found = numbers.find(name);
  return found == numbers.end() ? 0 : found->second;
}

/// Typical values of a run's fields.
struct Scales {
  explicit Scales(Run run)
      : length(std::sqrt(run.surface.area / (4 * M_PI))),
        speed(value_in(run.norms, "velocity_max")),
        power(value_in(run.power, "viscous") + value_in(run.power, "friction")),
        pressure(std::max(value_in(run.norms, "pressure_l2") / length,
                          speed > 0 ? power / (speed * length) : 0)) {}

  double length;
  double speed;
  double power;
  double pressure;
};

/// A norm with the estimate of its error. One below its error is not known to differ from zero.
std::string with_error(Run run, const std::string &name, double scale) {
  const double norm = value_in(run.norms, name);
  if (run.estimate.count(name) == 0)
    return beside(scale, norm);
  const double error = run.estimate.at(name);
  return concat(norm <= error ? "0" : beside(scale, norm), " +- ", std::scientific,
                std::setprecision(1), error);
}

RunTable flow_table(const RunRecords &records) {
  const bool is_in_time = !records.empty() && records[0].time;
  RunTable table(is_in_time ? "The flow at the end, with L2 norms and their estimated errors"
                            : "The flow, with L2 norms and their estimated errors",
                 records);
  table.add("velocity", [](Run run) { return with_error(run, "velocity_l2", 0); });
  table.add("pressure", [](Run run) {
    const Scales scales(run);
    return with_error(run, "pressure_l2", scales.pressure * scales.length);
  });
  for (const std::string &name : species_in(records))
    table.add(name, [&](Run run) {
      return run.norms.count(name + "_l2") > 0 ? with_error(run, name + "_l2", 0) : "";
    });
  table.add("largest speed", [](Run run) { return beside(0, Scales(run).speed); });
  table.add("vortices", [](Run run) { return concat(run.vortices.size()); });
  table.add("area", [](Run run) { return seven_digits(run.surface.area); });
  table.add("accuracy", [](Run run) -> std::string {
    if (!run.accuracy)
      return "";
    return concat(run.accuracy->requested, run.accuracy->reached ? " reached" : " MISSED");
  });
  return table;
}

RunTable power_table(const RunRecords &records) {
  RunTable table("Power", records);
  table.add("put in by the force",
            [](Run run) { return beside(Scales(run).power, value_in(run.power, "force")); });
  std::set<std::string> of_terms;
  for (const RunRecord &run : records)
    for (const auto &[name, power] : run.power)
      of_terms.insert(name);
  for (const char *name : {"force", "boundaries", "viscous", "friction"})
    of_terms.erase(name);
  for (const std::string &name : of_terms) {
    std::string title = "by the " + name;
    std::replace(title.begin(), title.end(), '_', ' ');
    table.add(title, [&](Run run) { return entry(run.power, name, seven_digits); });
  }
  table.add("by the rims", [](Run run) { return entry(run.power, "boundaries", seven_digits); });
  // A loss is a sum of squares, so its round-off is squared too.
  const auto add_loss = [&](const std::string &title, const std::string &name) {
    table.add(title,
              [&](Run run) { return beside(1e-9 * Scales(run).power, value_in(run.power, name)); });
  };
  add_loss("lost to viscosity", "viscous");
  add_loss("lost to friction", "friction");
  return table;
}

RunTable probe_table(const RunRecords &records, std::size_t index) {
  RunTable table(concat("Probe ", index + 1), records);
  table.add("position", [&](Run run) {
    return vector_text(run.probes.at(index).position, Scales(run).length);
  });
  table.add("velocity",
            [&](Run run) { return vector_text(run.probes.at(index).velocity, Scales(run).speed); });
  table.add("pressure",
            [&](Run run) { return beside(Scales(run).pressure, run.probes.at(index).pressure); });
  table.add("vorticity", [&](Run run) {
    const Scales scales(run);
    return beside(scales.speed / scales.length, run.probes.at(index).vorticity);
  });
  for (const std::string &name : species_in(records))
    table.add(name,
              [&](Run run) { return entry(run.probes.at(index).species, name, seven_digits); });
  return table;
}

RunTable boundary_table(const RunRecords &records, const std::string &name) {
  RunTable table("The film's action on the boundary " + name, records);
  const auto add =
      [&](const std::string &what,
          const std::function<std::string(const RunResult::Boundary &, const Scales &)> &value) {
        table.add(what, [&](Run run) {
          const auto found = run.boundaries.find(name);
          if (found == run.boundaries.end())
            return std::string();
          const auto error = found->second.estimate.find(what);
          return concat(value(found->second, Scales(run)),
                        error == found->second.estimate.end()
                            ? ""
                            : concat(" +- ", std::scientific, std::setprecision(1), error->second));
        });
      };
  add("force", [](auto &rim, const Scales &scales) {
    return vector_text(rim.force, scales.pressure * rim.length);
  });
  add("torque", [](auto &rim, const Scales &scales) {
    return vector_text(rim.torque, scales.pressure * rim.length * scales.length);
  });
  add("flux",
      [](auto &rim, const Scales &scales) { return beside(scales.speed * rim.length, rim.flux); });
  return table;
}

RunTable integral_table(const RunRecords &records) {
  RunTable table("Integrals", records);
  for (const std::string &name : names_in(records, &RunResult::integrals))
    table.add(name, [&](Run run) { return entry(run.integrals, name, seven_digits); });
  return table;
}

RunTable reference_point_table(const RunRecords &records) {
  RunTable table("At the reference point", records);
  table.add("Gaussian curvature", [](Run run) {
    return run.reference_point
               ? beside(4 * M_PI / run.surface.area, run.reference_point->gaussian_curvature)
               : "";
  });
  table.add("Weingarten trace", [](Run run) {
    return run.reference_point
               ? beside(1 / Scales(run).length, run.reference_point->weingarten_trace)
               : "";
  });
  table.add("vortex distance", [](Run run) -> std::string {
    if (!run.reference_point || !run.solver)
      return "";
    const std::optional<double> &distance = run.reference_point->vortex_distance;
    return distance ? digits(*distance, 10) : "no vortex";
  });
  return table;
}

std::string costs(const RunRecords &records) {
  double seconds = 0;
  std::uint64_t bytes = 0;
  for (Run run : records) {
    seconds += value_in(run.seconds, "total");
    bytes = std::max(bytes, run.peak_memory_bytes);
  }
  return concat("This took ", fixed(seconds, 1), " s and ",
                fixed(1e-6 * static_cast<double>(bytes), 0), " MB.");
}

} // namespace

std::vector<std::string> summary_tables(RunRecords records) {
  std::stable_sort(records.begin(), records.end(), [](Run a, Run b) {
    return std::tie(a.method, a.formulation) < std::tie(b.method, b.formulation);
  });
  RunRecords counted;
  RunRecords solved;
  RunRecords without_errors;
  RunRecords with_errors;
  for (Run run : records) {
    (run.solver ? solved : counted).push_back(run);
    if (run.solver)
      (run.errors.empty() ? without_errors : with_errors).push_back(run);
  }

  std::vector<std::string> lines;
  const auto append = [&](const RunTable &table) {
    for (std::string &line : table.lines())
      lines.push_back(std::move(line));
  };
  append(count_table(counted));
  append(flow_table(without_errors));
  if (std::any_of(solved.begin(), solved.end(),
                  [](Run run) { return run.surface.smoothing_length && !run.estimate.empty(); }))
    lines.insert(
        lines.end(),
        {"  These errors are those on the smoothed surface. To see what smoothing itself changes,",
         "  sweep a constant that sets Surface/Smoothing length."});
  append(error_table(with_errors));
  append(reference_point_table(records));
  for (std::size_t i = 0; !solved.empty() && i < solved[0].probes.size(); ++i)
    append(probe_table(solved, i));
  if (!solved.empty())
    for (const auto &boundary : solved[0].boundaries)
      append(boundary_table(solved, boundary.first));
  append(integral_table(solved));
  append(power_table(without_errors));
  lines.insert(lines.end(), {"", costs(records)});
  return lines;
}

} // namespace surflow
