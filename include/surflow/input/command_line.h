#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace surflow {

struct CommandLine {
  enum class Action { run, check, print_parameters, print_reference, help, version };

  Action action = Action::run;
  /// The arguments of read_study, for the actions run and check.
  std::filesystem::path file;
  std::vector<std::string> overrides;
};

/// Takes the arguments of main. Throws InputError.
CommandLine parse_command_line(int argc, const char *const *argv);

/// The text for --help.
std::string usage();
/// The text for --print-parameters: a commented parameter file with every default.
std::string parameter_template();
/// The text for --print-reference: every entry, in Markdown.
std::string parameter_reference();

} // namespace surflow
