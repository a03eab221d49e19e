#pragma once

#include <surflow/base/vec3.h>
#include <surflow/formula/expression.h>
#include <surflow/input/choices.h>
#include <surflow/input/supplied_arrays.h>
#include <surflow/physics/term.h>

#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace surflow {

// An empty optional stands for an entry that is not given, or given as "automatic".

/// A field from a file, which formulas know by a name.
struct DataSettings {
  std::string name;
  std::filesystem::path file;
  std::string array;
  /// From 1.
  std::optional<unsigned> frame;
  std::optional<unsigned> channel;
  std::optional<Point> voxel_spacing;
  std::optional<double> smoothing_length;
  /// An image is averaged over a layer of this thickness around the surface.
  std::optional<double> thickness = {};
  /// They stand in for the file, which is then only a name.
  std::shared_ptr<const SuppliedArrays> arrays = {};
};

/// Which rims have a name: those of a cut, or else parts of an open mesh's.
struct RimSettings {
  std::string name;
  std::optional<Expression> cut;
  std::optional<Expression> where;
};

struct SurfaceSettings {
  std::optional<Expression> level_set;
  std::optional<std::filesystem::path> file;
  std::optional<double> iso_value;
  std::optional<double> smoothing_length;
  std::optional<Point> voxel_spacing;
  std::optional<Box> bounding_box;
  /// Absent for the union of all labels.
  std::optional<double> label;
  /// From 1.
  std::optional<unsigned> frame;
  std::optional<unsigned> channel;
  Walls walls = Walls::all;
  /// In the order that Expression::data counts them.
  std::vector<DataSettings> data;
  /// Equal for two cases of a study only if they describe the same surface.
  std::string identity;
  std::vector<RimSettings> rims = {};
  /// They stand in for the file, which is then only a name.
  std::shared_ptr<const SuppliedArrays> arrays = {};
  Mending mending = Mending::defects;
};

/// A substance that the flow carries, which formulas know by a name.
struct SpeciesSettings {
  std::string name;
  std::optional<Expression> initial_value;
  Expression diffusivity;
  std::optional<Expression> source;
  std::optional<Expression> exact_value;
  std::optional<Expression> chemical_potential = {};
  /// Whether the output uses its Laplacian.
  bool reports_laplacian = false;
};

/// The condition on the rims of one name.
struct BoundarySettings {
  std::string name;
  BoundaryType type = BoundaryType::velocity;
  std::optional<Vec3<Expression>> velocity = {};
  std::optional<Vec3<Expression>> traction = {};
  /// By the name of a species, these are the values at which it is held, and its inward fluxes.
  std::map<std::string, Expression> values = {};
  std::map<std::string, Expression> fluxes = {};
};

struct ProblemSettings {
  /// The formulas of each term that is present. An absent one is not in the equations at any time.
  std::map<const Term *, std::vector<Expression>> terms{{&term::viscosity, {0.5}},
                                                        {&term::friction, {1}}};

  bool has(const Term &term) const { return terms.count(&term) > 0; }
  std::optional<Expression> scalar(const Term &term) const {
    return has(term) ? std::optional(terms.at(&term)[0]) : std::nullopt;
  }

  double density = 0;
  std::optional<Expression> exact_stream_function;
  std::optional<Vec3<Expression>> exact_velocity;
  std::optional<Expression> exact_pressure;
  std::optional<Vec3<Expression>> initial_velocity;
  std::optional<Expression> initial_stream_function;
  /// They are in the order of their variables.
  std::vector<SpeciesSettings> species;
  std::vector<BoundarySettings> boundaries;
};

struct TimeSettings {
  double end = 1;
  std::optional<double> step;
  double tolerance = 1e-4;
  double output_interval = 0.02;
};

/// TraceFEM's weight ρ = factor · h^power of a normal-derivative term, on a surface of size 1.
struct StabilizationSettings {
  double factor = 1;
  std::optional<double> power;
};

/// The error to which a mesh is refined.
struct Accuracy {
  /// In L², relative to the velocity.
  double velocity = 1e-3;
  /// By the user, and not by default. To miss it is then an error.
  bool is_requested = false;
};

struct DiscretizationSettings {
  /// Absent on a fixed mesh.
  std::optional<Accuracy> accuracy;
  std::optional<double> mesh_size;
  WeakForm weak_form = WeakForm::improved;
  /// η = factor · h^power, on a surface of size 1 with 2μ = 1.
  double penalty_factor = 100;
  double penalty_power = -2;
  StabilizationSettings velocity_stabilization;
  StabilizationSettings pressure_stabilization;
  StabilizationSettings stream_function_stabilization;
};

struct SolverSettings {
  SolverType type = SolverType::automatic;
  std::optional<double> tolerance;
  unsigned max_iterations = 500;
  /// In bytes. By default, the memory that is available.
  std::optional<double> memory_limit;
  /// Count cells, unknowns and nonzeros, and skip the solve.
  bool count_only = false;
};

/// An integrand may use these names. They are those of the first variables, in their order.
inline constexpr std::array flow_variables = {"ux",       "uy",        "uz",
                                              "pressure", "vorticity", "divergence"};

struct OutputSettings {
  bool write_solution = true;
  bool write_cut_cells = false;
  bool linear_cells = false;
  std::optional<Point> reference_point;
  std::optional<bool> estimate_error;
  std::vector<Point> probes;
  std::map<std::string, Expression> integrands;
  bool resume = true;
  bool keep_older_results = true;
};

/// Every entry at one value of the sweep.
struct Case {
  std::map<std::string, double> sweep;
  SurfaceSettings surface;
  ProblemSettings problem;
  DiscretizationSettings discretization;
  SolverSettings solver;
  OutputSettings output;
  /// Absent for a steady flow.
  std::optional<TimeSettings> time = {};
};

/// "The sweep was at a = 1, b = 2.", for the last line of an error. Empty without a sweep.
std::string sweep_remark(const std::map<std::string, double> &sweep);

/// One combination of the lists in the subsection Discretization.
struct Scheme {
  Method method = Method::sfem;
  Formulation formulation = Formulation::taylor_hood;
  unsigned degree = 3;
  unsigned refinements = 0;
  /// Where that costs less than smaller cells, a run in time may raise its degree up to this one.
  unsigned highest_degree = 0;
};

inline bool takes_rims(const Scheme &scheme) {
  return scheme.method == Method::sfem && scheme.formulation == Formulation::taylor_hood;
}
inline constexpr const char *rims_refusal =
    "A surface with rims needs Method = SFEM and Formulation = Taylor-Hood, in the subsection "
    "Discretization.";

inline Scheme with_degree(Scheme scheme, unsigned degree) {
  scheme.degree = degree;
  return scheme;
}

/// The scheme with which the error of this one is estimated.
inline Scheme finer_scheme(const Scheme &scheme) {
  return with_degree(scheme, scheme.degree + 1);
}

/// A parameter file, validated: every scheme is run for every case.
struct Study {
  std::vector<Case> cases;
  /// Ordered by method, then formulation, degree and refinements.
  std::vector<Scheme> schemes;
  std::filesystem::path output_directory;
  /// A parameter file with every entry as resolved. Running it repeats the study.
  std::string resolved_parameters;
  /// The entries that differ from their defaults and decide the course of a run in time, in a form
  /// that no later release changes. A checkpoint serves only a study that has the same.
  std::string time_identity;
  /// The mesh or image files that the study reads.
  std::vector<std::filesystem::path> data_files;
  /// The parameter file and those that it includes.
  std::vector<std::filesystem::path> parameter_files;
  /// What the user should hear about the input, such as a combination that is skipped.
  std::vector<std::string> notes;
  /// "FILE:LINE" or "command line", for each entry that is set.
  std::map<std::string, std::string> origins;

  /// "FILE:LINE: Subsection/Entry" for "Subsection/Entry": the start of a message about it.
  std::string place(const std::string &entry) const;
};

/// All that describes a study.
struct StudyInput {
  /// Without one, the overrides give all entries.
  std::optional<std::filesystem::path> file;
  /// They have the form "Subsection/Entry=value".
  std::vector<std::string> overrides = {};

  /// By the name that an entry File gives.
  std::map<std::string, std::shared_ptr<const SuppliedArrays>> arrays = {};
  /// Formulas may use their names.
  std::vector<std::shared_ptr<const SuppliedFunction>> functions = {};
  /// Overrides that set an entry to one of these, as a scalar or as a vector.
  std::vector<std::pair<std::string, std::string>> function_entries = {};
  /// Pairs of a name and its formula, each of which replaces that definition or is added.
  std::vector<std::pair<std::string, std::string>> definitions = {};
  /// Where messages say that the overrides come from.
  std::string source_of_overrides = "command line";
};

/// Does not communicate. Throws InputError, with the place already in its message.
Study read_study(const StudyInput &given);
inline Study read_study(const std::filesystem::path &file,
                        const std::vector<std::string> &overrides) {
  return read_study({file, overrides});
}

} // namespace surflow
