#include <surflow/discretization/discretization.h>
#include <surflow/discretization/scattered.h>

namespace surflow {

namespace {

template <typename T>
void prefetch_all(const std::vector<T> &values) {
  constexpr std::size_t cache_line = 64;
  const auto *bytes = reinterpret_cast<const char *>(values.data());
  for (std::size_t i = 0; i < values.size() * sizeof(T); i += cache_line)
    __builtin_prefetch(bytes + i);
}

} // namespace

void SurfaceQuadrature::prefetch(unsigned group) const {
  if (!keep || group >= groups.size())
    return;
  // These are read in strides that the processor does not predict.
  const PointGroup &kept = groups[group];
  prefetch_all(kept.weight);
  prefetch_all(kept.triangular_step);
  prefetch_all(kept.step);
  prefetch_all(kept.reference);
}

const PointGroup &SurfaceQuadrature::select(unsigned group) {
  PointGroup &slot = groups[keep ? group : 0];
  if (!keep || slot.size() == 0)
    slot = compute(group);
  selection = &slot;
  forget_selection();
  return slot;
}

const Space &Discretization::space(unsigned space_degree) const {
  return spaces.try_emplace(space_degree, *cells, space_degree).first->second;
}

std::shared_ptr<SurfaceQuadrature> Discretization::quadrature(const Rule &rule,
                                                              unsigned needed) const {
  const unsigned n_points = points_per_direction(rule);
  for (const KeptQuadrature &kept : quadratures)
    if (kept.n_points == n_points && (needed & ~kept.geometry) == 0)
      if (std::shared_ptr<SurfaceQuadrature> alive = kept.quadrature.lock())
        return alive;

  const bool keep = rule.purpose != Rule::single_pass;
  std::shared_ptr<SurfaceQuadrature> made = make_quadrature(n_points, needed, keep);
  if (keep)
    quadratures.push_back({n_points, needed, made});
  return made;
}

std::shared_ptr<const Stabilization> Discretization::stabilization(unsigned space_degree) const {
  std::shared_ptr<const Stabilization> shared = stabilizations[space_degree].lock();
  if (!shared)
    stabilizations[space_degree] = shared = make_stabilization(space_degree);
  return shared;
}

std::vector<Jet> evaluate_at_probe(const NodalField &field, const PointGroup &probe) {
  const unsigned cell = probe.cell[0];
  const std::vector<ReferenceJet> reference =
      evaluate_in_cell(field.space->topology.dim, field.space->degree, field.n_components,
                       field.gather(cell / lanes).data(), cell % lanes, probe.reference);
  std::vector<Jet> jets(reference.size());
  for (std::size_t i = 0; i < jets.size(); ++i) {
    const auto &[first, second] = probe.step[i % probe.size()];
    jets[i] = {reference[i].value,
               {dot(first, reference[i].gradient), dot(second, reference[i].gradient)}};
  }
  return jets;
}

} // namespace surflow
