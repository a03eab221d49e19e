#pragma once

#include <surflow/base/communicator.h>
#include <surflow/output/run_result.h>

#include <gtest/gtest.h>

#include <string>
#include <vector>

namespace surflow {

/// Entries of the form "Subsection/Entry=value".
using Entries = std::vector<std::string>;

Entries operator+(Entries first, const Entries &second);

/// Runs a study that has these entries, in a scratch folder and without solution files.
std::vector<RunResult> run_entries(const Entries &entries,
                                   const Communicator &communicator = Communicator());
/// The same without refinement or an estimate, so that a test sees the discretization alone.
std::vector<RunResult> run_on_first_mesh(const Entries &entries,
                                         const Communicator &communicator = Communicator());
/// The same for a file of prm/, whose entries these override.
std::vector<RunResult> run_example(const std::string &name, const Entries &entries = {},
                                   const Communicator &communicator = Communicator());

std::string name_of(const RunResult &run);
/// The paper's six measures by name.
std::map<std::string, double> six_measures(const RunResult &run);

const Entries both_formulations = {"Discretization/Formulation=Taylor-Hood, stream function"};
const Entries both_methods = {"Discretization/Method=SFEM, TraceFEM"};
const Entries all_four_methods = both_formulations + both_methods;
const Entries unit_sphere = {"Surface/Level set=x^2 + y^2 + z^2 - 1"};
const Entries ellipsoid = {"Surface/Level set=x^2 + (y - 0.2*x)^2/0.64 + z^2/1.44 - 1"};
const Entries paper_solution = {"Problem/Exact stream function=x^2*y - 5*z^3",
                                "Problem/Exact pressure=x^3 + x*y*z"};

} // namespace surflow
