#pragma once

// Solving for a program that keeps the results in memory, as Python does. Nothing here writes a
// file. All functions are collective, and all ranks give the same arguments and get all results.

#include <surflow/base/patches.h>
#include <surflow/base/warning.h>
#include <surflow/input/settings.h>

#include <memory>

namespace surflow {

/// A flow, which stays valid whatever its model does later.
class LiveFlow {
public:
  struct State;
  explicit LiveFlow(std::shared_ptr<const State> state) : state(std::move(state)) {}

  /// The text of a results.json with this one run.
  const std::string &results() const;
  /// Whether the user asked for an accuracy that this steady flow does not have.
  bool misses_accuracy() const;
  std::vector<std::string> species() const;
  /// At the nearest point of the surface to each: the velocity, the pressure, the vorticity and the
  /// species, side by side.
  std::vector<double> values_at(const std::vector<Point> &points) const;
  /// Those of all ranks.
  Patches patches() const;

private:
  std::shared_ptr<const State> state;
};

/// A run in time that goes on when it is asked to.
class LiveRun {
public:
  struct State;
  explicit LiveRun(std::shared_ptr<State> state) : state(std::move(state)) {}

  double end() const;
  bool has_ended() const;
  LiveFlow next_step();
  /// The time is no earlier than that of the last call, and no later than the end.
  LiveFlow at(double time);

private:
  std::shared_ptr<State> state;
};

/// The velocity at some points, as an affine function of a force or a tension that is added to the
/// model's. Vectors have their components side by side.
class LiveResponse {
public:
  struct State;
  explicit LiveResponse(std::shared_ptr<State> state) : state(std::move(state)) {}

  /// The points of the surface at which the added field is given.
  const std::vector<Point> &nodes() const;
  /// Of the surface, at points on it or near it.
  std::vector<Point> normals_at(const std::vector<Point> &points) const;
  /// Where the velocity is taken: the points of the surface that are nearest to the given ones.
  const std::vector<Point> &positions() const;
  /// The velocity with nothing added.
  const std::vector<double> &base() const;
  const std::vector<Warning> &warnings() const;

  /// The change of the velocity, and the transpose of that map. Each takes one solve.
  std::vector<double> apply(const std::vector<double> &field) const;
  std::vector<double> apply_transposed(const std::vector<double> &velocities);

private:
  std::shared_ptr<State> state;
};

/// Solves one input after another, and keeps what the next can use: the surface, its refined mesh
/// and the preconditioner.
class LiveModel {
public:
  /// Checks the input, and finds its surface.
  explicit LiveModel(const StudyInput &input);

  /// The radius of the sphere that has the surface's area.
  double size() const;

  /// For a run in time, the flow at its end.
  LiveFlow solve(const StudyInput &input);
  LiveRun start(const StudyInput &input);
  /// On the present mesh, refined until no cell is larger than `cell_size`.
  LiveResponse response(const StudyInput &input, bool is_of_tension,
                        const std::vector<Point> &points, double cell_size);

private:
  struct State;
  std::shared_ptr<State> state;
};

} // namespace surflow
