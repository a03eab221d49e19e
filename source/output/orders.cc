#include "run_record.h"

#include <cmath>

namespace surflow {
namespace {

const RunRecord *next_coarser(const RunRecord &fine, const RunRecords &records) {
  const RunRecord *found = nullptr;
  for (const RunRecord &other : records)
    if (other.method == fine.method && other.formulation == fine.formulation &&
        other.degree == fine.degree && other.sweep == fine.sweep && !other.accuracy &&
        other.refinements < fine.refinements &&
        (found == nullptr || other.refinements > found->refinements))
      found = &other;
  return found;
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
  for (RunRecord &fine : records) {
    fine.orders.clear();
    const RunRecord *coarse = next_coarser(fine, records);
    if (coarse == nullptr)
      continue;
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
