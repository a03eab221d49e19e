#pragma once

#include <surflow/discretization/fields/field_set.h>
#include <surflow/discretization/fields/vectors.h>
#include <surflow/discretization/forms/form.h>

namespace surflow {

/// The terms of a form along rims. Few cells have any, so they go edge by edge, and always in
/// double precision.
class RimIntegrals {
public:
  /// Collective.
  RimIntegrals(const Discretization &discretization, const std::vector<Form::RimTerm> &terms,
               const FieldSet &trial, const FieldSet &test);

  bool empty() const { return edges.empty(); }

  /// Adds the terms to the entry of each basis function of so many cells in a row, whose unknowns
  /// lie side by side as they do in packs.
  template <class Number>
  void add(unsigned first_cell, unsigned n_cells, const Number *u, Number *result) const;

  /// Calls add(row, column, value) for what the terms add to a cell's matrix.
  void for_each_entry(unsigned cell,
                      const std::function<void(unsigned, unsigned, double)> &add) const;

private:
  struct Edge {
    unsigned cell;
    unsigned side;
    const PointGroup *group;
    unsigned term;
    CoefficientValues<double> coefficients;
  };
  /// At the points of one side: each basis function with its derivatives in the reference cell.
  using Basis = std::vector<Jet>;

  template <class Number>
  void add_on(const Edge &edge, std::size_t stride, const Number *u, Number *result) const;

  std::vector<Kernel> kernels;
  std::vector<Edge> edges;
  std::vector<FieldSet::Component> trial;
  std::vector<FieldSet::Component> test;
  unsigned n_unknowns;
  /// By degree.
  std::map<unsigned, const std::array<Basis, 4> *> bases;
  mutable std::vector<Jet> trial_jets;
  mutable std::vector<Jet> test_jets;
};

/// The load of terms that have no trial fields. Collective.
BlockVector rim_load(const Discretization &discretization, const std::vector<Element> &fields,
                     const std::vector<Form::RimTerm> &terms);

} // namespace surflow
