#include "run_record.h"

#include <cmath>
#include <tuple>

namespace surflow {
namespace {

auto series_of(const RunRecord &record) {
  return std::tie(record.method, record.formulation, record.degree, record.sweep);
}

} // namespace

std::map<std::string, double> error_measures(const RunResult &result) {
  std::map<std::string, double> measures = result.errors;
  if (!measures.empty())
    for (const char *name : {"divergence_l2", "normal_velocity_l2"})
      if (const auto norm = result.norms.find(name); norm != result.norms.end())
        measures.insert(*norm);
  return measures;
}

void compute_orders(RunRecords &records) {
  std::map<decltype(series_of(records[0])), std::map<unsigned, const RunRecord *>> on_fixed_meshes;
  for (const RunRecord &record : records)
    if (!record.accuracy)
      on_fixed_meshes[series_of(record)].emplace(record.refinements, &record);
  for (RunRecord &fine : records) {
    fine.orders.clear();
    const auto &series = on_fixed_meshes[series_of(fine)];
    const auto own = series.lower_bound(fine.refinements);
    if (own == series.begin())
      continue;
    const RunRecord *coarse = std::prev(own)->second;
    std::map<std::string, double> coarse_errors = error_measures(*coarse);
    for (const auto &[name, error] : error_measures(fine)) {
      const double order =
          std::log2(coarse_errors[name] / error) / (fine.refinements - coarse->refinements);
      if (std::isfinite(order)) // a missing or vanishing error has none
        fine.orders[name] = order;
    }
  }
}

} // namespace surflow
