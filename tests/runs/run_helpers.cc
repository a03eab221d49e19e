#include "run_helpers.h"

#include <surflow/base/text.h>
#include <surflow/process/runtime.h>
#include <surflow/study/study_runner.h>

#include <unistd.h>

#include <filesystem>
#include <fstream>

namespace surflow {

namespace {

/// A folder that all ranks agree on, removed with this object.
class ScratchFolder {
public:
  explicit ScratchFolder(const Communicator &communicator)
      : path(std::filesystem::temp_directory_path() /
             concat("surflow-test-", communicator.size(), '-',
                    static_cast<long>(communicator.max(getpid())))),
        communicator(communicator) {
    if (communicator.is_root()) {
      std::filesystem::create_directories(path);
      std::ofstream(path / "empty.prm") << "# All entries are overrides.\n";
    }
    MPI_Barrier(communicator.mpi());
  }
  ScratchFolder(const ScratchFolder &) = delete;
  ScratchFolder &operator=(const ScratchFolder &) = delete;
  ~ScratchFolder() {
    MPI_Barrier(communicator.mpi());
    if (communicator.is_root())
      std::filesystem::remove_all(path);
  }

  Entries entries() const { return {"Output/Directory=" + (path / "output").string()}; }

  const std::filesystem::path path;

private:
  Communicator communicator;
};

} // namespace

Entries operator+(Entries first, const Entries &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

std::vector<RunResult> run_entries(const Entries &entries, const Communicator &communicator) {
  const ScratchFolder scratch(communicator);
  return run_parameter_file(scratch.path / "empty.prm",
                            scratch.entries() + Entries{"Output/Write solution=false"} + entries,
                            communicator);
}

std::vector<RunResult> run_on_first_mesh(const Entries &entries, const Communicator &communicator) {
  return run_entries(Entries{"Discretization/Accuracy=none", "Output/Estimate error=false"} +
                         entries,
                     communicator);
}

std::vector<RunResult> run_example(const std::string &name, const Entries &entries,
                                   const Communicator &communicator) {
  const ScratchFolder scratch(communicator);
  return run_parameter_file(SURFLOW_EXAMPLES "/" + name, scratch.entries() + entries, communicator);
}

std::string name_of(const RunResult &run) {
  return concat(run.method, ", ", run.formulation, ", k = ", run.degree, ", refinements ",
                run.refinements);
}

std::map<std::string, double> six_measures(const RunResult &run) {
  std::map<std::string, double> measures = run.errors;
  for (const char *name : {"divergence_l2", "normal_velocity_l2"})
    measures[name] = run.norms.at(name);
  EXPECT_EQ(measures.size(), 6U);
  return measures;
}

} // namespace surflow

int main(int argc, char **argv) {
  testing::InitGoogleTest(&argc, argv);
  surflow::start_runtime();
  const int status = RUN_ALL_TESTS();
  // A filter that matches nothing must not pass.
  return testing::UnitTest::GetInstance()->test_to_run_count() == 0 ? 1 : status;
}
