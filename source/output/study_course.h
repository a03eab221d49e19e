#pragma once

#include <surflow/output/study_output.h>

#include "output_folder.h"

#include <optional>

// Which study in time the checkpoints of a folder belong to. Unlike finished runs, they also serve
// another build of surflow, and a later end.

namespace surflow {

constexpr const char *course_name = ".surflow-course";

/// A line with the ends, and then all else that decides the course of the runs.
std::string course_text(const StudyFiles &study);

/// If an entry keeps the study from going on with the folder's, a sentence that names it.
std::optional<std::string> obstacle_to_course(const StudyFiles &study, const OutputFolder &folder);

/// Whether the study takes the folder's one further: the same course, and no earlier end.
bool continues_course(const StudyFiles &study, const OutputFolder &folder, bool is_unfinished);

} // namespace surflow
