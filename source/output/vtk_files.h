#pragma once

#include <surflow/base/patches.h>

#include "run_record.h"

#include <filesystem>
#include <string>
#include <vector>

namespace surflow {

/// Writes Lagrange cells with raw appended data. The nodes keep the order that they have in the
/// patches. Throws ComputationError, and then leaves no file.
void write_vtu(const std::filesystem::path &path, const Patches &patches);

/// The text of a .pvtu file that joins pieces which have the fields of these patches.
std::string pvtu_text(const Patches &patches, const std::vector<std::string> &pieces);

/// The pieces that such a text names.
std::vector<std::string> pvtu_pieces(const std::string &text);

bool has_solutions(const RunRecords &records);
/// The text of a .pvd file in which each run is a time step.
std::string pvd_text(const RunRecords &records);

} // namespace surflow
