// A program written against the headers of surflow 0.1.0. It names all that they declare.

#include <surflow/base/errors.h>
#include <surflow/output/run_result.h>
#include <surflow/surflow.h>

#include <iomanip>
#include <iostream>

namespace {

template <class T>
void print(const std::string &key, const T &value) {
  std::cout << "@" << key << "=" << std::setprecision(17) << value << '\n';
}

void print(const std::string &key, const std::map<std::string, double> &group) {
  for (const auto &[name, value] : group)
    print(std::string(key).append("/").append(name), value);
}

void print(const std::string &key, const std::array<double, 3> &point) {
  for (unsigned i = 0; i < 3; ++i)
    print(key + "/" + std::to_string(i), point[i]);
}

void print_run(const surflow::RunResult &run) {
  print("method", run.method);
  print("formulation", run.formulation);
  print("degree", run.degree);
  print("refinements", run.refinements);
  print("sweep", run.sweep);
  print("mesh/cells", run.mesh.cells);
  print("mesh/h", run.mesh.h);
  print("mesh/h_surface", run.mesh.h_surface);
  print("unknowns", run.unknowns);
  print("unknowns_total", run.unknowns_total);
  print("nonzeros", run.nonzeros);
  print("surface/area", run.surface.area);
  print("surface/components", run.surface.components);
  print("surface/genus", run.surface.genus);
  if (const std::optional<surflow::RunResult::Solver> &solver = run.solver) {
    print("solver/type", solver->type);
    print("solver/iterations", solver->iterations);
    print("solver/residual", solver->residual);
  }
  print("norms", run.norms);
  print("errors", run.errors);
  print("orders", run.orders);
  print("weights", run.weights);
  if (run.removed_force_l2)
    print("removed_force_l2", *run.removed_force_l2);
  for (std::size_t i = 0; i < run.vortices.size(); ++i) {
    const surflow::RunResult::Vortex &vortex = run.vortices[i];
    print("vortices/" + std::to_string(i) + "/position", vortex.position);
    print("vortices/" + std::to_string(i) + "/vorticity", vortex.vorticity);
  }
  if (const std::optional<surflow::RunResult::ReferencePoint> &point = run.reference_point) {
    print("reference_point/position", point->position);
    print("reference_point/gaussian_curvature", point->gaussian_curvature);
    print("reference_point/weingarten_trace", point->weingarten_trace);
    print("reference_point/vortex_distance", point->vortex_distance.value_or(-1));
  }
  for (std::size_t i = 0; i < run.warnings.size(); ++i)
    print("warnings/" + std::to_string(i), run.warnings[i]);
  print("seconds", run.seconds);
  print("peak_memory_bytes", run.peak_memory_bytes);
}

} // namespace

/// program FILE.prm [OVERRIDE...] prints the last run as lines "@key=value".
int main(int argc, char **argv) {
  try {
    print_run(argc > 2 ? surflow::run(argv[1], {argv + 2, argv + argc}).back()
                       : surflow::run(argv[1]).back());
  } catch (const surflow::InputError &error) {
    std::cerr << error.entry << error.what() << '\n';
    return 2;
  } catch (const surflow::ComputationError &error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
  return 0;
}
