#pragma once

#include <surflow/base/communicator.h>

namespace surflow {

// All in bytes, summed over ranks or machines. Those with a communicator are collective.

double available_memory(const Communicator &communicator);

double peak_memory(const Communicator &communicator);
/// Lets the peak start again from what is in use now.
void reset_peak_memory();

} // namespace surflow
