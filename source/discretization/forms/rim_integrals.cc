#include <surflow/discretization/forms/rim_integrals.h>
#include <surflow/discretization/quadrature/polynomials.h>

#include <set>

namespace surflow {
namespace {

/// For each side, entry i * packs + q is basis function i at pack q of a Gauss rule.
const std::array<std::vector<Jet>, 4> &bases_on_sides(unsigned degree, unsigned n_points) {
  static thread_local std::map<std::pair<unsigned, unsigned>, std::array<std::vector<Jet>, 4>>
      known;
  std::array<std::vector<Jet>, 4> &bases = known[{degree, n_points}];
  const LagrangeBasis &basis = LagrangeBasis::of_degree(degree);
  const unsigned n = degree + 1;
  const unsigned n_packs = (n_points + lanes - 1) / lanes;
  for (unsigned side = 0; side < 4 && bases[side].empty(); ++side) {
    std::array<std::vector<double>, 2> points;
    points[side / 2].assign(n_points, side % 2);
    points[1 - side / 2] = gauss_rule(n_points).points;
    const std::array values{basis.values(points[0]).entries, basis.values(points[1]).entries};
    const std::array slopes{basis.derivatives(points[0]).entries,
                            basis.derivatives(points[1]).entries};
    bases[side].resize(n * n * n_packs);
    for (unsigned i = 0; i < n * n; ++i)
      for (unsigned p = 0; p < n_points; ++p) {
        Jet &jet = bases[side][i * n_packs + p / lanes];
        const unsigned first = p * n + i % n;
        const unsigned second = p * n + i / n;
        jet.value[p % lanes] = values[0][first] * values[1][second];
        jet.gradient[0][p % lanes] = slopes[0][first] * values[1][second];
        jet.gradient[1][p % lanes] = values[0][first] * slopes[1][second];
      }
  }
  return bases;
}

} // namespace

RimIntegrals::RimIntegrals(const Discretization &discretization,
                           const std::vector<Form::RimTerm> &terms, const FieldSet &trial_fields,
                           const FieldSet &test_fields)
    : trial(trial_fields.components()), test(test_fields.components()),
      n_unknowns(test_fields.unknowns_per_cell()) {
  if (terms.empty())
    return;
  for (const Form::RimTerm &term : terms) {
    require(term.kernel.n_trial == trial.size() && term.kernel.n_test == test.size(),
            "a rim's kernel for as many components as the form's fields have");
    kernels.push_back(term.kernel);
  }
  for (const auto *components : {&trial, &test})
    for (const FieldSet::Component &component : *components)
      bases[component.degree] = &bases_on_sides(component.degree, discretization.n_rim_points());

  const std::vector<RimEdge> &all = discretization.mesh().rim_edges();
  discretization.communicator().agree_on_errors([&] {
    for (std::size_t i = 0; i < all.size(); ++i)
      for (unsigned term = 0; term < terms.size(); ++term)
        if (terms[term].rim == discretization.surface.rims.curves[all[i].curve].rim) {
          const PointGroup *group = &discretization.rim_rule()[i];
          edges.push_back(
              {all[i].cell, all[i].side, group, term, {terms[term].coefficients, group}});
        }
  });
}

template <class Number>
void RimIntegrals::add_on(const Edge &edge, std::size_t stride, const Number *u,
                          Number *result) const {
  const PointGroup &group = *edge.group;
  const std::size_t size = group.size();
  trial_jets.resize(trial.size() * size);
  test_jets.resize(test.size() * size);
  for (std::size_t c = 0; c < trial.size(); ++c) {
    const Basis &basis = (*bases.at(trial[c].degree))[edge.side];
    for (std::size_t q = 0; q < size; ++q) {
      Jet sum{};
      for (std::size_t i = 0; i < trial[c].n_nodes; ++i) {
        const double factor = u[(trial[c].start + i) * stride];
        const auto &[value, slope] = basis[i * size + q];
        sum = {sum.value + factor * value,
               {sum.gradient[0] + factor * slope[0], sum.gradient[1] + factor * slope[1]}};
      }
      const auto &[first, second] = group.step[q];
      const auto &[dx, dy] = sum.gradient;
      trial_jets[c * size + q] = {sum.value,
                                  {first[0] * dx + first[1] * dy, second[0] * dx + second[1] * dy}};
    }
  }

  kernels[edge.term](group, edge.coefficients, trial_jets.data(), test_jets.data());

  for (std::size_t c = 0; c < test.size(); ++c) {
    Jet *factors = &test_jets[c * size];
    for (std::size_t q = 0; q < size; ++q) {
      const auto &[first, second] = group.step[q];
      const auto [a, b] = factors[q].gradient;
      const Pack w = group.weight[q];
      factors[q] = {w * factors[q].value,
                    {w * (first[0] * a + second[0] * b), w * (first[1] * a + second[1] * b)}};
    }
    const Basis &basis = (*bases.at(test[c].degree))[edge.side];
    for (std::size_t i = 0; i < test[c].n_nodes; ++i) {
      Pack sum{};
      for (std::size_t q = 0; q < size; ++q)
        sum += dot(factors[q], basis[i * size + q]);
      result[(test[c].start + i) * stride] += static_cast<Number>(sum_of_lanes(sum));
    }
  }
}

template <class Number>
void RimIntegrals::add(unsigned first_cell, unsigned n_cells, const Number *u,
                       Number *result) const {
  const auto comes_before = [&](const Edge &edge) { return edge.cell < first_cell; };
  for (auto edge = std::partition_point(edges.begin(), edges.end(), comes_before);
       edge != edges.end() && edge->cell < first_cell + n_cells; ++edge) {
    const unsigned lane = edge->cell - first_cell;
    add_on(*edge, n_cells, trial.empty() ? u : u + lane, result + lane);
  }
}

template void RimIntegrals::add(unsigned, unsigned, const double *, double *) const;
template void RimIntegrals::add(unsigned, unsigned, const float *, float *) const;

void RimIntegrals::for_each_entry(
    unsigned cell, const std::function<void(unsigned, unsigned, double)> &add) const {
  const auto comes_before = [&](const Edge &edge) { return edge.cell < cell; };
  for (auto edge = std::partition_point(edges.begin(), edges.end(), comes_before);
       edge != edges.end() && edge->cell == cell; ++edge)
    for (unsigned j = 0; j < n_unknowns; ++j) {
      std::vector<double> unit(n_unknowns, 0);
      std::vector<double> column(n_unknowns, 0);
      unit[j] = 1;
      add_on(*edge, 1, unit.data(), column.data());
      for (unsigned i = 0; i < n_unknowns; ++i)
        add(i, j, column[i]);
    }
}

BlockVector rim_load(const Discretization &discretization, const std::vector<Element> &fields,
                     const std::vector<Form::RimTerm> &terms) {
  const FieldSet test(discretization, fields);
  const RimIntegrals integrals(discretization, terms, {discretization, {}}, test);
  auto load = test.make_vector<BlockVector>();
  std::set<unsigned> batches;
  for (const RimEdge &edge : test.mesh.rim_edges())
    batches.insert(edge.cell / lanes);
  for (const unsigned batch : batches) {
    std::vector<Pack> result(test.unknowns_per_cell());
    integrals.add<double>(batch * lanes, lanes, nullptr, scalars(result.data()));
    for (unsigned f = 0; f < test.size(); ++f)
      test.space(f).scatter(batch, &result[test.start(f)], load.block(f));
  }
  load.compress(dealii::VectorOperation::add);
  return load;
}

} // namespace surflow
