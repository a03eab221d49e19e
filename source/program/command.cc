#include "command.h"

#include <surflow/base/errors.h>
#include <surflow/input/command_line.h>
#include <surflow/process/runtime.h>
#include <surflow/process/stop_request.h>
#include <surflow/study/study_runner.h>

#include <iostream>

namespace surflow {

namespace {

void perform(const CommandLine &command, const Communicator &world) {
  const auto print = [&](const std::string &text) {
    if (world.is_root())
      std::cout << text << std::flush;
  };
  switch (command.action) {
  case CommandLine::Action::run:
    run_parameter_file(command.file, command.overrides, world);
    return;
  case CommandLine::Action::check:
    return check_parameter_file(command.file, command.overrides, world);
  case CommandLine::Action::print_parameters:
    return print(parameter_template());
  case CommandLine::Action::print_reference:
    return print(parameter_reference());
  case CommandLine::Action::help:
    return print(usage());
  case CommandLine::Action::version:
    return print(version_text());
  }
}

/// For errors that all ranks know of.
int report(const std::exception &error, int status, const Communicator &world) {
  if (world.is_root())
    std::cerr << "Error: " << error.what() << std::endl;
  // mpirun ends all ranks when the first one leaves with an error.
  MPI_Barrier(world.mpi());
  return status;
}

/// For errors that may have struck this rank alone, while the others wait for it.
int abort_all(const std::string &message, const Communicator &world) {
  std::cerr << "Error: " + message + "\n" << std::flush;
  if (world.size() > 1)
    MPI_Abort(world.mpi(), 1);
  return 1;
}

int run_command(int argc, const char *const *argv) {
  start_runtime();
  const Communicator world;
  try {
    perform(parse_command_line(argc, argv), world);
    return 0;
  } catch (const InputError &error) {
    return report(error, 2, world);
  } catch (const ComputationError &error) {
    return report(error, 1, world);
  } catch (const Stopped &stop) {
    MPI_Barrier(world.mpi());
    return 128 + stop.signal;
  } catch (const std::bad_alloc &) {
    return abort_all("Memory ran out. Use fewer refinements, a lower degree or more machines.",
                     world);
  } catch (const std::exception &error) {
    return abort_all(std::string("An internal check failed, which is a fault of surflow.\n") +
                         error.what(),
                     world);
  }
}

} // namespace

} // namespace surflow

int surflow_command(int argc, const char *const *argv) {
  return surflow::run_command(argc, argv);
}
