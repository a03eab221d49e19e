#include <surflow/discretization/forms/mapped_form.h>

#include <deal.II/lac/affine_constraints.h>

namespace surflow {

namespace {

/// A form on one cell at a time.
class CellForm {
public:
  explicit CellForm(const PlacedForm &placed)
      : placed(placed), form(placed.form),
        cells(placed.discretization.mapped_cells(placed.rule, form.all_geometry())) {}

  void select(unsigned cell) {
    group = cells->select(cell);
    selected = cell;
    size_of_cell = placed.test.mesh.size_of(cell);
    coefficients = {form.coefficients, &group};
    bases.clear();
    stabilizations.clear();
  }

  /// form(u, v) for each basis function v of the cell.
  std::vector<double> apply(const std::vector<double> &u) {
    std::vector<double> result(placed.test.unknowns_per_cell(), 0);
    if (group.size() > 0)
      add_surface_integral(u, result);
    for (const Form::StabilizationTerm &term : form.stabilization)
      add_stabilization(term, u, result);
    placed.rims.add(selected, 1, u.data(), result.data());
    return result;
  }

private:
  const std::vector<Jet> &basis(unsigned degree) {
    if (bases.count(degree) == 0)
      bases[degree] = cells->basis(degree);
    return bases[degree];
  }

  std::vector<Jet> jets_of(const std::vector<double> &u) {
    const std::size_t size = group.size();
    std::vector<Jet> jets(form.kernel.n_trial * size, Jet{});
    Jet *jet = jets.data();
    for (const FieldSet::Component &component : placed.trial.components()) {
      const std::vector<Jet> &shapes = basis(component.degree);
      for (std::size_t i = 0; i < component.n_nodes; ++i)
        // A column of the matrix comes from a vector that is zero but for one entry.
        if (const double factor = u[component.start + i]; factor != 0)
          for (std::size_t q = 0; q < size; ++q) {
            jet[q].value += factor * shapes[i * size + q].value;
            for (unsigned a = 0; a < 2; ++a)
              jet[q].gradient[a] += factor * shapes[i * size + q].gradient[a];
          }
      jet += size;
    }
    return jets;
  }

  void add_surface_integral(const std::vector<double> &u, std::vector<double> &result) {
    const std::size_t size = group.size();
    std::vector<Jet> factors(form.kernel.n_test * size);
    form.kernel(group, coefficients, jets_of(u).data(), factors.data());
    const Jet *factor = factors.data();
    for (const FieldSet::Component &component : placed.test.components()) {
      const std::vector<Jet> &shapes = basis(component.degree);
      for (std::size_t i = 0; i < component.n_nodes; ++i) {
        Pack sum{};
        for (std::size_t q = 0; q < size; ++q)
          sum += group.weight[q] * dot(factor[q], shapes[i * size + q]);
        result[component.start + i] += sum_of_lanes(sum);
      }
      factor += size;
    }
  }

  void add_stabilization(const Form::StabilizationTerm &term, const std::vector<double> &u,
                         std::vector<double> &result) {
    require(term.kind == Form::StabilizationTerm::normal_derivative, "a term that FEValues has");
    const Space &space = placed.test.space(term.test);
    if (stabilizations.count(space.degree) == 0)
      stabilizations[space.degree] = cells->stabilization(space.degree);
    const std::vector<double> &matrix = stabilizations[space.degree];
    const std::size_t n = space.nodes_per_cell;
    const double weight = term.weight(size_of_cell, selected);
    for (std::size_t j = 0; j < space.unknowns_per_cell && !matrix.empty(); ++j)
      if (const double factor = weight * u[placed.trial.start(term.trial) + j]; factor != 0)
        for (std::size_t i = 0; i < n; ++i)
          result[placed.test.start(term.test) + j / n * n + i] += factor * matrix[j % n * n + i];
  }

  const PlacedForm &placed;
  const Form &form;
  std::unique_ptr<MappedCells> cells;
  PointGroup group;
  unsigned selected = 0;
  double size_of_cell = 0;
  CoefficientValues<double> coefficients;
  /// By degree.
  std::map<unsigned, std::vector<Jet>> bases;
  std::map<unsigned, std::vector<double>> stabilizations;
};

std::vector<dealii::types::global_dof_index> indices_of(const Space &space, unsigned cell) {
  const std::vector<std::uint64_t> indices = space.global_indices(cell);
  return {indices.begin(), indices.end()};
}

} // namespace

BlockVector MappedForm::apply(const Input<> &in) const {
  require(trial.holds(in), "vectors of the form's spaces");
  auto out = test.make_vector<BlockVector>();
  const GhostAccess<double> ghosts(in);
  CellForm on_cell(*this);
  std::vector<double> u(trial.unknowns_per_cell());
  discretization.communicator().agree_on_errors([&] {
    for (unsigned cell = 0; cell < test.mesh.n_cells(); ++cell) {
      for (unsigned f = 0; f < trial.size(); ++f) {
        const Space &space = trial.space(f);
        double *first = &u[trial.start(f)];
        space.constraints().get_dof_values(*in[f], indices_of(space, cell).begin(), first,
                                           first + space.unknowns_per_cell);
        if (space.jumps.n_ways > 0)
          space.jumps.add(cell, in[f]->begin() + space.first_jump(), 1, first);
      }
      on_cell.select(cell);
      const std::vector<double> result = on_cell.apply(u);
      for (unsigned f = 0; f < test.size(); ++f) {
        const Space &space = test.space(f);
        const double *first = &result[test.start(f)];
        space.constraints().distribute_local_to_global(
            first, first + space.unknowns_per_cell, indices_of(space, cell).begin(), out.block(f));
        if (space.jumps.n_ways > 0)
          space.jumps.collect(cell, first, 1, out.block(f).begin() + space.first_jump());
      }
    }
  });
  out.compress(dealii::VectorOperation::add);
  return out;
}

void MappedForm::for_each_cell_matrix(const CellMatrixUser &use) const {
  require(form.trial == form.test, "the same trial and test fields in a matrix");
  CellForm on_cell(*this);
  CellMatrix matrix(test.unknowns_per_cell(), false);
  discretization.communicator().agree_on_errors([&] {
    for (unsigned cell = 0; cell < test.mesh.n_cells(); ++cell) {
      on_cell.select(cell);
      for (std::size_t j = 0; j < matrix.size; ++j) {
        std::vector<double> unit(matrix.size, 0);
        unit[j] = 1;
        const std::vector<double> column = on_cell.apply(unit);
        for (std::size_t i = 0; i < matrix.size; ++i)
          matrix(i, j) = column[i];
      }
      use(cell, matrix);
    }
  });
}

} // namespace surflow
