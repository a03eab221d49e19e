#include <surflow/input/choices.h>

namespace surflow {

std::string to_string(Method method) {
  return method == Method::sfem ? "SFEM" : "TraceFEM";
}

std::string to_string(Formulation formulation) {
  return formulation == Formulation::taylor_hood ? "Taylor-Hood" : "stream function";
}

std::string to_string(SolverType type) {
  if (type == SolverType::automatic)
    return "automatic";
  return type == SolverType::multigrid ? "multigrid" : "direct";
}

} // namespace surflow
