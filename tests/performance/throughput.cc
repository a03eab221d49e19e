// What one core achieves: memory bandwidth, multiply-adds, and the operators of a parameter file.
// It also tells what their geometry would cost if it came from deal.II's MappingFEField.
//
//     throughput FILE.prm [Subsection/Entry=value ...]

#include <surflow/adaptivity/meshed_surface.h>
#include <surflow/discretization/forms/operator.h>
#include <surflow/flow/flow_system.h>
#include <surflow/model/scenario.h>
#include <surflow/process/runtime.h>
#include <surflow/simulation/single_run.h>

#include <chrono>
#include <iostream>

namespace surflow {

namespace {

/// The shortest of several calls.
double seconds_of(const std::function<void()> &work, unsigned repeats = 8) {
  double best = std::numeric_limits<double>::infinity();
  for (unsigned repeat = 0; repeat < repeats; ++repeat) {
    const auto start = std::chrono::steady_clock::now();
    work();
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    best = std::min(best, elapsed.count());
  }
  return best;
}

/// Keeps the compiler from dropping the work that went into a value.
void use(double value) {
  [[maybe_unused]] volatile double sink = value;
}

/// y += a x reads two arrays and writes one.
double bytes_per_second() {
  constexpr std::size_t n = 40000000 / lanes;
  const std::vector<Pack> x(n, broadcast(1));
  std::vector<Pack> y(n);
  return 3.0 * n * sizeof(Pack) / seconds_of([&] {
           for (std::size_t i = 0; i < n; ++i)
             y[i] += 0.5 * x[i];
           use(y.back()[0]);
         });
}

double flops_per_second() {
  constexpr unsigned n_chains = 12;
  constexpr unsigned n_steps = 10000000;
  return 2.0 * lanes * n_chains * n_steps / seconds_of([] {
           std::array<Pack, n_chains> chains{};
           for (unsigned i = 0; i < n_chains; ++i)
             chains[i] = broadcast(i);
           for (unsigned step = 0; step < n_steps; ++step) {
#pragma GCC unroll 12
             for (Pack &chain : chains)
               chain = 0.999 * chain + 0.5;
           }
           for (const Pack &chain : chains)
             use(sum_of_lanes(chain));
         });
}

/// The least that an application moves: both vectors, and the geometry of the surface points.
double bytes_moved(const Operator<> &op) {
  std::size_t bytes = 2 * sizeof(double) * op.test.make_vector<BlockVector>().size();
  const unsigned end = op.quadrature->first_group(op.discretization.mesh().n_batches());
  for (unsigned index = 0; index < end; ++index) {
    const PointGroup &group = op.quadrature->select(index);
    std::apply([&](const auto &...arrays) { bytes += ((arrays.size() * sizeof(arrays[0])) + ...); },
               std::tie(group.weight, group.frame, group.better_normal, group.weingarten,
                        group.gauss_curvature, group.reference, group.step, group.triangular_step));
  }
  return static_cast<double>(bytes);
}

/// The geometry on the system's rule, and on the rule that the load and the errors each visit.
/// Preconditioners and reconstructions need more, so this is the least that the mapping would add.
double seconds_added_by_mapping(const Operator<> &op) {
  const Discretization &discretization = op.discretization;
  const unsigned needed = op.form.all_geometry() | needs::position;
  const Rule single_pass{op.rule.degree, Rule::single_pass};
  const auto by_kernels = [&] {
    for (const Rule &rule : {op.rule, single_pass, single_pass}) {
      const auto quadrature = discretization.quadrature(rule, needed);
      const unsigned end = quadrature->first_group(discretization.mesh().n_batches());
      for (unsigned group = 0; group < end; ++group)
        use(quadrature->select(group).size());
    }
  };
  const auto by_mapping = [&] {
    for (const Rule &rule : {op.rule, single_pass, single_pass}) {
      const auto cells = discretization.mapped_cells(rule, needed);
      for (unsigned cell = 0; cell < discretization.mesh().n_cells(); ++cell)
        use(cells->select(cell).size());
    }
  };
  return seconds_of(by_mapping, 1) - seconds_of(by_kernels, 1);
}

void measure_operator(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log) {
  const double whole_run = seconds_of(
      [&] {
        run_once(meshes, settings, scheme, log, {[](const std::string &, const Patches &) {}});
      },
      1);
  const auto discretization =
      meshes.discretize(meshes.mesh(scheme, settings.discretization.mesh_size), scheme.degree, log);
  const Model model = model_of(settings.problem, meshes.surface());
  const FlowContext context(*discretization, model, settings.discretization, settings.solver, log);
  const Form form = flow_system(scheme.formulation, context)->form(0);
  const Operator<> op(*discretization, form, {form.test[0].degree, Rule::system});
  auto in = op.trial.make_vector<BlockVector>();
  in = 1;
  BlockVector out = in;
  const double seconds = seconds_of([&] { op.vmult(out, in); });
  std::cout << describe_run(settings, scheme) << ": " << in.size() << " unknowns, "
            << 1e-6 * static_cast<double>(in.size()) / seconds << " million/s, "
            << 1e-9 * bytes_moved(op) / seconds << " GB/s\n  With MappingFEField, a run of "
            << whole_run << " s would take at least "
            << 1 + seconds_added_by_mapping(op) / whole_run << " times as long.\n";
}

} // namespace

} // namespace surflow

int main(int argc, char **argv) {
  using namespace surflow;
  if (argc < 2) {
    std::cerr << "Usage: throughput FILE.prm [Subsection/Entry=value ...]\n";
    return 2;
  }
  start_runtime();
  std::cout.precision(3);
  std::cout << "Memory: " << 1e-9 * bytes_per_second()
            << " GB/s\nMultiply-adds: " << 1e-9 * flops_per_second() << " Gflop/s\n";
  const Study study = read_study(argv[1], {argv + 2, argv + argc});
  Log log;
  MeshedSurface meshes(study.cases[0].surface, Communicator(), log);
  for (const Scheme &scheme : study.schemes)
    measure_operator(meshes, study.cases[0], scheme, log);
}
