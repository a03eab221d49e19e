#pragma once

#include <surflow/output/study_output.h>

#include "output_folder.h"

#include <optional>
#include <string>

// Which input file a stored study came from. A place is "" for the folder itself, or a subfolder
// with its '/'.

namespace surflow {

/// Holds the path of the input, relative to the output folder, so that both may move together.
constexpr const char *origin_name = ".surflow-input";

/// What to record for the study. The parameters that surflow wrote stand for the input behind
/// them, which release 0.1.0 did not record.
std::optional<std::string> origin_of(const StudyFiles &study, const OutputFolder &folder);

/// False if in doubt.
bool has_same_origin(const std::string &place, const StudyFiles &study, const OutputFolder &folder);

/// The stored study's input, for a message.
std::string describe_origin(const std::string &place, const OutputFolder &folder);

} // namespace surflow
