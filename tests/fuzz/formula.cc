// A libFuzzer target. The first line of the input is the definitions, and the rest a formula.
// tests/fuzz/run builds and starts it.

#include <surflow/formula/definitions.h>
#include <surflow/formula/program.h>

#include <cstdint>
#include <cstdlib>

namespace {

void check_bounds(const surflow::Program &program) {
  const surflow::Box box{{-1, 0, 0.5}, {2, 1e300, 0.75}};
  const std::vector<surflow::Interval> bounds = program.bounds(box);
  const std::vector<double> level_set(surflow::n_derivatives(surflow::max_level_set_order), 1);
  std::vector<double> values(program.n_outputs());
  for (const surflow::Point &point : {box.lower, box.upper, surflow::Point{0, 1, 0.6}}) {
    program.evaluate(&point, 1, {level_set.data()}, values.data());
    for (std::size_t i = 0; i < values.size(); ++i)
      if (std::isfinite(values[i]) &&
          !(bounds[i].lower <= values[i] && values[i] <= bounds[i].upper))
        std::abort();
  }
}

} // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  const std::string text(data, data + size);
  const std::size_t start = text.find('\n') + 1;
  try {
    const surflow::Expression f =
        surflow::Definitions(text.substr(0, start)).parse(text.substr(start));
    check_bounds(surflow::Program({f, f.derivative(0), f.derivative(1).derivative(2)}));
  } catch (const surflow::FormulaError &) {
    return 0;
  }
  return 0;
}
