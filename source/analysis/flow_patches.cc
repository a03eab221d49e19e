#include <surflow/analysis/flow_patches.h>
#include <surflow/discretization/fields/cell_modes.h>
#include <surflow/discretization/fields/field_coefficient.h>
#include <surflow/formulation/terms.h>
#include <surflow/model/formula_coefficient.h>

#include <deal.II/lac/la_parallel_vector.h>

#include <set>

namespace surflow {

namespace {

constexpr const char *rim_marker_name = "on_rim";

/// A user's own field of the same name goes first.
void add_varying_materials(const Model &model, std::vector<Coefficient> &fields) {
  for (const Model::Entry &entry : model.entries) {
    const std::string &name = entry.field_name;
    const Coefficient &material = entry.value;
    const auto is_named_so = [&](const Coefficient &field) { return field.origin().name == name; };
    if (!entry.term->is_material() || material.constant() ||
        std::any_of(fields.begin(), fields.end(), is_named_so))
      continue;
    const auto values = [function = material](const PointGroup &group) {
      return function.evaluate_unchecked(group);
    };
    fields.push_back({material.n_components(), material.geometry(), values, {"", name}});
  }
}

/// On a rim, its number among the named ones, from 1. Elsewhere 0. For probes only.
Coefficient rim_marker(const Discretization &discretization) {
  const auto values = [&discretization](const PointGroup &probe) {
    const std::vector<RimEdge> &edges = discretization.mesh().rim_edges();
    const auto comes_before = [&](const RimEdge &edge) { return edge.cell < probe.cell[0]; };
    std::vector<Pack> marks(probe.size());
    for (auto edge = std::partition_point(edges.begin(), edges.end(), comes_before);
         edge != edges.end() && edge->cell == probe.cell[0]; ++edge)
      for (unsigned i = 0; i < probe.size() * lanes; ++i)
        if (probe.reference[i / lanes][edge->side / 2][i % lanes] == edge->side % 2)
          scalars(marks.data())[i] = 1 + discretization.surface.rims.curves[edge->curve].rim;
    return marks;
  };
  return {1, 0, values, {"", rim_marker_name}};
}

/// A field whose name is that of a built-in one gets the prefix "data_", until no other has it.
void add_named_fields(const std::vector<Coefficient> &fields, Patches &patches) {
  // Readers give these names their meaning, whether or not a file has such a field.
  std::set<std::string> built_in{"speed", "stream_function", rim_marker_name};
  for (const Patches::Field &field : patches.fields)
    built_in.insert(field.name);
  std::set<std::string> taken = built_in;
  for (const Coefficient &field : fields)
    taken.insert(field.origin().name);
  for (const Coefficient &field : fields) {
    std::string name = field.origin().name;
    if (built_in.count(name) > 0)
      while (!taken.insert(name).second)
        name.insert(0, "data_");
    patches.fields.push_back({name, field.n_components(), {}});
  }
}

/// Whether a scalar field varies within its pieces by under a hundredth of its size. Collective.
bool varies_little(const NodalField &field, const Surface &surface) {
  constexpr double uniform = 1e-12;
  const LumpedMass::Split split = LumpedMass(field.space(), surface).split(field.free_unknowns());
  return split.variation > uniform * std::abs(split.mean) &&
         split.within_pieces < 0.01 * std::hypot(split.mean, split.variation);
}

} // namespace

Patches flow_patches(const Discretization &discretization, const Model &model, const Flow &flow) {
  Patches patches;
  const unsigned of_species = flow.species.empty() ? 0 : 1;
  // A cut cell holds a small part of the surface, so its patches need no high degree.
  patches.degree = std::clamp(discretization.degree + of_species, 2U,
                              discretization.is_unfitted() ? 3 + of_species : 8);
  enum { velocity, pressure, vorticity, normal, force, stream_function, harmonic_velocity };
  patches.fields = {{"velocity", 3, {}},
                    {"pressure", 1, {}},
                    {"vorticity", 1, {}},
                    {"normal", 3, {}},
                    {"force", 3, {}}};
  if (flow.stream_function)
    patches.fields.push_back({"stream_function", 1, {}});
  if (flow.harmonic_part)
    patches.fields.push_back({"harmonic_velocity", 3, {}});
  std::vector<Coefficient> data = data_coefficients(discretization.surface);
  const std::size_t first_species = data.size();
  for (std::size_t i = 0; i < flow.species.size(); ++i)
    data.push_back(value_coefficient(flow.species[i], model.species[i].name));
  add_varying_materials(model, data);
  const std::size_t first_data = patches.fields.size();
  add_named_fields(data, patches);
  for (std::size_t i = 0; i < flow.species.size(); ++i)
    if (varies_little(flow.species[i], discretization.surface))
      patches.fields[first_data + first_species + i].precise_values.emplace();
  if (!discretization.surface.rims.empty()) {
    data.push_back(rim_marker(discretization));
    patches.fields.push_back({rim_marker_name, 1, {}});
  }

  const Coefficient *given_force = model.entry(term::force);
  for (unsigned cell = 0; cell < discretization.mesh().n_cells(); ++cell) {
    const std::vector<Point> nodes = discretization.patch_nodes(cell, patches.degree);
    const PointGroup probe = discretization.probe(cell, nodes);
    const auto jets_of = [&](const std::optional<NodalField> &field) {
      return field ? evaluate_at_probe(*field, probe) : std::vector<Jet>();
    };
    const std::vector<Jet> u = evaluate_at_probe(flow.velocity, probe);
    const std::vector<Jet> p = evaluate_at_probe(flow.pressure, probe);
    const std::vector<Jet> omega = jets_of(flow.vorticity);
    const std::vector<Jet> psi = jets_of(flow.stream_function);
    const std::vector<Jet> theta = jets_of(flow.harmonic_part);
    // The picture shows a force that is undefined at a node as it is, and is no reason to fail.
    const std::vector<Pack> f =
        (given_force != nullptr ? *given_force : model.force).evaluate_unchecked(probe);
    for (std::size_t d = 0; d < data.size(); ++d) {
      const std::vector<Pack> values = data[d].evaluate_unchecked(probe);
      if (auto &precise = patches.fields[first_data + d].precise_values)
        precise->insert(precise->end(), scalars(values.data()),
                        scalars(values.data()) + nodes.size());
      for (std::size_t i = 0; i < nodes.size(); ++i)
        for (std::size_t c = 0; c < data[d].n_components(); ++c)
          patches.fields[first_data + d].values.push_back(
              static_cast<float>(scalars(&values[c * probe.size()])[i]));
    }

    for_each_point<3, 0>(
        probe, {}, u.data(), static_cast<Jet *>(nullptr),
        [&](const SurfacePoint &point, const Jet *v, Jet *) {
          const unsigned q = point.index;
          const unsigned n_lanes = std::min<unsigned>(lanes, nodes.size() - std::size_t{q} * lanes);
          const auto append = [&](unsigned field, const PointPack &value) {
            Patches::Field &target = patches.fields[field];
            for (unsigned lane = 0; lane < n_lanes; ++lane)
              for (unsigned c = 0; c < target.n_components; ++c)
                target.values.push_back(static_cast<float>(value[c][lane]));
          };
          for (unsigned lane = 0; lane < n_lanes; ++lane)
            patches.nodes.push_back(lane_of(probe.position[q], lane));
          append(velocity, terms::value_of(v));
          append(pressure, {p[q].value});
          append(vorticity,
                 {omega.empty() ? terms::vorticity_of(point.frame(), v) : omega[q].value});
          append(normal, point.frame().normal());
          append(force, vector_at(f, probe.size(), q));
          if (!psi.empty())
            append(stream_function, {psi[q].value - (theta.empty() ? Pack{} : theta[q].value)});
          if (!theta.empty())
            append(harmonic_velocity, point.frame().embed(terms::curl_of(theta[q])));
        });
  }
  return patches;
}

} // namespace surflow
