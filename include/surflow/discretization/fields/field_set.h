#pragma once

#include <surflow/discretization/discretization.h>

#include <vector>

namespace surflow {

/// The trial or the test fields of a form, and how their unknowns follow one another on a cell.
class FieldSet {
public:
  /// One scalar component of a field.
  struct Component {
    unsigned degree;
    unsigned n_nodes;
    /// Its first unknown on a cell.
    unsigned start;
  };

  /// Collective.
  FieldSet(const Discretization &discretization, const std::vector<Element> &elements)
      : mesh(discretization.mesh()) {
    for (const Element &element : elements) {
      const Space &space = discretization.space(element);
      fields.push_back({&space, n_unknowns});
      for (unsigned c = 0; c < space.n_components; ++c, n_unknowns += space.nodes_per_cell)
        scalar_components.push_back({space.degree, space.nodes_per_cell, n_unknowns});
    }
  }

  const Mesh &mesh;

  unsigned size() const { return fields.size(); }
  const Space &space(unsigned field) const { return *fields[field].space; }
  /// A field's first unknown on a cell.
  unsigned start(unsigned field) const { return fields[field].start; }
  unsigned unknowns_per_cell() const { return n_unknowns; }
  const std::vector<Component> &components() const { return scalar_components; }

  /// A block vector of zeros.
  template <class System>
  System make_vector() const {
    System vector(size());
    for (unsigned f = 0; f < size(); ++f) {
      auto block = space(f).template make_vector<typename System::value_type>();
      vector.block(f).swap(block);
    }
    vector.collect_sizes();
    return vector;
  }

  /// Whether there is one vector for each field, and of its space.
  template <class Vectors>
  bool holds(const Vectors &vectors) const {
    bool fits = vectors.size() == size();
    for (unsigned f = 0; f < size(); ++f)
      fits = fits && space(f).holds(*vectors[f]);
    return fits;
  }

private:
  struct Field {
    const Space *space;
    unsigned start;
  };

  std::vector<Field> fields;
  std::vector<Component> scalar_components;
  unsigned n_unknowns = 0;
};

} // namespace surflow
