#pragma once

#include <surflow/evolution/resolution_watch.h>
#include <surflow/evolution/time_stepper.h>
#include <surflow/output/run_series.h>

// The state of a run in time, on its way to a checkpoint and back. All functions are collective.

namespace surflow {

/// The checkpoint brings what stays the same throughout the run.
void save_run(Checkpoint checkpoint, const FieldSet &fields, const StepperState &state,
              const ResolutionWatch &watch, RunSeries &series);

StepperState stored_state(const Checkpoint &checkpoint, const FieldSet &fields,
                          std::size_t n_parts);
void restore_watch(const Checkpoint &checkpoint, ResolutionWatch &watch);

} // namespace surflow
