#include <surflow/base/errors.h>
#include <surflow/formula/spelling.h>
#include <surflow/input/command_line.h>

#include <map>

namespace surflow {
namespace {

using Action = CommandLine::Action;

[[noreturn]] void refuse(const std::string &cause) {
  throw InputError(cause + "\nRun 'surflow --help' for the usage.");
}

Action action_of(const std::string &flag) {
  static const std::map<std::string, Action> actions{
      {"--check", Action::check},
      {"--print-parameters", Action::print_parameters},
      {"--print-reference", Action::print_reference},
      {"--help", Action::help},
      {"-h", Action::help},
      {"--version", Action::version}};
  if (actions.count(flag) > 0)
    return actions.at(flag);
  std::vector<std::string> flags{"--set"};
  for (const auto &action : actions)
    flags.push_back(action.first);
  refuse("There is no option '" + flag + "'." + suggestion(flag, flags));
}

void take_file(CommandLine &command, const std::vector<std::string> &files) {
  if (command.action != Action::run && command.action != Action::check) {
    if (!files.empty() || !command.overrides.empty())
      refuse("--print-parameters and --print-reference take no file and no --set.");
    return;
  }
  if (files.empty())
    refuse("Name a parameter file, as in 'surflow flow.prm'.");
  if (files.size() > 1)
    refuse("Only one parameter file can be run, but '" + files[0] + "' and '" + files[1] +
           "' are given. Put quotes around an argument that holds spaces.");
  command.file = files.front();
}

} // namespace

CommandLine parse_command_line(int argc, const char *const *argv) {
  const std::string set_prefix = "--set=";
  CommandLine command;
  std::vector<std::string> files;
  bool options_ended = false;
  for (int i = 1; i < argc; ++i) {
    const std::string argument = argv[i];
    if (options_ended || argument.rfind('-', 0) != 0) {
      files.push_back(argument);
    } else if (argument == "--") {
      options_ended = true;
    } else if (argument == "--set") {
      if (++i == argc)
        refuse("--set needs an entry and a value, as in --set \"Discretization/Degree=4\".");
      command.overrides.emplace_back(argv[i]);
    } else if (argument.rfind(set_prefix, 0) == 0) {
      command.overrides.push_back(argument.substr(set_prefix.size()));
    } else {
      const Action action = action_of(argument);
      if (action == Action::help || action == Action::version)
        return {action, {}, {}};
      if (command.action != Action::run && command.action != action)
        refuse("Give only one of --check, --print-parameters and --print-reference.");
      command.action = action;
    }
  }
  take_file(command, files);
  return command;
}

std::string usage() {
  return R"(Usage: [mpirun -n N] surflow FILE.prm [--set ENTRY=VALUE]... [--check]

Computes the viscous flow on a curved surface that FILE.prm describes.

  --set ENTRY=VALUE    override an entry, as in --set "Discretization/Degree=4"; may repeat
  --check              validate the input and estimate the size, without solving
  --print-parameters   print a commented parameter file with every default
  --print-reference    print the reference of all entries, in Markdown
  --version            print the versions of surflow and its libraries
  -h, --help           print this text

Exit status: 0 done, 1 the computation failed, 2 the input is at fault.
)";
}

} // namespace surflow
