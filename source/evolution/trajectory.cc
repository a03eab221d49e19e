#include <surflow/evolution/trajectory.h>

namespace surflow {

CoupledEquations::Moment Trajectory::moment(double when, bool may_be_rough) {
  const Flow *earlier = may_be_rough && last_flow ? &*last_flow : nullptr;
  CoupledEquations::Moment now = when == stepper.time()
                                     ? equations.moment(when, latest(), earlier)
                                     : equations.moment(when, stepper.interpolated(when), earlier);
  last_flow = now.flow;
  return now;
}

} // namespace surflow
