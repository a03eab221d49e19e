// What one core achieves: memory bandwidth, multiply-adds, and the operators of a parameter file.
//
//     throughput FILE.prm [Subsection/Entry=value ...]

#include <surflow/discretization/operator.h>
#include <surflow/driver/meshed_surface.h>
#include <surflow/driver/runtime.h>
#include <surflow/driver/single_run.h>
#include <surflow/formulation/flow_system.h>

#include <chrono>
#include <iostream>

namespace surflow {

namespace {

/// The shortest of several calls.
double seconds_of(const std::function<void()> &work) {
  double best = std::numeric_limits<double>::infinity();
  for (unsigned repeat = 0; repeat < 8; ++repeat) {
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
double bytes_moved(const Operator &op) {
  std::size_t bytes = 2 * sizeof(double) * op.test_fields().n_owned();
  const unsigned end = op.quadrature->first_group(op.discretization.topology().n_batches());
  for (unsigned index = 0; index < end; ++index) {
    const PointGroup &group = op.quadrature->select(index);
    std::apply([&](const auto &...arrays) { bytes += ((arrays.size() * sizeof(arrays[0])) + ...); },
               std::tie(group.weight, group.frame, group.better_normal, group.weingarten,
                        group.gauss_curvature, group.reference, group.step, group.triangular_step));
  }
  return static_cast<double>(bytes);
}

void measure_operator(MeshedSurface &meshes, const Case &settings, const Scheme &scheme, Log &log) {
  const auto discretization = meshes.discretize(scheme, settings.discretization.mesh_size, log);
  const FlowContext context{
      *discretization, 0.5, 1, Weights(settings.discretization, *discretization, 1),
      settings.solver, log};
  const Form form =
      (scheme.formulation == Formulation::taylor_hood ? taylor_hood_system
                                                      : stream_function_system)(context)
          ->form(1);
  const Operator op(*discretization, form, {form.test_degrees[0], Rule::system});
  const Vector in(op.test_fields().n_owned(), 1);
  Vector out(in.size());
  const double seconds = seconds_of([&] { op.apply(in.data(), out.data()); });
  std::cout << describe_run(settings, scheme) << ": " << in.size() << " unknowns, "
            << 1e-6 * static_cast<double>(in.size()) / seconds << " million/s, "
            << 1e-9 * bytes_moved(op) / seconds << " GB/s\n";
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
