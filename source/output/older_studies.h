#pragma once

#include <surflow/output/study_output.h>

#include "output_folder.h"

#include <string>
#include <vector>

// What becomes of the studies that a folder holds when another one begins.

namespace surflow {

/// Moves the results of other input files to a folder kept-N, for good. Returns lines for the log.
std::vector<std::string> keep_other_inputs(const StudyFiles &study, OutputFolder &folder);

/// Moves a finished study to previous/ and an unfinished one to interrupted/, so that no number of
/// interruptions displaces a finished one. Returns lines for the log.
/// A study in time that is continued keeps its history, solutions and checkpoints in place.
std::vector<std::string> shelve_older_study(OutputFolder &folder, bool is_continued);

/// Deletes previous/ and interrupted/.
void remove_shelved_studies(OutputFolder &folder);

} // namespace surflow
