#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/output/study_output.h>

#include "file.h"
#include "run_record.h"
#include "vtk_files.h"

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <unistd.h>
#include <vtkCell.h>
#include <vtkCellType.h>
#include <vtkDataArray.h>
#include <vtkNew.h>
#include <vtkPointData.h>
#include <vtkUnstructuredGrid.h>
#include <vtkXMLPUnstructuredGridReader.h>

#include <csignal>
#include <fstream>
#include <set>

namespace surflow {
namespace {

namespace fs = std::filesystem;
using Shape = Patches::Shape;
using testing::ContainsRegex;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using testing::ThrowsMessage;

class Mpi : public testing::Environment {
  void SetUp() override { MPI_Init(nullptr, nullptr); }
  void TearDown() override { MPI_Finalize(); }
};
[[maybe_unused]] const auto *const mpi = testing::AddGlobalTestEnvironment(new Mpi);

RunResult solved(unsigned refinements, double error = 1) {
  RunResult result;
  result.method = "SFEM";
  result.formulation = "stream function";
  result.degree = 3;
  result.refinements = refinements;
  result.sweep = {{"d", 0.571552}};
  result.unknowns = 11070000;
  result.solver = {"multigrid", 9, 1e-10};
  result.norms = {{"velocity_l2", 0.1 + 0.2}, {"divergence_l2", error}, {"normal_velocity_l2", 0}};
  for (const char *name : {"velocity_l2", "velocity_h1", "pressure_l2", "pressure_h1"})
    result.errors[name] = error;
  result.seconds = {{"total", 1.5}, {"solve", 1.25}};
  return result;
}

/// Maps the unit square to a quarter of an annulus with radii 1 and 2, and the cube to a prism.
Point annulus(const Point &unit) {
  const double angle = M_PI / 2 * unit[1];
  return {(1 + unit[0]) * std::cos(angle), (1 + unit[0]) * std::sin(angle), unit[2]};
}

/// Copies of one cell, with the position as velocity.
Patches annulus_patches(Shape shape, unsigned degree, unsigned n_cells = 1) {
  Patches patches{shape, degree, {}, {{"pressure", 1, {}}, {"velocity", 3, {}}}};
  for (unsigned cell = 0; cell < n_cells; ++cell)
    for (unsigned k = 0; k <= (shape == Shape::hexahedron ? degree : 0); ++k)
      for (unsigned j = 0; j <= degree; ++j)
        for (unsigned i = 0; i <= degree; ++i) {
          const Point node = annulus((1. / degree) * Point{1. * i, 1. * j, 1. * k});
          patches.nodes.push_back(node);
          patches.fields[0].values.push_back(static_cast<float>(cell));
          for (const double coordinate : node.entries)
            patches.fields[1].values.push_back(static_cast<float>(coordinate));
        }
  return patches;
}

Point evaluate(vtkCell &cell, const Point &unit) {
  std::vector<double> weights(cell.GetNumberOfPoints());
  int sub_cell = 0;
  Point point{};
  cell.EvaluateLocation(sub_cell, unit.entries.data(), point.entries.data(), weights.data());
  return point;
}

/// Area or volume by VTK's own shape functions and a Gauss rule.
double measure(vtkCell &cell, Shape shape) {
  const std::array<std::pair<double, double>, 3> rule = {
      {{0.5 - std::sqrt(0.15), 5. / 18}, {0.5, 8. / 18}, {0.5 + std::sqrt(0.15), 5. / 18}}};
  const bool is_solid = shape == Shape::hexahedron;
  double sum = 0;
  for (const auto &[x, weight_x] : rule)
    for (const auto &[y, weight_y] : rule)
      for (const auto &[z, weight_z] : rule) {
        const Point unit{x, y, is_solid ? z : 0};
        const auto along = [&](const Point &step) {
          return 5e3 * (evaluate(cell, unit + 1e-4 * step) - evaluate(cell, unit - 1e-4 * step));
        };
        const Point third = is_solid ? along({0, 0, 1}) : Point{0, 0, 1};
        sum +=
            weight_x * weight_y * weight_z * dot(cross(along({1, 0, 0}), along({0, 1, 0})), third);
      }
  return sum;
}

class Output : public testing::Test {
protected:
  void TearDown() override {
    world.sum(0);
    if (world.is_root())
      fs::remove_all(folder);
    world.sum(0);
  }

  std::string text(const std::string &name) const { return read_file(folder / name).value_or(""); }
  void put(const std::string &name, const std::string &contents) const {
    create_directories((folder / name).parent_path());
    std::ofstream(folder / name) << contents;
  }
  std::set<std::string> listing() const {
    std::set<std::string> names;
    for (const auto &entry : fs::recursive_directory_iterator(folder))
      if (entry.path().filename().string()[0] != '.')
        names.insert(entry.path().lexically_relative(folder));
    return names;
  }
  vtkUnstructuredGrid &read_back(const std::string &name) {
    reader->SetFileName((folder / name).c_str());
    reader->Update();
    return *reader->GetOutput();
  }

  /// Computes what is missing of the first runs, and returns how many that were.
  unsigned run(unsigned n_runs) {
    StudyOutput output(study, world);
    unsigned n_computed = 0;
    for (unsigned index = 0; index < n_runs; ++index)
      if (!output.is_finished(index)) {
        output.write_patches(index, "surface", annulus_patches(Shape::quadrilateral, 2));
        output.add(index, solved(index, std::pow(16., -1. * index)));
        ++n_computed;
      }
    if (n_runs == study.n_runs)
      output.finish(Log([&](const std::string &line) { printed += line + '\n'; }));
    results = output.results();
    return n_computed;
  }

  Communicator world;
  fs::path folder = fs::temp_directory_path() /
                    ("surflow <é> & \"test\" " + std::to_string(std::lround(world.max(getpid()))));
  StudyFiles study{folder, "set Sweep = d: 1\n", {}, {}, 2, ""};
  std::vector<RunResult> results;
  std::string printed;
  vtkNew<vtkXMLPUnstructuredGridReader> reader;
};
using ParallelOutput = Output;

TEST_F(Output, VtkPutsEveryNodeInItsPlace) {
  StudyOutput output(study, world);
  std::size_t index = 0;
  for (const Shape shape : {Shape::quadrilateral, Shape::hexahedron})
    for (const unsigned degree : {1, 2, 3, 4, 6, 7, 9}) {
      SCOPED_TRACE(testing::Message() << "shape " << int(shape) << ", degree " << degree);
      output.write_patches(index++, "surface", annulus_patches(shape, degree, 2));
      vtkUnstructuredGrid &grid =
          read_back("solution/run-" + std::to_string(1000 + index).substr(1) + "-surface.pvtu");
      ASSERT_EQ(grid.GetNumberOfCells(), 2);
      vtkCell &cell = *grid.GetCell(1);
      for (vtkIdType i = 0; i < cell.GetNumberOfPoints(); ++i) {
        const double *unit = cell.GetParametricCoords() + 3 * i;
        const Point expected = annulus({unit[0], unit[1], unit[2]});
        const vtkIdType node = cell.GetPointId(static_cast<int>(i));
        const double *point = grid.GetPoint(node);
        ASSERT_LT(norm(Point{point[0], point[1], point[2]} - expected), 2e-7); // single precision
        ASSERT_NEAR(grid.GetPointData()->GetVectors()->GetComponent(node, 1), expected[1], 1e-6);
        ASSERT_EQ(grid.GetPointData()->GetArray("pressure")->GetComponent(node, 0), 1);
      }
      if (degree >= 7) {
        EXPECT_NEAR(measure(cell, shape), 0.75 * M_PI, 1e-5);
      }
    }
}

TEST_F(Output, LinearCellsFillTheCurvedOnes) {
  StudyOutput output(study, world);
  for (const Shape shape : {Shape::quadrilateral, Shape::hexahedron}) {
    const bool is_solid = shape == Shape::hexahedron;
    output.write_patches(is_solid ? 1 : 0, "surface", annulus_patches(shape, 3, 2), true);
    vtkUnstructuredGrid &grid =
        read_back(is_solid ? "solution/run-002-surface.pvtu" : "solution/run-001-surface.pvtu");
    ASSERT_EQ(grid.GetNumberOfCells(), is_solid ? 54 : 18);
    double sum = 0;
    for (vtkIdType cell = 0; cell < grid.GetNumberOfCells(); ++cell) {
      ASSERT_EQ(grid.GetCellType(cell), is_solid ? VTK_HEXAHEDRON : VTK_QUAD);
      sum += measure(*grid.GetCell(cell), shape);
    }
    // Each of the two copies is three trapezoids of area (2² - 1²) sin(30°) / 2.
    EXPECT_NEAR(sum, 4.5, 1e-5);
  }
}

TEST_F(Output, VtuFilesHaveNoAppendedData) {
  // With expat 2.6 or later, ParaView 5.11 finds no cells in such files.
  run(1);
  EXPECT_THAT(text("solution/run-001-surface.0.vtu"), HasSubstr("format=\"binary\""));
  EXPECT_THAT(text("solution/run-001-surface.0.vtu"), Not(HasSubstr("ppended")));
}

TEST_F(Output, CutCellsHaveACollectionOfTheirOwn) {
  {
    StudyOutput output(study, world);
    for (const unsigned index : {0, 1}) {
      output.write_patches(index, "surface", annulus_patches(Shape::quadrilateral, 2));
      if (index == 1)
        output.write_patches(index, "cut_cells", annulus_patches(Shape::hexahedron, 2));
      output.add(index, solved(index));
    }
    output.finish(Log([&](const std::string &line) { printed += line + '\n'; }));
  }
  EXPECT_THAT(text("solution.pvd"), ContainsRegex("run-001-surface.*run-002-surface"));
  EXPECT_THAT(text("solution.pvd"), Not(HasSubstr("cut_cells")));
  EXPECT_THAT(text("cut_cells.pvd"), ContainsRegex("timestep=\"2\".*run-002-cut_cells.pvtu"));
  EXPECT_THAT(text("cut_cells.pvd"), Not(HasSubstr("surface")));
  EXPECT_THAT(printed, ContainsRegex("solution.pvd.*cut_cells.pvd"));
  run(2);
  EXPECT_FALSE(exists(folder / "cut_cells.pvd"));
}

TEST_F(ParallelOutput, JoinsPiecesWhenTheRootHasNoCells) {
  StudyOutput output(study, world);
  const bool has_cells = !world.is_root() || world.size() == 1;
  output.write_patches(0, "surface",
                       has_cells ? annulus_patches(Shape::quadrilateral, 3, 2500) : Patches());
  vtkUnstructuredGrid &grid = read_back("solution/run-001-surface.pvtu");
  ASSERT_EQ(grid.GetNumberOfCells(), 2500 * std::max(1U, world.size() - 1));
  EXPECT_EQ(grid.GetPointData()->GetArray("pressure")->GetRange()[1], 2499);
  EXPECT_EQ(grid.GetCell(grid.GetNumberOfCells() - 1)->GetPointId(2), grid.GetNumberOfPoints() - 1);
}

TEST_F(ParallelOutput, ResumesOnlyAnInterruptedStudy) {
  EXPECT_EQ(run(1), 1);
  EXPECT_THAT(text("results.json"), HasSubstr("\"complete\": false"));
  // No rank may start the next study while another still reads.
  MPI_Barrier(world.mpi());
  EXPECT_EQ(run(2), 1);
  EXPECT_THAT(text("results.json"), HasSubstr("\"complete\": true"));
  EXPECT_EQ(results.at(1).orders.at("velocity_l2"), 4);
  EXPECT_THAT(text("solution.pvd"), ContainsRegex("timestep=\"1\".*run-001.*run-002-surface.pvtu"));
  MPI_Barrier(world.mpi());
  EXPECT_EQ(run(2), 2);
}

TEST_F(ParallelOutput, AnUnwritableFolderIsAnInputError) {
  if (world.is_root())
    put("file", "");
  study.directory = folder / "file" / "below";
  EXPECT_THAT([&] { run(0); }, ThrowsMessage<InputError>(HasSubstr("file/below")));
}

TEST_F(ParallelOutput, AFullDiskIsAComputationErrorAndLosesNoRun) {
  run(1);
  StudyOutput output(study, world);
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit small{1200, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  if (world.rank() + 1 == world.size())
    setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THAT([&] { output.write_patches(1, "surface", annulus_patches(Shape::hexahedron, 9)); },
              ThrowsMessage<WriteError>(HasSubstr(".vtu: File too large.")));
  EXPECT_FALSE(exists(folder / concat("solution/run-002-surface.", world.size() - 1, ".vtu")));
  setrlimit(RLIMIT_FSIZE, &small);
  EXPECT_THAT([&] { output.add(1, solved(1)); },
              ThrowsMessage<WriteError>(HasSubstr("results.json")));
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_EQ(parse_results_json(text("results.json")).size(), 1);
}

TEST_F(Output, StartsAfreshWhenAnInputOrASolutionChanged) {
  study.data_files = {folder / "cell.stl"};
  put("cell.stl", "one");
  EXPECT_EQ(run(1), 1);
  EXPECT_EQ(run(1), 0);
  put("cell.stl", "two");
  EXPECT_EQ(run(1), 1);
  study.resolved_parameters += "set Definitions = d = 1\n";
  EXPECT_EQ(run(1), 1);
  fs::remove(folder / "solution/run-001-surface.0.vtu");
  EXPECT_EQ(run(1), 1);
  EXPECT_NE(program_digest(), digest(""));
}

TEST_F(Output, FailedRunsShowNoOlderNumbersAndDestroyNone) {
  run(2);
  const std::string older = text("results.json");
  run(0);
  run(0);
  for (const char *name : {"results.json", "results.csv", "solution.pvd", "solution"})
    EXPECT_FALSE(exists(folder / name)) << name;
  EXPECT_EQ(text("previous/results.json"), older);
  EXPECT_EQ(read_back("previous/solution/run-002-surface.pvtu").GetNumberOfCells(), 1);

  run(study.n_runs = 1);
  EXPECT_THAT(listing(), ElementsAre("log.txt", "parameters.prm", "results.csv", "results.json",
                                     "solution", "solution.pvd", "solution/run-001-surface.0.vtu",
                                     "solution/run-001-surface.pvtu"));
}

TEST_F(Output, InterruptionsNeverDisplaceAFinishedStudy) {
  run(2);
  const std::string finished = text("results.json");
  for (unsigned attempt = 0; attempt < 3; ++attempt) {
    study.resolved_parameters += "# changed\n";
    run(1);
    EXPECT_EQ(text("previous/results.json"), finished);
  }
  EXPECT_EQ(read_back("previous/solution/run-002-surface.pvtu").GetNumberOfCells(), 1);
  EXPECT_EQ(parse_results_json(text("previous-2/results.json")).size(), 1);
  EXPECT_EQ(run(2), 1);
  EXPECT_FALSE(exists(folder / "previous") || exists(folder / "previous-2"));
}

TEST_F(Output, KeepsAStudyThatTookOverAMinuteAndGoesOnWithIt) {
  const std::string slow = study.resolved_parameters;
  {
    StudyOutput output(study, world);
    RunResult result = solved(0);
    result.seconds["total"] = 61;
    output.add(0, result);
  }
  study.resolved_parameters += "# a slip\n";
  run(2);
  EXPECT_THAT(text("log.txt"), ContainsRegex("results, [0-9.]+ kB, are moved to .*kept-1"));
  study.resolved_parameters = slow;
  EXPECT_EQ(run(2), 1);
  EXPECT_FALSE(exists(folder / "kept-1") || exists(folder / "previous"));
  EXPECT_EQ(run(2), 2);
  EXPECT_EQ(parse_results_json(text("kept-1/results.json")).size(), 2);
}

TEST_F(Output, AStudyWithAFailedRunIsNotFinished) {
  run(2);
  const std::string finished = text("results.json");
  {
    StudyOutput output(study, world);
    output.add_failure(0, "d = 7", {{"d", 7}}, "No convergence.");
    output.add(1, solved(1));
    output.finish(Log([&](const std::string &line) { printed += line + '\n'; }));
  }
  EXPECT_THAT(printed, HasSubstr("No result of run 1: d = 7"));
  EXPECT_THAT(text("results.json"), ContainsRegex("\"complete\": false.*failures.*No convergence"));
  EXPECT_EQ(text("previous/results.json"), finished);
  EXPECT_EQ(run(2), 1);
  EXPECT_THAT(text("results.json"), Not(HasSubstr("failures")));
}

TEST_F(Output, KeepsTheResultsOfOtherInputsForGood) {
  const auto run_input = [&](const std::string &name, unsigned n_runs) {
    study.parameter_files = {folder / name / "input.prm"};
    study.resolved_parameters = concat("# ", name, n_runs);
    run(n_runs);
  };
  run_input("a", 2);
  run_input("a", 1);
  run_input("b", 2);
  EXPECT_EQ(text("previous/parameters.prm"), "# a2");
  run_input("b/../b", 2);
  run_input("a", 2);
  run_input("a", 2);
  EXPECT_EQ(text("kept-1/parameters.prm"), "# a1");
  EXPECT_EQ(text("kept-2/parameters.prm"), "# b/../b2");
  EXPECT_FALSE(exists(folder / "kept-3"));
  EXPECT_EQ(read_back("kept-2/solution/run-002-surface.pvtu").GetNumberOfCells(), 1);
}

TEST_F(Output, ItsOwnParametersStandForTheirInput) {
  for (const char *input : {"a.prm", "parameters.prm", "a.prm"}) {
    study.parameter_files = {folder / input};
    run(2);
  }
  EXPECT_FALSE(exists(folder / "kept-1"));
}

TEST_F(Output, KeepsFilesThatItDidNotWrite) {
  const std::vector<std::string> in_the_way = {"results.json", "log.txt", "parameters.prm",
                                               "solution/run-001-surface.0.vtu"};
  for (const std::string &name : in_the_way)
    put(name, "mine");
  put("solution/notes.txt", "mine");
  put("previous/results.json", "mine");
  run(2);
  put("results.csv", "edited");
  run(2);
  for (const std::string &name : in_the_way)
    EXPECT_EQ(text(name + ".kept-1"), "mine") << name;
  EXPECT_EQ(text("solution/notes.txt"), "mine");
  EXPECT_EQ(text("previous/results.json"), "mine");
  EXPECT_EQ(text("results.csv.kept-1"), "edited");
  EXPECT_THAT(text("log.txt"), HasSubstr("results.csv.kept-1"));
}

TEST_F(Output, RunsItsOwnParametersAndLeavesEditedOnesAlone) {
  run(2);
  study.parameter_files = {folder / "." / "parameters.prm"};
  const std::set<std::string> files = listing();
  EXPECT_EQ(run(2), 2);
  EXPECT_EQ(listing(), files);
  EXPECT_EQ(text("parameters.prm"), study.resolved_parameters);

  put("parameters.prm", "# edited");
  run(2);
  run(2);
  EXPECT_EQ(text("parameters.prm"), "# edited");
  EXPECT_EQ(text("parameters.resolved.prm"), study.resolved_parameters);
}

TEST_F(Output, RefusesToReplaceAnInput) {
  run(2);
  study.data_files = {folder / "solution/run-002-surface.0.vtu"};
  EXPECT_THROW(run(2), InputError);
  EXPECT_TRUE(exists(study.data_files[0]));

  put("results.json", "set Sweep =");
  study.data_files.clear();
  study.parameter_files = {folder / "results.json"};
  EXPECT_THROW(run(2), InputError);
  EXPECT_EQ(text("results.json"), "set Sweep =");
}

TEST_F(Output, RefusesASecondWriter) {
  const StudyOutput first(study, world);
  EXPECT_THAT([&] { run(0); }, ThrowsMessage<InputError>(HasSubstr("Another surflow")));
}

TEST_F(Output, RefusesNumbersThatAreNotFinite) {
  StudyOutput output(study, world);
  EXPECT_THAT([&] { output.add(0, solved(0, NAN)); },
              ThrowsMessage<ComputationError>(HasSubstr("divergence_l2")));
  EXPECT_THAT(listing(), ElementsAre("log.txt", "parameters.prm"));
}

TEST(Orders, CompareWithTheNextCoarserRunOfTheSeries) {
  RunRecords records = {
      {solved(3, 1. / 512)}, {solved(0, 7)}, {solved(1, 1. / 8)}, {solved(2)}, {solved(2)}};
  records[3].degree = 2;
  records[4].sweep["d"] = 0;
  compute_orders(records);
  EXPECT_EQ(records[0].orders.at("pressure_h1"), 3);
  EXPECT_EQ(records[0].orders.at("divergence_l2"), 3);
  EXPECT_EQ(records[0].orders.count("normal_velocity_l2"), 0);
  for (const unsigned coarsest : {1, 3, 4})
    EXPECT_TRUE(records[coarsest].orders.empty());
}

TEST(Results, JsonKeepsEveryDigitAndIsUtf8) {
  RunRecord record{solved(0), 1, {{"surface", "a.pvtu"}}};
  record.vortices = {{{1. / 3, 0, 1e-300}, -2}};
  record.reference_point = {{1, 2, 3}, 4, 5, 0.0};
  record.warnings = {"caf\xe9 \"x\""};
  const std::string json = results_json({record, RunRecord()}, true);
  EXPECT_THAT(json, HasSubstr("caf\xef\xbf\xbd \\\"x\\\""));
  EXPECT_THAT(json, Not(HasSubstr("null")));
  const RunRecords back = parse_results_json(json);
  EXPECT_EQ(results_json(back, true), json);
  EXPECT_EQ(back.at(0).vortices.at(0).position, record.vortices[0].position);
  EXPECT_EQ(back[0].reference_point->vortex_distance, 0.0);
  EXPECT_FALSE(back.at(1).solver);
}

TEST(Results, CsvHasTheSameColumnsInEachRow) {
  RunRecords records = {{solved(0), 1}, {solved(1, 0.25), 2}};
  records[0].method = records[1].method = "a,\"b\"";
  compute_orders(records);
  const std::string csv = results_csv(records);
  EXPECT_THAT(csv, HasSubstr("error_velocity_l2,order_divergence_l2,"));
  EXPECT_THAT(csv, HasSubstr("\n1,\"a,\"\"b\"\"\",stream function,3,0,0.571552,"));
  EXPECT_THAT(csv, HasSubstr(",0.30000000000000004,1,1,1,1,nan,nan,nan,nan,nan,0,1.25,1.5,0\n2,"));
  EXPECT_THAT(csv, HasSubstr(",0.25,2,2,2,2,2,0,1.25,1.5,0\n"));
}

TEST(Tables, ShowWhatEachRunHasWithin120Columns) {
  RunRecords records = {{solved(0)}, {solved(1, 0.125)}, {solved(2)}, {solved(3)}};
  records[2].errors.clear();
  records[2].reference_point = {{}, 4, 5, 0.245285090160};
  records[3].solver.reset();
  records[3].nonzeros = 750000000;
  compute_orders(records);
  std::string all;
  for (const std::string &line : summary_tables(records)) {
    EXPECT_LE(line.size(), 120) << line;
    all += line + '\n';
  }
  EXPECT_THAT(all, ContainsRegex("11070000(  1.25e-01 3.00){5}  0.00e\\+00\n"));
  for (const char *part : {" 0.2452850902\n", " 0.3000000 ", " 750000000\n", "This took 6.0 s"})
    EXPECT_THAT(all, HasSubstr(part));
}

} // namespace
} // namespace surflow
