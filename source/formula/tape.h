#pragma once

#include <surflow/formula/program.h>

#include "graph.h"

namespace surflow::formula {

/// One loop over a batch of points: on the registers a, b, c and the numbers s, t.
struct Instruction {
  enum class Code : std::uint8_t {
    fill,              // s
    load_coordinate,   // along the axis `row`
    load_level_set,    // the derivative `row`
    load_data,         // likewise
    load_field,        // the field `row`
    store,             // a, as the output `row`
    apply,             // operation(a, b, c)
    affine,            // s a + t
    scale_add,         // s a + b
    multiply_add,      // a b + c
    multiply_subtract, // a b - c
    subtract_product   // c - a b
  };

  Code code = Code::fill;
  Operation operation = Operation::constant;
  std::uint8_t n_operands = 0;
  unsigned row = 0;
  unsigned result = 0;
  std::array<unsigned, 3> operands{};
  double s = 0;
  double t = 0;
};

/// A graph as instructions for a register machine.
struct Tape {
  explicit Tape(const Graph &graph);

  /// See Program::evaluate.
  void run(const Point *points, std::size_t n, const Program::Inputs &inputs, double *values) const;

  std::vector<Instruction> instructions;
  unsigned n_registers = 0;
};

} // namespace surflow::formula
