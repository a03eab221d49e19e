#include <surflow/base/errors.h>
#include <surflow/formula/program.h>
#include <surflow/input/command_line.h>
#include <surflow/input/settings.h>

#include <gmock/gmock.h>

#include <fstream>
#include <iterator>

namespace surflow {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;
using Strings = std::vector<std::string>;

constexpr const char *sphere = "subsection Surface\n  set Level set = x^2 + y^2 + z^2 - 1\nend\n";

constexpr const char *clean = R"(set Definitions = R = 2; r = 0.5; \
                  f(s) = s^2 - r
set Sweep = R: 1, sqrt(9)
subsection Surface
  set Level set = x^2 + y^2 + z^2 - R^2
end
subsection Problem
  set Viscosity = R/4
  set Force = 0; f(x)*y; -z
end
subsection Discretization
  set Method = TraceFEM
  set Formulation = Taylor-Hood, stream function
  set Degree = 3, 2
end
)";

std::string replaced(std::string text, const std::string &from, const std::string &to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

/// ASCII text in UTF-16 or UTF-32.
std::string widened(const std::string &text, unsigned width, bool big_endian) {
  std::string wide(text.size() * width, '\0');
  for (std::size_t i = 0; i < text.size(); ++i)
    wide[i * width + (big_endian ? width - 1 : 0)] = text[i];
  return wide;
}

double at_point(const Expression &f) {
  const Point point{2, 3, 5};
  double value = 0;
  Program({f}).evaluate(&point, 1, {}, &value);
  return value;
}

/// Runs in an empty working directory of its own.
class Input : public testing::Test {
protected:
  void SetUp() override {
    std::string name = fs::temp_directory_path() / "surflow-input-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = fs::canonical(name);
    fs::current_path(folder);
  }

  void TearDown() override {
    fs::current_path(start);
    fs::remove_all(folder);
  }

  static void write(const fs::path &file, const std::string &text) {
    fs::create_directories(fs::absolute(file).parent_path());
    std::ofstream(file, std::ios::binary) << text;
  }

  static Study read(const std::string &text, const Strings &overrides = {}) {
    write("a.prm", text);
    return read_study("a.prm", overrides);
  }

  static std::string refusal(const std::string &text, const Strings &overrides = {}) {
    try {
      read(text, overrides);
    } catch (const InputError &error) {
      return error.what();
    }
    return "accepted";
  }

  static void expect_clean_result(const std::string &text) {
    SCOPED_TRACE(text);
    const Study study = read(text);
    ASSERT_EQ(study.cases.size(), 2U);
    const Case &last = study.cases[1];
    EXPECT_THAT(last.sweep, ElementsAre(std::pair("R", 3)));
    EXPECT_EQ(at_point(last.surface.level_set.value_or(0)), 29);
    EXPECT_EQ(last.problem.terms.at(&term::viscosity)[0].constant(), 0.75);
    EXPECT_EQ(at_point(last.problem.terms.at(&term::force)[1]), 10.5);
    Strings schemes;
    for (const Scheme &s : study.schemes)
      schemes.push_back(to_string(s.method) + to_string(s.formulation) + std::to_string(s.degree));
    EXPECT_THAT(schemes, ElementsAre("TraceFEMTaylor-Hood2", "TraceFEMTaylor-Hood3",
                                     "TraceFEMstream function2", "TraceFEMstream function3"));
  }

  fs::path start = fs::current_path();
  fs::path folder;
};

TEST_F(Input, HasDefaults) {
  const Study study = read(sphere);
  ASSERT_EQ(study.cases.size(), 1U);
  ASSERT_EQ(study.schemes.size(), 1U);
  const Case &only = study.cases[0];
  EXPECT_EQ(study.schemes[0].method, Method::sfem);
  EXPECT_EQ(study.schemes[0].formulation, Formulation::taylor_hood);
  EXPECT_EQ(study.schemes[0].degree, 3U);
  EXPECT_EQ(study.output_directory, "output/a");
  EXPECT_EQ(only.problem.terms.at(&term::viscosity)[0].constant(), 0.5);
  EXPECT_EQ(only.problem.terms.at(&term::friction)[0].constant(), 1);
  EXPECT_EQ(only.discretization.penalty_power, -2);
  EXPECT_FALSE(only.problem.has(term::force) || only.surface.bounding_box || only.solver.tolerance);
  EXPECT_TRUE(only.output.write_solution);
  EXPECT_FALSE(only.output.linear_cells);
  EXPECT_THAT(study.notes, ElementsAre());
  EXPECT_EQ(read(parameter_template() + sphere).resolved_parameters, study.resolved_parameters);
}

TEST_F(Input, PutsEachEntryInItsPlace) {
  write("cell.tif", "");
  const Study study = read("", {"Surface/File=cell.tif",
                                "Surface/Iso value=-3",
                                "Surface/Smoothing length=4",
                                "Surface/Voxel spacing=5;6;7",
                                "Surface/Bounding box=0;1;2;3;4;5",
                                "Problem/Friction=0",
                                "Problem/Force=0",
                                "Problem/Divergence=8",
                                "Problem/Exact velocity=9;10;11",
                                "Problem/Exact pressure=12",
                                "Discretization/Mesh size=13",
                                "Discretization/Refinements=2",
                                "Discretization/Penalty factor=14",
                                "Discretization/Penalty power=-1",
                                "Discretization/Velocity stabilization factor=15",
                                "Discretization/Pressure stabilization power=2",
                                "Discretisation/Stream function stabilisation factor=16",
                                "Solver/Type=direct",
                                "Solver/Tolerance=1e-7",
                                "Solver/Maximum iterations=17",
                                "Solver/Memory limit=1/2",
                                "Solver/Count only=Yes",
                                "Output/Directory=my results",
                                "Output/Write solution=FALSE",
                                "Output/Write cut cells=true",
                                "Output/Linear cells=on",
                                "Output/Reference point=18;19;20;"});
  const auto &[sweep, surface, problem, discretization, solver, output, time] = study.cases.at(0);
  EXPECT_THAT(study.data_files, ElementsAre(folder / "cell.tif"));
  EXPECT_THAT(
      (std::vector<std::optional<double>>{
          surface.iso_value, surface.smoothing_length, surface.voxel_spacing.value_or(Point())[2],
          surface.bounding_box.value_or(Box()).upper[1],
          problem.terms.at(&term::friction)[0].constant(),
          problem.scalar(term::divergence).value_or(0).constant(),
          problem.exact_velocity.value_or(Vec3<Expression>())[1].constant(),
          problem.exact_pressure.value_or(0).constant()}),
      ElementsAre(-3, 4, 7, 4, 0, 8, 10, 12));
  EXPECT_THAT(
      (std::vector<std::optional<double>>{
          discretization.mesh_size, discretization.penalty_factor, discretization.penalty_power,
          discretization.velocity_stabilization.factor, discretization.pressure_stabilization.power,
          discretization.stream_function_stabilization.factor, solver.tolerance,
          solver.max_iterations, solver.memory_limit, output.reference_point.value_or(Point())[2]}),
      ElementsAre(13, 14, -1, 15, 2, 16, 1e-7, 17, 536870912, 20));
  EXPECT_EQ(study.schemes.at(0).refinements, 2U);
  EXPECT_EQ(solver.type, SolverType::direct);
  EXPECT_TRUE(solver.count_only && output.write_cut_cells && !output.write_solution);
  EXPECT_TRUE(output.linear_cells);
  EXPECT_EQ(study.output_directory, "my results");
}

TEST_F(Input, ReadsFilesAsPeopleSaveThem) {
  using namespace std::string_literals;
  const std::string text = clean;
  for (const std::string &saved :
       {text, "\xEF\xBB\xBF" + text, "\xFF\xFE" + widened(text, 2, false),
        "\xFE\xFF" + widened(text, 2, true), widened(text, 2, false), widened(text, 2, true),
        "\xFF\xFE\0\0"s + widened(text, 4, false), "# caf\xE9 \x81\n" + text,
        replaced(text, "\n", "\r\n"), replaced(text, "\n", "\r"), replaced(text, "\n", "\r\r\n"),
        text.substr(0, text.size() - 1), read(text).resolved_parameters})
    expect_clean_result(saved);
}

TEST_F(Input, ReadsFilesAsPeopleTypeThem) {
  const std::pair<const char *, const char *> changes[] = {
      {" ", "\t"},
      {" ", "\u00A0"},
      {" = ", "="},
      {"\n", "  \n"},
      {"\n", " # it's \"so\" \\\n"},
      {"\\\n", "# a comment \\\n"},
      {"\\\n", "\\\n  # q = 1; \\\n  # a comment\n"},
      {"set ", "SET "},
      {"end", "End"},
      {"subsection Surface", "SubSection surface"},
      {"Level set", "LEVEL  Set"},
      {"TraceFEM", "trace fem"},
      {"Taylor-Hood", "taylor\u2013hood"},
      {"^", "**"},
      {" - ", " \u2212 "},
      {"3, 2", "3,2,"},
      {"3, 2", "3,\v2"},
      {"subsection Surface\n  set Level set = x^2 + y^2 + z^2 - R^2\nend",
       "set surface/level set = x^2 + y^2 + z^2 - R^2"},
      {"R/4", "7\nset Viscosity = R/4;"}};
  for (const auto &[from, to] : changes)
    expect_clean_result(replaced(clean, from, to));
}

TEST_F(Input, SaysWhenItGuessesTheEncoding) {
  write("café.stl", "");
  const Study study = read("subsection Surface\nset File = caf\xE9.stl\nend");
  EXPECT_THAT(study.data_files, ElementsAre(folder / "café.stl"));
  EXPECT_THAT(study.notes, ElementsAre(HasSubstr("a.prm:2: This line is not in UTF-8")));
}

TEST_F(Input, SweepsEveryCombination) {
  const Study study = read(clean, {"Sweep = r: 5, 6, max(7, 1); R: 4, 8;", "Problem/Friction=r"});
  std::vector<double> values;
  for (const Case &each : study.cases)
    values.push_back(at_point(10 * each.problem.terms.at(&term::friction)[0] +
                              each.problem.terms.at(&term::viscosity)[0]));
  EXPECT_THAT(values, ElementsAre(51, 52, 61, 62, 71, 72));
}

TEST_F(Input, AListForOneValuePointsToSweep) {
  for (const char *list :
       {"Problem/Friction=1, 2, 3", "Problem/Friction=1,10,100", "Problem/Viscosity=0.1; R",
        "Problem/Friction=[1, 2]", "Problem/Friction=1 2", "Discretization/Mesh size=(0.2, 0.1)",
        "Definitions=R = 1, 2; r = 1"})
    EXPECT_THAT(refusal(clean, {list}), HasSubstr("set Sweep")) << list;
  for (const char *other : {"Problem/Force=1, 2, 3", "Surface/Level set=x, y",
                            "Definitions=R = 1, r = 1", "Problem/Friction=0,5"})
    EXPECT_THAT(refusal(clean, {other}),
                testing::AllOf(HasSubstr("command line"), testing::Not(HasSubstr("Sweep"))))
        << other;
}

TEST_F(Input, AVectorMayStandInBrackets) {
  for (const char *text : {"(x; (y); z)", "(x); y; (z)", "(x; y; z;);"}) {
    const Study study = read(clean, {std::string("Problem/Force=") + text});
    const std::vector<Expression> force = study.cases[0].problem.terms.at(&term::force);
    EXPECT_THAT((std::array{at_point(force[0]), at_point(force[1]), at_point(force[2])}),
                ElementsAre(2, 3, 5));
  }
  EXPECT_THAT(refusal(clean, {"Problem/Force=(x, y, z)"}), HasSubstr("Put ';'"));
  for (const char *text : {"Problem/Force=2*(x; y; z)", "Problem/Force=(x; y; z)/2"})
    EXPECT_THAT(refusal(clean, {text}), HasSubstr("2*a; 2*b; 2*c"));
}

TEST_F(Input, TellsSurfacesApart) {
  const Study radii = read(clean);
  EXPECT_NE(radii.cases[0].surface.identity, radii.cases[1].surface.identity);
  const Study forces = read(clean, {"Sweep = r: 1,2,3"});
  EXPECT_EQ(forces.cases[0].surface.identity, forces.cases[2].surface.identity);
  const Study boxes =
      read(clean, {"Sweep = r: 3, 3 + 1e-15", "Surface/Bounding box=-r;-3;-3;3;3;3"});
  EXPECT_NE(boxes.cases[0].surface.identity, boxes.cases[1].surface.identity);
}

TEST_F(Input, FindsFilesFromTheFileThatNamesThem) {
  write("lib é/cell 1.stl", "");
  write("lib é/file.prm", "set File = cell 1.stl");
  write("lib é/surface.prm", "subsection Surface\ninclude file.prm\nend");
  const Study study = read("include lib é/surface.prm", {"Problem/Friction=2"});
  EXPECT_THAT(study.data_files, ElementsAre(folder / "lib é/cell 1.stl"));
  EXPECT_THAT(study.parameter_files, ElementsAre("a.prm", "lib é/surface.prm", "lib é/file.prm"));
  EXPECT_EQ(study.place("Surface/File"), "lib é/file.prm:1: Surface/File");
  EXPECT_EQ(study.place("Problem/Friction"), "command line: Problem/Friction");
  EXPECT_EQ(study.place("Problem/Force"), "a.prm: Problem/Force");

  const auto overridden = [](const std::string &file) {
    return read_study("lib é/surface.prm", {"Surface/File=" + file}).data_files;
  };
  EXPECT_EQ(overridden("cell 1.stl"), study.data_files);
  EXPECT_EQ(overridden("lib é/cell 1.stl"), study.data_files);
  write("cell 1.stl", "");
  EXPECT_THROW(overridden("cell 1.stl"), InputError);
}

TEST_F(Input, RefusesIncludeCycles) {
  write("sub/b.prm", "\ninclude ../a.prm");
  EXPECT_THAT(
      refusal("include sub/b.prm"),
      HasSubstr("sub/b.prm:2: The included files form a cycle: a.prm -> sub/b.prm -> a.prm"));
  write("leaf.prm", "");
  write("ten.prm", replaced("0000000000", "0", "include leaf.prm\n"));
  EXPECT_THAT(refusal(replaced("0000000000", "0", "include ten.prm\n")),
              HasSubstr("More than 100"));
}

TEST_F(Input, NamesTheLineOfAFaultInAnIncludedFile) {
  const std::string inside = "subsection Problem\ninclude b.prm\nset Frction = 1\nend";
  const std::pair<const char *, const char *> faults[] = {
      {"\nset Forse = 0", "b.prm:2: There is no entry 'Forse' in the subsection Problem"},
      {"\nend\nsubsection Problem", "b.prm:2: This 'end' closes no subsection"},
      {"subsection Solver\nend", "b.prm:1: The subsection Problem is still open"},
      {"set Force = 0", "a.prm:3: There is no entry 'Frction'"}};
  for (const auto &[included, message] : faults) {
    write("b.prm", included);
    EXPECT_THAT(refusal(inside), HasSubstr(message));
  }
  write("b.prm", "subsection Solver");
  EXPECT_THAT(refusal("include b.prm\nend"), HasSubstr("b.prm:1: The subsection Solver is never"));
}

TEST_F(Input, ResolvedParametersRepeatTheStudyFromAnywhere) {
  for (const std::string name :
       {"plain", "a #1", "back\\", "\\x41", "{a|b}", " blank ", "q\"'#", "line\nbreak", "tab\t",
        "caf\xE9", "café", "a=b; c", "100%", "%23"}) {
    fs::current_path(folder);
    write(name + "/cell.stl", "");
    write(name + "/" + name + ".prm", "subsection Surface\nset File = cell.stl\nend");
    const Study first = read_study(name + "/" + name + ".prm", {"Definitions=a = 1;\n\tb = 2"});
    write("elsewhere/parameters.prm", first.resolved_parameters);
    fs::current_path("elsewhere");
    const Study second = read_study("parameters.prm", {});
    EXPECT_EQ(second.resolved_parameters, first.resolved_parameters);
    EXPECT_THAT(second.data_files, ElementsAre(folder / name / "cell.stl"));
    EXPECT_EQ(second.output_directory, "output/" + name);
  }
  EXPECT_EQ(read(sphere + std::string("subsection Output\nset Directory = a\\#1 # b\nend"))
                .output_directory,
            "a#1");
}

TEST_F(Input, TheAutomaticDegreeFollowsTheAccuracy) {
  const auto degree = [&](const Strings &entries) {
    return read(sphere, entries).schemes[0].degree;
  };
  const std::string tight = "Discretization/Accuracy=1e-5";
  EXPECT_EQ(degree({"Discretization/Accuracy=2e-5", "Discretization/Degree=Automatic"}), 3U);
  EXPECT_EQ(degree({tight}), 5U);
  EXPECT_EQ(degree({tight, "Discretization/Degree=3"}), 3U);
  EXPECT_EQ(degree({tight, "Problem/Force=sign(z); 0; 0"}), 3U);
  EXPECT_EQ(degree({tight, "Discretization/Method=TraceFEM"}), 3U);
  EXPECT_EQ(degree({"Definitions=a = 1", "Sweep=a: 1e-3, 1e-7", "Discretization/Accuracy=a"}), 5U);
  EXPECT_THROW(degree({"Discretization/Degree=automatic, 4"}), InputError);
}

TEST_F(Input, SkipsTaylorHoodAtDegreeOne) {
  const Study study = read(clean, {"Discretization/Degree=1, 2"});
  ASSERT_EQ(study.schemes.size(), 3U);
  EXPECT_EQ(study.schemes[0].degree, 2U);
  EXPECT_THAT(study.notes, ElementsAre(HasSubstr("skipped at degree 1")));
  EXPECT_EQ(read(clean, {"Discretization/Degree=20", "Solver/Count only=true"}).schemes.size(), 2U);
}

TEST_F(Input, NamesTheLineOfAFault) {
  const std::string faults[][3] = {
      {"s^2 - r", "s^2 - q", "a.prm:2: Definitions: The name 'q' is not defined"},
      {"R/4", "0,5", "a.prm:8: Problem/Viscosity: Write numbers with a decimal point"},
      {"R/4", "2 - R",
       "-1 is not allowed. Give a number or formula above 0.\nThe sweep was at R = 3."},
      {"f(x)", "f(x", "a.prm:9: Problem/Force: This bracket is never closed"},
      {"Viscosity", "Viscocity",
       "a.prm:8: There is no entry 'Viscocity' in the subsection "
       "Problem. Did you mean 'Viscosity'?"},
      {"Viscosity", "Degree", "'Degree', which belongs in the subsection Discretization?"},
      {"Problem", "Problme", "a.prm:7: There is no subsection 'Problme'. Did you mean 'Problem'?"},
      {"TraceFEM", "TracFEM", "a.prm:12: Discretization/Method: 'TracFEM' is not allowed"},
      {"\\", "", "a.prm:2: The line 'f(s) = s^2 - r' must start with 'set'"},
      {"Degree =", "Degree", "a.prm:14: A '=' is missing"},
      {"-z\nend", "-z", "a.prm:10: The subsection Problem is still open"},
      {"3, 2\nend", "3", "a.prm:11: The subsection Discretization is never closed"},
      {"3, 2\nend", "3\nend\nend", "a.prm:16: This 'end' closes no subsection"},
      {"-z\nend", "-z\nend Problem", "a.prm:10: 'end' must stand alone"},
      {"-z\nend", "-z\nendsubsection", "a.prm:10: The line 'endsubsection' must start with"},
      {"Problem", "Sweep", "a.prm:7: There is no subsection 'Sweep'"},
      {"3, 2", "\\\n{3|2}", "a.prm:15: Discretization/Degree: '{3|2}' is not allowed"},
      {"3, 2", "3, 2,,", "a.prm:14: Discretization/Degree: A value is missing"},
      {"3, 2", "3 \\# 2", "a.prm:14: Discretization/Degree: '3 # 2' is not allowed"},
      {"set Sweep", "include b.prm\n#", "a.prm:3: Cannot read the parameter file 'b.prm': No such"},
      {"set Sweep", "include .\n#", "Is a directory"},
      {"set Sweep", std::string(3, '\0'), "not a text file"},
      {"set Sweep", std::string(1U << 20U, '#'), "larger than the limit"}};
  for (const auto &[from, to, message] : faults)
    EXPECT_THAT(refusal(replaced(clean, from, to)), HasSubstr(message));
}

TEST_F(Input, RefusesBadValuesAndCombinations) {
  const std::pair<Strings, const char *> faults[] = {
      {{"Degree=2"},
       "command line: There is no entry 'Degree'. Did you mean 'Discretization/Degree'"},
      {{"Sweep=q: 1, 2"}, "'q' is not a constant"},
      {{"Sweep=f: 1, 2"}, "'f' is not a constant"},
      {{"Sweep=R = 1, 2"}, "':'"},
      {{"Sweep=R:"}, "':'"},
      {{"Sweep=R: 1, 2/2"}, "twice"},
      {{"Sweep=R: 1,5"}, "'1.5' with a decimal point, or '1, 5'"},
      {{"Sweep=R: 1, 2,5"}, "one number or two"},
      {{"Sweep=R: 1; 2"}, "with commas"},
      {{"Sweep=R: 1, 2, r: 3"}, "Put ';' between the constants"},
      {{"Sweep=R: 1; R: 2"}, "swept twice"},
      {{"Sweep=R: 1; r: 0,5"}, "one number or two"},
      {{"Sweep=R: 1, 2; r: 3", "Problem/Friction=1 - R"}, "The sweep was at R = 2, r = 3."},
      {{"Sweep=R: 1, x"}, "constant"},
      {{"Sweep=R: 1, 0", "Definitions=R = 1; r = 1/R; f(s) = s"}, "not a finite number"},
      {{"Surface/Level set="}, "No surface"},
      {{"Surface/Level set=R"}, "constant"},
      {{"Surface/Level set=x + nx"}, "cannot use nx"},
      {{"Surface/File=none.stl"}, "no file 'none.stl'"},
      {{"Surface/Iso value=1"}, "for images"},
      {{"Surface/Bounding box=0;1;0;1;1;1"}, "Along y"},
      {{"Surface/Bounding box=0;1"}, "2 values, not 6"},
      {{"Surface/Voxel spacing=1;0;1"}, "0 is not allowed"},
      {{"Problem/Viscosity=0"}, "above 0"},
      {{"Problem/Viscosity="}, "missing"},
      {{"Problem/Density=1 + x"}, "constant"},
      {{"Problem/Viscosity=1 + t"}, "Set Time/End"},
      {{"Output/Integrals=a = t"}, "Set Time/End"},
      {{"Time/Step=0.1"}, "Set Time/End"},
      {{"Species c/Diffusivity=1"}, "needs Time/End"},
      {{"Time/End=1", "Species C/Diffusivity=1"}, "would stay zero"},
      {{"Time/End=1", "Species c/Source=divergence"}, "Only Output/Integrals"},
      {{"Time/End=1", "Species c/Diffusivity=-1"}, "at least 0"},
      {{"Time/End=1", "Species c/Initial value=c"}, "cannot use a species"},
      {{"Time/End=1", "Species c/Source=grad_x(grad_x(c))"}, "second derivatives"},
      {{"Time/End=1", "Species velocity/Source=1"}, "Rename"},
      {{"Time/End=1", "Species c/Source=1", "Data c/Array=a"}, "has this name"},
      {{"Time/End=1", "Surface/Level set=x - t"}, "the surface is fixed"},

      {{"Time/End=1", "Time/Output interval=1e-6"}, "stored solutions"},
      {{"Problem/Initial velocity=0; 0; 1"}, "Without inertia"},
      {{"Discretization/Formulation=stream function", "Problem/Viscosity=2 + x"}, "Taylor-Hood"},
      {{"Discretization/Formulation=stream function", "Problem/Dilational viscosity=1"},
       "Taylor-Hood"},
      {{"Problem/Friction=-1"}, "at least 0"},
      {{"Problem/Force=x, y, z"}, "Put ';'"},
      {{"Problem/Force=1"}, "1 value, not 3"},
      {{"Problem/Divergence=x"}, "without divergence"},
      {{"Problem/Divergence=x", "Discretization/Formulation=Taylor-Hood",
        "Problem/Exact stream function=x"},
       "has no divergence"},
      {{"Problem/Exact velocity=0", "Problem/Exact stream function=x"}, "one of the two"},
      {{"Discretization/Degree=6"}, "TraceFEM takes degrees up to 5"},
      {{"Discretization/Degree=13", "Discretization/Method=SFEM"}, "SFEM takes degrees up to 12"},
      {{"Discretization/Degree=1", "Discretization/Formulation=Taylor-Hood"}, "at least 2"},
      {{"Discretization/Degree=2.5"}, "whole number"},
      {{"Discretization/Degree=2 3"}, "commas"},
      {{"Discretization/Degree=2,,3"}, "missing"},
      {{"Discretization/Degree=2, 02"}, "twice"},
      {{"Discretization/Degree=4294967299"}, "not allowed"},
      {{"Discretization/Method=SFEM, sfem"}, "twice"},
      {{"Discretization/Refinements=-1"}, "from 0 to 10"},
      {{"Solver/Type=direct, multigrid"}, "not allowed"},
      {{"Solver/Tolerance=1"}, "below 1"},
      {{"Solver/Maximum iterations=1,000"}, "not allowed"},
      {{"Output/Write solution=maybe"}, "'true' or 'false'"}};
  for (const auto &[overrides, message] : faults)
    EXPECT_THAT(refusal(clean, overrides), HasSubstr(message)) << overrides[0];
}

CommandLine command(std::vector<const char *> arguments) {
  arguments.insert(arguments.begin(), "surflow");
  return parse_command_line(static_cast<int>(arguments.size()), arguments.data());
}

TEST(CommandLine, IsParsed) {
  using Action = CommandLine::Action;
  const CommandLine check = command({"--set", "A/B=1", "a.prm", "--check", "--set=C=2"});
  EXPECT_EQ(check.action, Action::check);
  EXPECT_EQ(check.file, "a.prm");
  EXPECT_THAT(check.overrides, ElementsAre("A/B=1", "C=2"));
  EXPECT_EQ(command({"--", "-a.prm"}).file, "-a.prm");
  EXPECT_EQ(command({"a.prm"}).action, Action::run);
  EXPECT_EQ(command({"a.prm", "-h"}).action, Action::help);
  EXPECT_EQ(command({"--version"}).action, Action::version);
  EXPECT_EQ(command({"--print-parameters"}).action, Action::print_parameters);
  EXPECT_EQ(command({"--print-reference"}).action, Action::print_reference);

  const std::vector<const char *> faults[] = {{},
                                              {"--check"},
                                              {"a.prm", "--chek"},
                                              {"a.prm", "b.prm"},
                                              {"a.prm", "--set"},
                                              {"a.prm", "--print-parameters"},
                                              {"--check", "--print-reference"}};
  for (const auto &arguments : faults)
    EXPECT_THROW(command(arguments), InputError);
}

TEST(Documentation, ParameterReferenceIsCurrent) {
  std::ifstream page(SURFLOW_DOC_DIRECTORY "/parameters.md");
  EXPECT_EQ(std::string(std::istreambuf_iterator<char>(page), {}), parameter_reference())
      << "Update it with: build/surflow --print-reference > doc/parameters.md";
}

} // namespace
} // namespace surflow
