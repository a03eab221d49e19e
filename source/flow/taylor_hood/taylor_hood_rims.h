#pragma once

#include <surflow/flow/flow_context.h>

/// Taylor-Hood's terms along rims, where κ is the unit of the unknown pressure.
namespace surflow::taylor_hood {

/// These return the terms of the system, and those of its velocity alone.
std::vector<Form::RimTerm> rim_terms(const FlowContext &context, double kappa);
std::vector<Form::RimTerm> velocity_rim_terms(const FlowContext &context);

/// The load of the given velocities and tractions.
std::vector<Form::RimTerm> rim_load_terms(const FlowContext &context, double kappa);

/// -c ∫ p ν · v where a traction is given. With c ∫ ∇p · v, that is all that a pressure does to v.
std::vector<Form::RimTerm> rim_pressure_terms(const Model &model, double c);

/// -∫ q u · ν where u is given across the rim.
std::vector<Form::RimTerm> rim_inflow_terms(const Model &model);

} // namespace surflow::taylor_hood
