#pragma once

#include <surflow/base/communicator.h>

namespace surflow {

/// The bytes that all ranks hold now. Collective.
double resident_memory(const Communicator &communicator);

} // namespace surflow
