#pragma once

#include <surflow/base/patches.h>

#include "run_record.h"

#include <filesystem>
#include <string>
#include <vector>

// The files for ParaView, which deal.II's DataOutBase writes.

namespace surflow {

/// Writes a Lagrange cell for each patch, or else the linear cells between its nodes. The nodes
/// keep the order that they have in the patches. Throws ComputationError, and then leaves no file.
void write_vtu(const std::filesystem::path &path, const Patches &patches, bool linear_cells);

/// The text of a .pvtu file that joins pieces which have the fields of these patches.
std::string pvtu_text(const Patches &patches, const std::vector<std::string> &pieces);

/// The pieces that such a text names.
std::vector<std::string> pvtu_pieces(const std::string &text);

/// The text of a .pvd file with these times and files.
std::string pvd_text(const std::vector<std::pair<double, std::string>> &steps);

/// The text of a .pvd file in which each run with a solution of this name is a time step. It is
/// empty if there is no such run.
std::string pvd_text(const RunRecords &records, const std::string &name);

} // namespace surflow
