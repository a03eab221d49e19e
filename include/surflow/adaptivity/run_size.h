#pragma once

#include <surflow/base/communicator.h>
#include <surflow/input/settings.h>

namespace surflow {

/// What a run on so many cells is expected to need, in bytes on all ranks together.
double estimated_memory(const Scheme &scheme, const Case &settings, double n_cells,
                        const Communicator &communicator);

/// About the number of unknowns of the main system.
double estimated_unknowns(const Scheme &scheme, double n_cells);

/// The most cells on which a run stays within its memory limit.
double most_cells(const Scheme &scheme, const Case &settings, const Communicator &communicator);

} // namespace surflow
