#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/output/result_text.h>

#include "run_record.h"

#include <nlohmann/json.hpp>

#include <cmath>

namespace surflow {
namespace {

using Json = nlohmann::ordered_json;

enum class Empty { keep, omit };

// The keys of each object, listed once for both writing and reading.

template <class Visit>
void visit_members(RunResult::Mesh &mesh, const Visit &visit) {
  visit("cells", mesh.cells);
  visit("h", mesh.h);
  visit("h_surface", mesh.h_surface);
}

template <class Visit>
void visit_members(RunResult::Surface &surface, const Visit &visit) {
  visit("area", surface.area);
  visit("components", surface.components);
  visit("genus", surface.genus);
  visit("rims", surface.rims);
  visit("smoothing_length", surface.smoothing_length, Empty::omit);
  visit("unit", surface.unit, Empty::omit);
}

template <class Visit>
void visit_members(RunResult::Solver &solver, const Visit &visit) {
  visit("type", solver.type);
  visit("iterations", solver.iterations);
  visit("residual", solver.residual);
}

template <class Visit>
void visit_members(RunResult::Vortex &vortex, const Visit &visit) {
  visit("position", vortex.position);
  visit("vorticity", vortex.vorticity);
}

template <class Visit>
void visit_members(RunResult::ReferencePoint &point, const Visit &visit) {
  visit("position", point.position);
  visit("gaussian_curvature", point.gaussian_curvature);
  visit("weingarten_trace", point.weingarten_trace);
  visit("vortex_distance", point.vortex_distance, Empty::omit);
}

template <class Visit>
void visit_members(RunResult::Accuracy &accuracy, const Visit &visit) {
  visit("requested", accuracy.requested);
  visit("reached", accuracy.reached);
  visit("cycles", accuracy.cycles);
  visit("until", accuracy.until, Empty::omit);
}

template <class Visit>
void visit_members(RunResult::Probe &probe, const Visit &visit) {
  visit("position", probe.position);
  visit("velocity", probe.velocity);
  visit("pressure", probe.pressure);
  visit("vorticity", probe.vorticity);
  visit("species", probe.species, Empty::omit);
}

template <class Visit>
void visit_members(RunResult::Boundary &boundary, const Visit &visit) {
  visit("length", boundary.length);
  visit("flux", boundary.flux);
  visit("force", boundary.force);
  visit("torque", boundary.torque);
  visit("estimate", boundary.estimate, Empty::omit);
}

template <class Visit>
void visit_members(RunResult::Time &time, const Visit &visit) {
  visit("end", time.end);
  visit("steps", time.steps);
  visit("history", time.history);
  visit("unresolved", time.unresolved);
  visit("meshes", time.meshes, Empty::omit);
  visit("most_unknowns", time.most_unknowns, Empty::omit);
}

template <class Visit>
void visit_members(RunResult::WarningCode &warning, const Visit &visit) {
  visit("code", warning.code);
  visit("subject", warning.subject);
}

template <class Visit>
void visit_members(RunRecord &record, const Visit &visit) {
  visit("run", record.run);
  visit("method", record.method);
  visit("formulation", record.formulation);
  visit("degree", record.degree);
  visit("refinements", record.refinements);
  visit("sweep", record.sweep);
  visit("mesh", record.mesh);
  visit("unknowns", record.unknowns);
  visit("unknowns_total", record.unknowns_total);
  visit("nonzeros", record.nonzeros);
  visit("surface", record.surface);
  visit("solver", record.solver, Empty::omit);
  visit("time", record.time, Empty::omit);
  visit("norms", record.norms, Empty::omit);
  visit("estimate", record.estimate, Empty::omit);
  visit("accuracy", record.accuracy, Empty::omit);
  visit("power", record.power, Empty::omit);
  visit("probes", record.probes, Empty::omit);
  visit("integrals", record.integrals, Empty::omit);
  visit("boundaries", record.boundaries, Empty::omit);
  visit("errors", record.errors, Empty::omit);
  visit("orders", record.orders, Empty::omit);
  visit("weights", record.weights, Empty::omit);
  visit("removed_force_l2", record.removed_force_l2, Empty::omit);
  visit("vortices", record.vortices);
  visit("reference_point", record.reference_point, Empty::omit);
  visit("warnings", record.warnings);
  visit("warning_codes", record.warning_codes);
  visit("solution", record.solution, Empty::omit);
  visit("seconds", record.seconds);
  visit("peak_memory_bytes", record.peak_memory_bytes);
}

/// Types that are not objects of ours and hold none.
template <class T>
constexpr bool is_plain = std::is_constructible_v<Json, T>;

struct Writer {
  Json &object;

  template <class T>
  void operator()(const char *key, T &value, Empty empty = Empty::keep) const {
    Json json = write(value);
    if (empty == Empty::keep || !json.empty())
      object[key] = std::move(json);
  }

  template <class T>
  static Json write(T &value) {
    if constexpr (is_plain<T>) {
      return value;
    } else {
      Json json;
      visit_members(value, Writer{json});
      return json;
    }
  }
  template <class T>
  static Json write(std::optional<T> &value) {
    return value ? write(*value) : Json();
  }
  template <class T>
  static Json write(std::vector<T> &items) {
    Json json = Json::array();
    for (T &item : items)
      json.push_back(write(item));
    return json;
  }

  template <class T>
  static Json write(std::map<std::string, T> &items) {
    Json json = Json::object();
    for (auto &[name, item] : items)
      json[name] = write(item);
    return json;
  }
};

struct Reader {
  const Json &object;

  template <class T>
  void operator()(const char *key, T &value, Empty /*empty*/ = Empty::keep) const {
    if (object.contains(key))
      read(object[key], value);
  }

  template <class T>
  static void read(const Json &json, T &value) {
    if constexpr (is_plain<T>)
      json.get_to(value);
    else
      visit_members(value, Reader{json});
  }
  template <class T>
  static void read(const Json &json, std::optional<T> &value) {
    read(json, value.emplace(T{}));
  }
  template <class T>
  static void read(const Json &json, std::vector<T> &items) {
    for (const Json &item : json)
      read(item, items.emplace_back());
  }

  template <class T>
  static void read(const Json &json, std::map<std::string, T> &items) {
    for (const auto &item : json.items())
      read(item.value(), items[item.key()]);
  }
};

void require_finite(const Json &json, const std::string &place) {
  if (json.is_number_float() && !std::isfinite(json.get<double>()))
    throw ComputationError(concat(place, " is not a finite number, so the run has no result."));
  if (json.is_structured())
    for (const auto &item : json.items())
      require_finite(item.value(), place + "/" + item.key());
}

} // namespace

std::string results_json(const RunRecords &records, bool complete, const RunFailures &failures) {
  Json runs = Json::array();
  for (RunRecord record : records) {
    runs.push_back(Writer::write(record));
    require_finite(runs.back(), concat("run ", record.run));
  }
  Json all = {{"format", 1}, {"complete", complete}, {"runs", std::move(runs)}};
  for (const auto &[run, description, sweep, message] : failures)
    all["failures"].push_back(
        {{"run", run}, {"description", description}, {"sweep", sweep}, {"message", message}});
  return all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string result_text(const RunResult &result) {
  return results_json({{result, 1}}, true);
}

RunRecords parse_results_json(const std::string &text) {
  RunRecords records;
  Reader::read(Json::parse(text).at("runs"), records);
  return records;
}

} // namespace surflow
