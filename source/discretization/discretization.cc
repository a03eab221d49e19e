#include <surflow/base/host.h>
#include <surflow/discretization/discretization.h>
#include <surflow/discretization/quadrature/rim_points.h>
#include <surflow/discretization/quadrature/scattered.h>

#include <numeric>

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
  quadratures.erase(std::remove_if(quadratures.begin(), quadratures.end(),
                                   [](const auto &kept) { return kept.quadrature.expired(); }),
                    quadratures.end());
  for (const auto &kept : quadratures)
    if (kept.n_points == n_points && (needed & ~kept.geometry) == 0)
      return kept.quadrature.lock();

  for (const auto &kept : quadratures)
    needed |= keeps_rules && kept.n_points == n_points ? kept.geometry : 0;
  const bool keep = keeps_rules || rule.purpose != Rule::single_pass;
  auto made = make_quadrature(n_points, needed, keep, Number());
  if (keep)
    quadratures.push_back({n_points, needed, made});
  if (keeps_rules)
    std::get<InUse<Number>>(in_use).kept_quadratures[n_points] = made;
  return made;
}

template <class Number>
std::shared_ptr<const Stabilization<Number>>
Discretization::stabilization(unsigned space_degree) const {
  auto &kept = std::get<InUse<Number>>(in_use).stabilizations[space_degree];
  auto shared = kept.lock();
  if (!shared)
    kept = shared = make_stabilization(space_degree, Number());
  if (keeps_rules)
    std::get<InUse<Number>>(in_use).kept_stabilizations[space_degree] = shared;
  return shared;
}

template std::shared_ptr<SurfaceQuadrature<double>> Discretization::quadrature(const Rule &,
                                                                               unsigned) const;
template std::shared_ptr<SurfaceQuadrature<float>> Discretization::quadrature(const Rule &,
                                                                              unsigned) const;
template std::shared_ptr<const Stabilization<double>> Discretization::stabilization(unsigned) const;
template std::shared_ptr<const Stabilization<float>> Discretization::stabilization(unsigned) const;

const std::vector<PointGroup> &Discretization::rim_rule() const {
  for (std::size_t i = rim_groups.size(); i < mesh().rim_edges().size(); ++i)
    rim_groups.push_back(rim_points(*this, mesh().rim_edges()[i], gauss_rule(n_rim_points())));
  return rim_groups;
}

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
  visit_points(discretization, Rule{rule_degree, Rule::single_pass}, needed, fields, visit);
}

void visit_points(const Discretization &discretization, const Rule &rule, unsigned needed,
                  const std::vector<NodalField> &fields,
                  const std::function<void(const PointGroup &, const Jet *)> &visit) {
  const auto quadrature = discretization.quadrature(rule, needed);
  std::vector<std::vector<Pack>> on_batch(fields.size());
  std::vector<Jet> jets;
  const auto visit_group = [&](const PointGroup &group) {
    check_interruption();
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

std::vector<double> integrals_of(const Discretization &discretization, const Coefficient &function,
                                 const Rule &rule) {
  const std::size_t n = function.n_components();
  std::vector<double> sums(2 * n, 0);
  visit_points(discretization, rule, function.geometry(), {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> values = function.evaluate_unchecked(group);
                 for (std::size_t i = 0; i < values.size(); ++i) {
                   const Pack part = group.weight[i % group.size()] * values[i];
                   sums[i / group.size()] += sum_of_lanes(part);
                   sums[n + i / group.size()] += sum_of_lanes(pack_abs(part));
                 }
               });
  return discretization.communicator().sum(sums);
}

double squared_norm(const Discretization &discretization, const Coefficient &function) {
  double sum = 0;
  visit_points(discretization, discretization.degree, function.geometry(), {},
               [&](const PointGroup &group, const Jet *) {
                 const std::vector<Pack> f = function.evaluate(group);
                 for (unsigned i = 0; i < f.size(); ++i)
                   sum += sum_of_lanes(group.weight[i % group.size()] * f[i] * f[i]);
               });
  return discretization.communicator().sum(sum);
}

Statistics::Statistics(const Discretization &discretization, const Coefficient &coefficient,
                       const std::optional<Rule> &rule) {
  require(coefficient.n_components() == 1, "a scalar coefficient");
  if (const std::optional<double> &constant = coefficient.constant()) {
    by_cell = mean = lowest = highest = *constant;
    return;
  }
  const Mesh &mesh = discretization.mesh();
  std::vector<double> areas(mesh.n_cells(), 0);
  const auto means = std::make_shared<std::vector<double>>(mesh.n_cells(), 0);
  // The value, and then the place.
  std::array<double, 4> least{HUGE_VAL};
  Pack most = broadcast(-HUGE_VAL);
  const auto add = [&](const PointGroup &group, const Jet *) {
    const std::vector<Pack> values = coefficient.evaluate(group);
    Pack area{};
    Pack integral{};
    for (unsigned q = 0; q < group.size(); ++q) {
      area += group.weight[q];
      integral += group.weight[q] * values[q];
      most = pack_max(most, values[q]);
      if (any_positive(least[0] - values[q]))
        for (unsigned lane = 0; lane < lanes; ++lane) {
          const auto [x, y, z] = lane_of(group.position[q], lane).entries;
          least = std::min(least, {values[q][lane], x, y, z});
        }
    }
    for (unsigned lane = 0; lane < lanes; ++lane) {
      areas[group.cell[lane]] += area[lane];
      (*means)[group.cell[lane]] += integral[lane];
    }
  };
  visit_points(discretization, rule.value_or(Rule{discretization.degree, Rule::single_pass}),
               coefficient.geometry(), {}, add);

  const std::vector<double> sums =
      mesh.communicator.sum(std::vector{std::accumulate(means->begin(), means->end(), 0.0),
                                        std::accumulate(areas.begin(), areas.end(), 0.0)});
  mean = sums[0] / sums[1];
  highest = mesh.communicator.max(*std::max_element(scalars(&most), scalars(&most) + lanes));
  const std::vector<std::array<double, 4>> of_ranks = mesh.communicator.join(std::vector{least});
  least = *std::min_element(of_ranks.begin(), of_ranks.end());
  lowest = least[0];
  lowest_place = {least[1], least[2], least[3]};
  for (unsigned cell = 0; cell < mesh.n_cells(); ++cell)
    (*means)[cell] = areas[cell] > 0 ? (*means)[cell] / areas[cell] : mean;
  by_cell = [means, overall = mean](double, CellWeight::Cell cell) {
    return cell ? (*means)[*cell] : overall;
  };
}

} // namespace surflow
