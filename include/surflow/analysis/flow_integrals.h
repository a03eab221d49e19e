#pragma once

#include <surflow/formulation/flow.h>

#include <map>
#include <string>

namespace surflow {

/// The integrals over Γ_h of formulas whose fields are the `flow_variables`, and which may use the
/// flow's species. Throws InputError if one is not finite. Collective.
std::map<std::string, double> flow_integrals(const Discretization &discretization, const Flow &flow,
                                             const std::map<std::string, Expression> &integrands,
                                             Log &log);

/// An integrand for a made-up flow with so many species, all the same everywhere, at t = 0. It is
/// narrow where the true one is, unless the flow itself makes that narrow.
Coefficient integrand_without_flow(const std::string &name, const Expression &formula,
                                   std::size_t n_species, const Surface &surface);

} // namespace surflow
