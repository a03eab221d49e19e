#pragma once

#include <surflow/model/equations.h>
#include <surflow/model/model.h>

namespace surflow {

/// Returns a coarse mesh of the surface. It is called only if a formula has an integral.
using CoarseMesh = std::function<QuadMesh()>;

/// The physics of a whole run, which gives a model for any state. It refers to the surface.
class Scenario : public std::enable_shared_from_this<Scenario> {
public:
  /// A shared pointer must own it, since its models keep it alive.
  Scenario(const ProblemSettings &settings, const Surface &surface, Formulation formulation,
           const CoarseMesh &coarse);

  const Equations equations;

  Model at(const State &state) const;
  VaryingFormulas compiled(Formulas formulas) const { return {std::move(formulas), stand_ins}; }

  bool species_act_on_flow = false;
  bool has_integrals = false;
  /// It is false if the flow has no inertia, and neither the time nor a species acts on it.
  bool flow_changes = true;

  /// These formulas use the time. They have stand-ins for the variables.
  std::vector<Expression> schedule;

  /// Returns what drives and shapes the run at a time, with made-up values of the variables.
  std::vector<Coefficient> shapes(double time) const;

private:
  /// Each sets a part of a model from the model's state.
  using Setter = std::function<void(Model &)>;

  template <class Member>
  void set(Member Model::*member, const Formulas &formulas);
  void add_entry(const Equations::FilmTerm &own);
  void add_sums();
  void add_feedback();
  void add_species(const SpeciesEquation &species);

  std::shared_ptr<const StandIns> stand_ins;
  std::vector<Setter> setters;
};

/// Returns the model of a steady flow, or that at t = 0.
Model model_of(const ProblemSettings &settings, const Surface &surface,
               Formulation formulation = Formulation::taylor_hood, const CoarseMesh &coarse = {});

} // namespace surflow
