// The SIMD kernels against deal.II's FEValues, and what else holds of operators themselves.

#include <surflow/base/errors.h>
#include <surflow/discretization/forms/cell_matrices.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/flow_system.h>
#include <surflow/formulation/scalar_forms.h>
#include <surflow/formulation/terms.h>
#include <surflow/solver/sparse_solvers.h>

#include "discretizations.h"

#include <gmock/gmock.h>

namespace surflow {

namespace {

constexpr std::array all_cells = {Cells::quads, Cells::quads_with_hanging_nodes, Cells::cubes,
                                  Cells::cubes_with_hanging_nodes};

BlockVector rough_fields(const FieldSet &fields) {
  auto vector = fields.make_vector<BlockVector>();
  for (unsigned f = 0; f < fields.size(); ++f)
    vector.block(f) = rough_vector(fields.space(f));
  return vector;
}

/// The largest among the fields, so that a small field cannot hide behind a large one.
double relative_difference(BlockVector first, const BlockVector &second) {
  first -= second;
  double largest = 0;
  for (unsigned f = 0; f < first.n_blocks(); ++f) {
    const double difference = first.block(f).linfty_norm() / second.block(f).linfty_norm();
    largest = difference <= largest ? largest : difference;
  }
  return largest;
}

void expect_one_operator(const Discretization &discretization, const Form &form) {
  const Rule rule{form.test[0].degree, Rule::system};
  const Operator<> kernels(discretization, form, rule);
  const MappedForm fe_values(discretization, form, rule);
  const BlockVector x = rough_fields(kernels.trial);
  const BlockVector expected = fe_values.apply(x);
  EXPECT_LT(relative_difference(kernels.apply(x), expected), 1e-11);

  BlockVector image = expected;
  for (const AssembledMatrix &matrix : {AssembledMatrix(fe_values), AssembledMatrix(kernels)}) {
    matrix.vmult(image, x);
    EXPECT_LT(relative_difference(image, expected), 1e-11);
  }

  BlockVectorOf<float> rounded = kernels.trial.make_vector<BlockVectorOf<float>>();
  for (unsigned f = 0; f < x.n_blocks(); ++f)
    rounded.block(f).copy_locally_owned_data_from(x.block(f));
  const BlockVectorOf<float> single = Operator<float>(discretization, form, rule).apply(rounded);
  for (unsigned f = 0; f < x.n_blocks(); ++f)
    image.block(f).copy_locally_owned_data_from(single.block(f));
  EXPECT_LT(relative_difference(image, expected), 2e-5);
}

void expect_the_same_flow_systems(unsigned degree) {
  TestSurface surface(ellipsoid_level_set);
  const Coefficient force = surface.coefficient({"y", "exp(z)", "1"});
  const Model varying{surface.coefficient({"2 + x*y"}), surface.coefficient({"exp(z)"}), force};
  // Strong friction brings in all the stream function's stabilisation terms.
  const Model constant{0.5, 30, force};
  for (const Cells cells : all_cells) {
    SCOPED_TRACE(cells);
    const auto discretization = surface.discretize(cells, degree);
    expect_one_operator(
        *discretization,
        taylor_hood_system({*discretization, varying, {}, {}, surface.log})->form(0));
    expect_one_operator(
        *discretization,
        stream_function_system({*discretization, constant, {}, {}, surface.log})->form(0));
  }
}

TEST(Operators, KernelsEqualFEValuesToRoundOff) {
  expect_the_same_flow_systems(3);
}

TEST(Ranks, KernelsEqualFEValuesToRoundOff) {
  expect_the_same_flow_systems(2);
}

TEST(Operators, NodalBlocksAreThoseOfTheCellMatrices) {
  const TestSurface surface(ellipsoid_level_set);
  const Kernel kernel = pointwise<3, 3>([](const auto &point, const auto *u, auto *v) {
    terms::strain(point.coefficient(0), point.better_normal(), point, u, v);
    terms::tangential_penalty(point.pack(7), point, u, v);
  });
  for (const unsigned degree : {1, 2, 5}) {
    const auto discretization = surface.discretize(Cells::quads, degree);
    const std::vector fields = {vector_element(degree)};
    Form form{fields,
              fields,
              needs::frame | needs::better_normal | needs::weingarten,
              kernel,
              {surface.coefficient({"2 + x*y"})}};
    form.is_symmetric = true;
    const DiscreteForm<double> placed(*discretization, form, {degree, Rule::system});
    std::vector<std::vector<Pack>> blocks(discretization->mesh().n_batches());
    for_each_batch_of_nodal_blocks<double>(
        placed, [&](unsigned batch, const std::vector<Pack> &entries) { blocks[batch] = entries; });

    const std::size_t n = placed.test.space(0).nodes_per_cell;
    for_each_cell_matrix<double>(placed, [&](unsigned cell, const CellMatrix &matrix) {
      for (std::size_t entry = 0; entry < 9; ++entry)
        for (std::size_t i = 0; i < n; ++i)
          ASSERT_NEAR(blocks.at(cell / lanes).at(entry * n + i)[cell % lanes],
                      matrix(entry / 3 * n + i, entry % 3 * n + i), 1e-12);
    });
  }
}

/// Two fields that a flow carries, of which the first feeds the second but not the other way.
Form transport_form(const TestSurface &surface, const Element &second) {
  const Kernel kernel = pointwise<2, 2>([](const auto &point, const auto *u, auto *v) {
    const auto flow = point.frame().project(point.vector_coefficient(0));
    for (unsigned f = 0; f < 2; ++f) {
      terms::diffusion(point.pack(1), u[f], v[f]);
      terms::mass(point.pack(1), u[f], v[f]);
      terms::source(flow[0] * u[f].gradient[0] + flow[1] * u[f].gradient[1], v[f]);
    }
    terms::flux({flow[0] * u[0].value, flow[1] * u[0].value}, v[1]);
  });
  const std::vector fields = {scalar_element(2), second};
  Form form{fields, fields, needs::frame, kernel, {surface.coefficient({"-5*y", "5*x", "1"})}};
  form.stabilization = {{0, 0, 2}, {1, 1, 3}};
  if (fields[0] == fields[1])
    form.stabilization.push_back({1, 0, 0.7});
  return form;
}

TEST(Ranks, AFormNeedNotBeSymmetric) {
  const TestSurface surface(ellipsoid_level_set);
  for (const Cells cells : all_cells)
    for (const unsigned second_degree : {1, 2}) {
      SCOPED_TRACE(cells);
      const auto discretization = surface.discretize(cells, 2);
      const Form form = transport_form(surface, scalar_element(second_degree));
      expect_one_operator(*discretization, form);

      const Operator<> op(*discretization, form, {2, Rule::system});
      const BlockVector x = rough_fields(op.trial);
      const BlockVector rhs = op.apply(x);
      BlockVector solution = rhs;
      distributed_factor(AssembledMatrix(op).entries(), Definiteness::indefinite)(solution, rhs);
      EXPECT_LT(relative_difference(solution, x), 1e-8);
    }
}

/// A function that jumped across an edge with a hanging node would have no such integral.
TEST(Ranks, HangingNodesKeepFunctionsContinuous) {
  const TestSurface surface(ellipsoid_level_set);
  const auto discretization = surface.discretize(Cells::quads_with_hanging_nodes, 3);
  const Space &space = discretization->space(scalar_element(3));
  ASSERT_TRUE(space.has_constraints());
  EXPECT_LT(discretization->mesh().n_unknowns(3), space.partitioner().size());

  // On a closed surface, ∫ n × ∇ψ = 0 for every continuous ψ, and this rule is exact for it.
  std::vector<double> integral(3, 0);
  visit_points(*discretization, 3, needs::frame, {NodalField(space, rough_vector(space))},
               [&](const PointGroup &group, const Jet *psi) {
                 for (unsigned q = 0; q < group.size(); ++q)
                   for (unsigned c = 0; c < 3; ++c)
                     integral[c] += sum_of_lanes(group.weight[q] *
                                                 group.frame[q].embed(terms::curl_of(psi[q]))[c]);
               });
  EXPECT_THAT(Communicator().sum(integral), testing::Each(testing::DoubleNear(0, 1e-11)));
}

TEST(Ranks, TheGeometryOfSfemCanBeReplaced) {
  const TestSurface sphere(sphere_level_set);
  const std::shared_ptr<const SurfaceMesh> mesh = sphere.quads(0);
  const Sfem original(sphere.surface(), mesh, 4);
  const Space &space = original.geometry.position.space();
  Vector doubled = space.make_vector();
  doubled.add(2, original.geometry.position.vector());
  const Sfem inflated(sphere.surface(), mesh,
                      {NodalField(space, std::move(doubled)), original.geometry.normal});

  const BlockVector shares = Operator<>(inflated, source_form(1, 1), {4, Rule::system}).apply();
  EXPECT_NEAR(shares.l1_norm(), 16 * M_PI, 1e-6);
  EXPECT_NEAR(inflated.mesh_size(), 2 * original.mesh_size(), 1e-14);
}

TEST(Ranks, ACoefficientThatIsNotFiniteIsAnErrorOnAllRanks) {
  const TestSurface surface(ellipsoid_level_set);
  const auto discretization = surface.discretize(Cells::quads, 2);
  const Form form = source_form(2, surface.coefficient({"sqrt(1.1 - z)"}));
  for (const Rule::Purpose purpose : {Rule::system, Rule::single_pass})
    EXPECT_THAT(
        [&] {
          Operator<>(*discretization, form, {2, purpose}).apply();
        },
        testing::ThrowsMessage<InputError>(testing::HasSubstr("is not finite at")));
}

TEST(Operators, PreconditionsHoldInReleaseBuilds) {
  const TestSurface surface(ellipsoid_level_set);
  const auto discretization = surface.discretize(Cells::quads, 2);
  const Rule rule{2, Rule::system};
  const Operator<> mass(*discretization, mass_form(2, 0), rule);
  Vector fitting = discretization->space(scalar_element(2)).make_vector();
  const Vector other = discretization->space(scalar_element(3)).make_vector();
  EXPECT_THROW(mass.vmult(fitting, other), std::logic_error);
  EXPECT_THROW(mass.vmult(fitting, fitting), std::logic_error);

  Form form = transport_form(surface, scalar_element(1));
  form.is_symmetric = true;
  EXPECT_THAT([&] { AssembledMatrix(Operator<>(*discretization, form, rule)); },
              testing::ThrowsMessage<std::logic_error>(testing::HasSubstr("symmetric kernel")));
  form.trial = form.test = {vector_element(2)};
  EXPECT_THROW(Operator<>(*discretization, form, rule), std::logic_error);
}

} // namespace

} // namespace surflow
