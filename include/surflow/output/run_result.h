#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace surflow {

/// One entry of "runs" in results.json. Names are those of the file.
struct RunResult {
  std::string method;
  std::string formulation;
  unsigned degree = 0;
  unsigned refinements = 0;
  std::map<std::string, double> sweep;

  struct Mesh {
    /// TraceFEM: the cut cells.
    std::uint64_t cells = 0;
    double h = 0;
    double h_surface = 0;
  } mesh;
  std::uint64_t unknowns = 0;
  std::uint64_t unknowns_total = 0;
  std::uint64_t nonzeros = 0;

  struct Surface {
    double area = 0;
    unsigned components = 0;
    unsigned genus = 0;
    /// Of a surface from a file, and the unit of length if the file names one.
    std::optional<double> smoothing_length = {};
    std::optional<std::string> unit = {};
    /// The closed curves along which it ends.
    unsigned rims = 0;
  } surface;

  struct Solver {
    std::string type;
    unsigned iterations = 0;
    /// Relative to the right-hand side.
    double residual = 0;
  };
  /// Absent, like the norms, if the run only counted.
  std::optional<Solver> solver;

  /// velocity_l2, pressure_l2, divergence_l2, normal_velocity_l2, velocity_max; NAME_l2 of species
  std::map<std::string, double> norms;
  /// velocity_l2, velocity_h1, pressure_l2, pressure_h1, as far as an exact solution is given
  std::map<std::string, double> errors;
  /// Observed orders of the errors, and then also of divergence_l2 and normal_velocity_l2, against
  /// the next coarser run of the same series.
  std::map<std::string, double> orders;
  /// The penalty and stabilisation weights in use, by name.
  std::map<std::string, double> weights;
  /// With zero friction: the L² norm of the part of the force that would drive a rigid motion.
  std::optional<double> removed_force_l2;

  struct Vortex {
    std::array<double, 3> position{};
    double vorticity = 0;
  };
  std::vector<Vortex> vortices;

  struct ReferencePoint {
    std::array<double, 3> position{};
    double gaussian_curvature = 0;
    double weingarten_trace = 0;
    /// Absent if the flow has no vortex.
    std::optional<double> vortex_distance;
  };
  std::optional<ReferencePoint> reference_point;

  std::vector<std::string> warnings;
  /// "total", and the steps that make it up.
  std::map<std::string, double> seconds;
  std::uint64_t peak_memory_bytes = 0;

  /// velocity_l2, pressure_l2: estimates of the errors, absolute like those.
  std::map<std::string, double> estimate;
  struct Accuracy {
    double requested = 0;
    bool reached = false;
    /// The meshes that were solved on, or the attempts at a run in time.
    unsigned cycles = 0;
    /// In time, it holds up to this.
    std::optional<double> until = {};
  };
  /// Absent on a fixed mesh.
  std::optional<Accuracy> accuracy;
  /// force, viscous, friction: ∫ f · u, and what viscosity and friction dissipate. With a
  /// tension T also tension, which is -∫ T div u, and with rims also boundaries, which is ∫ σν · u
  /// along them.
  std::map<std::string, double> power;

  struct Probe {
    /// On the surface.
    std::array<double, 3> position{};
    std::array<double, 3> velocity{};
    double pressure = 0;
    double vorticity = 0;
    std::map<std::string, double> species = {};
  };
  std::vector<Probe> probes;
  std::map<std::string, double> integrals;

  struct Time {
    double end = 0;
    std::uint64_t steps = 0;
    /// A CSV file, relative to the output folder.
    std::string history;
    /// For "velocity" and each species: the largest share of it that the mesh did not resolve.
    std::map<std::string, double> unresolved;
    /// These count the meshes that the run has had, and the unknowns of the largest.
    std::optional<unsigned> meshes = {};
    std::optional<std::uint64_t> most_unknowns = {};
  };
  /// Absent for a steady flow. All other values are those at the end.
  std::optional<Time> time;

  struct Boundary {
    double length = 0;
    /// Outward.
    double flux = 0;
    /// What the film exerts on the rim. The torque is about the origin.
    std::array<double, 3> force{};
    std::array<double, 3> torque{};
    /// flux, force, torque: estimates of their errors, absolute.
    std::map<std::string, double> estimate = {};
  };
  std::map<std::string, Boundary> boundaries;

  struct WarningCode {
    std::string code;
    /// The species, data, rim or entry in question, or empty.
    std::string subject;
  };
  /// There is one for each of the warnings, in their order.
  std::vector<WarningCode> warning_codes;
};

} // namespace surflow
