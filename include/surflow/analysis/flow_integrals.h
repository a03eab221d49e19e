#pragma once

#include <surflow/flow/flow.h>

#include <map>
#include <string>

namespace surflow {

/// The integrals over Γ_h of formulas in the variables of a flow and of its model, which has a
/// scenario. Throws InputError if one is not finite. Collective.
/// The magnitudes are the largest integrals of their absolute values so far, and are updated.
std::map<std::string, double> flow_integrals(const Discretization &discretization,
                                             const Model &model, const Flow &flow,
                                             const std::map<std::string, Expression> &integrands,
                                             std::vector<double> &magnitudes, Log &log);

/// An integrand for a made-up solution, which is the same everywhere, at t = 0. It is
/// narrow where the true one is, unless the flow itself makes that narrow.
Coefficient integrand_without_flow(const std::string &name, const Expression &formula,
                                   const Surface &surface);

} // namespace surflow
