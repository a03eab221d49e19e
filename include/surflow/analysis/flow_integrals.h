#pragma once

#include <surflow/formulation/flow.h>

#include <map>
#include <string>

namespace surflow {

/// The integrals over Γ_h of formulas whose fields are the `flow_variables`. Throws InputError if
/// one is not finite. Collective.
std::map<std::string, double> flow_integrals(const Discretization &discretization, const Flow &flow,
                                             const std::map<std::string, Expression> &integrands);

} // namespace surflow
