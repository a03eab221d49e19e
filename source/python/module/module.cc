// The extension module surflow._core, which surflow/_core.pyi describes. It is private.

#include <surflow/live/live_model.h>
#include <surflow/study/study_runner.h>

#include "call.h"

#include <pybind11/stl.h>

namespace surflow::python {

namespace {

void bind_input(py::module_ &module) {
  py::class_<SuppliedFunction, std::shared_ptr<SuppliedFunction>>(module, "Function")
      .def(py::init(&supplied_function));

  py::class_<MeshArray>(module, "MeshArray")
      .def(py::init([](const std::string &name, bool is_on_faces, unsigned n_components,
                       const py::buffer &values) {
        return MeshArray{name, is_on_faces, n_components, items_of<double>(values)};
      }));

  py::class_<SuppliedArrays, std::shared_ptr<SuppliedArrays>>(module, "Arrays")
      .def_static("mesh",
                  [](const py::buffer &vertices, const py::buffer &faces,
                     const std::vector<MeshArray> &arrays) {
                    return SuppliedArrays{
                        items_of<Point>(vertices), items_of<std::uint32_t>(faces), arrays, {}, {}};
                  })
      .def_static("image", [](const py::buffer &voxels, std::array<std::uint32_t, 3> shape,
                              std::array<double, 3> origin, std::array<double, 3> spacing) {
        return SuppliedArrays{{}, {}, {}, shape, items_of<float>(voxels), {origin}, {spacing}};
      });

  py::class_<StudyInput>(module, "Input")
      .def(py::init([](const std::optional<std::string> &file,
                       const std::vector<std::string> &overrides,
                       const std::map<std::string, std::shared_ptr<SuppliedArrays>> &arrays,
                       const std::vector<std::shared_ptr<SuppliedFunction>> &functions,
                       const std::vector<std::pair<std::string, std::string>> &function_entries,
                       const std::vector<std::pair<std::string, std::string>> &definitions) {
        return StudyInput{file,
                          overrides,
                          {arrays.begin(), arrays.end()},
                          {functions.begin(), functions.end()},
                          function_entries,
                          definitions,
                          source_of_entries};
      }));
}

py::tuple patches_of(const LiveFlow &flow) {
  const Patches patches = result_of([&] { return flow.patches(); });
  py::dict fields;
  for (const Patches::Field &field : patches.fields)
    fields[py::str(field.name)] = bytes_of(field.values);
  return py::make_tuple(patches.degree, bytes_of(patches.nodes), fields);
}

void bind_flows(py::module_ &module) {
  py::class_<LiveFlow, Held<LiveFlow>>(module, "Flow")
      .def("results", &LiveFlow::results)
      .def("misses_accuracy", &LiveFlow::misses_accuracy)
      .def("species", &LiveFlow::species)
      .def("values_at",
           [](const LiveFlow &flow, const py::buffer &buffer) {
             const std::vector<Point> points = items_of<Point>(buffer);
             return bytes_of(result_of([&] { return flow.values_at(points); }));
           })
      .def("patches", &patches_of);

  py::class_<LiveRun, Held<LiveRun>>(module, "Run")
      .def("end", &LiveRun::end)
      .def("has_ended", &LiveRun::has_ended)
      .def("next_step", [](LiveRun &run) { return result_of([&] { return run.next_step(); }); })
      .def("at", [](LiveRun &run, double time) { return result_of([&] { return run.at(time); }); });
}

void bind_response(py::module_ &module) {
  py::class_<LiveResponse, Held<LiveResponse>>(module, "Response")
      .def("nodes", [](const LiveResponse &response) { return bytes_of(response.nodes()); })
      .def("positions", [](const LiveResponse &response) { return bytes_of(response.positions()); })
      .def("base", [](const LiveResponse &response) { return bytes_of(response.base()); })
      .def("warnings",
           [](const LiveResponse &response) {
             std::vector<std::array<std::string, 3>> all;
             for (const auto &[code, subject, text] : response.warnings())
               all.push_back({text, code, subject});
             return all;
           })
      .def("normals_at",
           [](const LiveResponse &response, const py::buffer &buffer) {
             const std::vector<Point> points = items_of<Point>(buffer);
             return bytes_of(result_of([&] { return response.normals_at(points); }));
           })
      .def("apply",
           [](const LiveResponse &response, const py::buffer &buffer) {
             const std::vector<double> field = items_of<double>(buffer);
             return bytes_of(result_of([&] { return response.apply(field); }));
           })
      .def("apply_transposed", [](LiveResponse &response, const py::buffer &buffer) {
        const std::vector<double> velocities = items_of<double>(buffer);
        return bytes_of(result_of([&] { return response.apply_transposed(velocities); }));
      });
}

void bind_model(py::module_ &module) {
  py::class_<LiveModel, Held<LiveModel>>(module, "Model")
      .def(py::init(
          [](const StudyInput &input) { return result_of([&] { return LiveModel(input); }); }))
      .def("size", [](const LiveModel &model) { return result_of([&] { return model.size(); }); })
      .def("solve",
           [](LiveModel &model, const StudyInput &input) {
             return result_of([&] { return model.solve(input); });
           })
      .def("start",
           [](LiveModel &model, const StudyInput &input) {
             return result_of([&] { return model.start(input); });
           })
      .def("response", [](LiveModel &model, const StudyInput &input, bool is_of_tension,
                          const py::buffer &buffer, double cell_size) {
        const std::vector<Point> points = items_of<Point>(buffer);
        return result_of([&] { return model.response(input, is_of_tension, points, cell_size); });
      });
}

} // namespace

} // namespace surflow::python

// NOLINTNEXTLINE(misc-use-anonymous-namespace, cppcoreguidelines-avoid-non-const-global-variables)
PYBIND11_MODULE(_core, module) {
  using namespace surflow;
  using namespace surflow::python;
  watch_forks();
  bind_input(module);
  bind_flows(module);
  bind_response(module);
  bind_model(module);
  module.def("run", [](const StudyInput &input) {
    return py::bytes(result_of([&] { return run_study(input, Communicator()).json; }));
  });
  module.def("rank", [] { return result_of([] { return Communicator().rank(); }); });
  module.def("coefficient_names", [] {
    std::vector<std::string> names;
    names.reserve(all_terms.size());
    for (const Term *term : all_terms)
      names.push_back(term->field_name());
    return names;
  });
  module.def("is_parallel", &is_parallel);
}
