#include <surflow/discretization/discretization.h>
#include <surflow/discretization/scattered.h>

namespace surflow {

const Space &Discretization::space(const Element &element) const {
  std::shared_ptr<const Space> &kept = spaces[element];
  if (!kept)
    kept = cells->space(element);
  return *kept;
}

template <class Number>
std::shared_ptr<SurfaceQuadrature<Number>> Discretization::quadrature(const Rule &rule,
                                                                      unsigned needed) const {
  const unsigned n_points = points_per_direction(rule);
  auto &quadratures = std::get<InUse<Number>>(in_use).quadratures;
  for (const auto &kept : quadratures)
    if (kept.n_points == n_points && (needed & ~kept.geometry) == 0)
      if (auto alive = kept.quadrature.lock())
        return alive;

  const bool keep = rule.purpose != Rule::single_pass;
  auto made = make_quadrature(n_points, needed, keep, Number());
  if (keep)
    quadratures.push_back({n_points, needed, made});
  return made;
}

template <class Number>
std::shared_ptr<const Stabilization<Number>>
Discretization::stabilization(unsigned space_degree) const {
  auto &kept = std::get<InUse<Number>>(in_use).stabilizations[space_degree];
  auto shared = kept.lock();
  if (!shared)
    kept = shared = make_stabilization(space_degree, Number());
  return shared;
}

template std::shared_ptr<SurfaceQuadrature<double>> Discretization::quadrature(const Rule &,
                                                                               unsigned) const;
template std::shared_ptr<SurfaceQuadrature<float>> Discretization::quadrature(const Rule &,
                                                                              unsigned) const;
template std::shared_ptr<const Stabilization<double>> Discretization::stabilization(unsigned) const;
template std::shared_ptr<const Stabilization<float>> Discretization::stabilization(unsigned) const;

std::vector<Jet> evaluate_at_probe(const NodalField &field, const PointGroup &probe) {
  const unsigned cell = probe.cell[0];
  const Space &space = field.space();
  const std::vector<ReferenceJet> reference =
      evaluate_in_cell(space.mesh.dim, space.degree, space.n_components,
                       field.gather(cell / lanes).data(), cell % lanes, probe.reference);
  std::vector<Jet> jets(reference.size());
  for (std::size_t i = 0; i < jets.size(); ++i) {
    const auto &[first, second] = probe.step[i % probe.size()];
    jets[i] = {reference[i].value,
               {dot(first, reference[i].gradient), dot(second, reference[i].gradient)}};
  }
  return jets;
}

void visit_points(const Discretization &discretization, unsigned rule_degree, unsigned needed,
                  const std::vector<NodalField> &fields,
                  const std::function<void(const PointGroup &, const Jet *)> &visit) {
  const auto quadrature = discretization.quadrature({rule_degree, Rule::single_pass}, needed);
  std::vector<std::vector<Pack>> on_batch(fields.size());
  std::vector<Jet> jets;
  const auto visit_group = [&](const PointGroup &group) {
    jets.clear();
    for (std::size_t f = 0; f < fields.size(); ++f) {
      const Space &space = fields[f].space();
      for (std::size_t c = 0; c < space.n_components; ++c) {
        jets.resize(jets.size() + group.size());
        quadrature->evaluate(space.degree, true, &on_batch[f][c * space.nodes_per_cell],
                             &jets[jets.size() - group.size()]);
      }
    }
    visit(group, jets.data());
  };

  discretization.communicator().agree_on_errors([&] {
    for (unsigned batch = 0; batch < discretization.mesh().n_batches(); ++batch) {
      for (std::size_t f = 0; f < fields.size(); ++f)
        on_batch[f] = fields[f].gather(batch);
      const unsigned end = quadrature->first_group(batch + 1);
      for (unsigned index = quadrature->first_group(batch); index < end; ++index)
        if (const PointGroup &group = quadrature->select(index); group.size() > 0)
          visit_group(group);
    }
  });
}

double mean_value(const Discretization &discretization, const Coefficient &coefficient) {
  require(coefficient.n_components() == 1, "a scalar coefficient");
  if (coefficient.constant())
    return *coefficient.constant();
  double area = 0;
  double integral = 0;
  visit_points(discretization, discretization.degree, coefficient.geometry(), {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> values = coefficient.evaluate(group);
                 for (unsigned q = 0; q < group.size(); ++q) {
                   area += sum_of_lanes(group.weight[q]);
                   integral += sum_of_lanes(group.weight[q] * values[q]);
                 }
               });
  return discretization.communicator().sum(integral) / discretization.communicator().sum(area);
}

} // namespace surflow
