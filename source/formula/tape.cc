#include "tape.h"

#include <algorithm>

namespace surflow::formula {
namespace {

using Code = Instruction::Code;

Instruction instruction(Code code, const std::vector<unsigned> &operands, double s = 0,
                        double t = 0) {
  Instruction result;
  result.code = code;
  result.n_operands = static_cast<std::uint8_t>(operands.size());
  std::copy(operands.begin(), operands.end(), result.operands.begin());
  result.s = s;
  result.t = t;
  return result;
}

/// Chooses an instruction for each step. Its operands are steps, not yet registers.
class InstructionChooser {
public:
  explicit InstructionChooser(const Graph &graph) {
    std::vector<unsigned> new_index;
    for (std::size_t s = 0; s < graph.steps.size(); ++s) {
      Step step = graph.steps[s];
      for (unsigned i = 0; i < n_operands(step.operation); ++i)
        step.operands[i] = new_index[step.operands[i]];
      new_index.push_back(insert_with_powers_as_products(step));
    }
    n_uses.resize(steps.size());
    for (std::size_t s = 0; s < steps.size(); ++s)
      for (unsigned i = 0; i < n_operands(steps[s].operation); ++i)
        ++n_uses[steps[s].operands[i]];
    for (const unsigned output : graph.outputs) {
      outputs.push_back(new_index[output]);
      ++n_uses[outputs.back()];
    }
  }

  Instruction choose(unsigned s) const {
    const auto &[operation, operands, value] = steps[s];
    if (operation == Operation::constant)
      return instruction(Code::fill, {}, value);
    if (n_operands(operation) == 0) {
      Instruction load = instruction(operation == Operation::coordinate ? Code::load_coordinate
                                     : operation == Operation::data     ? Code::load_data
                                     : operation == Operation::field    ? Code::load_field
                                                                        : Code::load_level_set,
                                     {});
      load.row = static_cast<unsigned>(value);
      return load;
    }
    if (operation == Operation::add || operation == Operation::subtract)
      if (const auto sum =
              fused_sum(operands[0], operation == Operation::add ? 1 : -1, operands[1]))
        return *sum;
    // Adding -0 changes nothing, not even the sign of a zero.
    if (operation == Operation::multiply && is_constant(operands[0]))
      return instruction(Code::affine, {operands[1]}, steps[operands[0]].value, -0.0);

    Instruction plain =
        instruction(Code::apply, {operands.begin(), operands.begin() + n_operands(operation)});
    plain.operation = operation;
    return plain;
  }

  StepList steps;
  std::vector<unsigned> outputs;

private:
  bool is_constant(unsigned s) const { return steps[s].operation == Operation::constant; }

  unsigned insert_with_powers_as_products(const Step &step) {
    const unsigned exponent = step.operands[1];
    if (step.operation != Operation::power || !is_constant(exponent) ||
        !is_small_natural(steps[exponent].value))
      return steps.insert(step);
    return natural_power(step.operands[0], static_cast<unsigned>(steps[exponent].value),
                         [&](unsigned a, unsigned b) {
                           return steps.insert({Operation::multiply, {a, b, 0}, 0});
                         });
  }

  /// a + sign · b in one instruction, together with a constant or a product used nowhere else.
  std::optional<Instruction> fused_sum(unsigned a, double sign, unsigned b) const {
    const auto is_own_product = [&](unsigned s) {
      return steps[s].operation == Operation::multiply && n_uses[s] == 1;
    };
    if (is_constant(a))
      return instruction(Code::affine, {b}, sign, steps[a].value);
    if (is_constant(b))
      return instruction(Code::affine, {a}, 1, sign * steps[b].value);
    if (is_own_product(b)) {
      const auto [p, q, unused] = steps[b].operands;
      if (is_constant(p))
        return instruction(Code::scale_add, {q, a}, sign * steps[p].value);
      return instruction(sign > 0 ? Code::multiply_add : Code::subtract_product, {p, q, a});
    }
    if (is_own_product(a)) {
      const auto [p, q, unused] = steps[a].operands;
      if (!is_constant(p))
        return instruction(sign > 0 ? Code::multiply_add : Code::multiply_subtract, {p, q, b});
      if (sign > 0)
        return instruction(Code::scale_add, {q, b}, steps[p].value);
    }
    return {};
  }

  std::vector<unsigned> n_uses;
};

/// The instructions that the outputs need, each as late as possible so that few values are live.
std::vector<Instruction> schedule(const InstructionChooser &chooser) {
  std::vector<Instruction> instructions;
  std::vector<bool> done(chooser.steps.size());
  for (unsigned output = 0; output < chooser.outputs.size(); ++output) {
    std::vector<unsigned> path{chooser.outputs[output]};
    while (!path.empty() && !done[path.back()]) {
      Instruction next = chooser.choose(path.back());
      const unsigned *begin = next.operands.data();
      const unsigned *end = begin + next.n_operands;
      const unsigned *pending = std::find_if(begin, end, [&](unsigned s) { return !done[s]; });
      if (pending != end) {
        path.push_back(*pending);
        continue;
      }
      next.result = path.back();
      instructions.push_back(next);
      done[path.back()] = true;
      path.pop_back();
    }
    instructions.push_back(instruction(Code::store, {chooser.outputs[output]}));
    instructions.back().row = output;
  }
  return instructions;
}

/// Replaces steps by registers, each of which is free again after its last use.
unsigned allocate_registers(std::vector<Instruction> &instructions, std::size_t n_steps) {
  std::vector<unsigned> uses_left(n_steps);
  for (const Instruction &next : instructions)
    for (unsigned i = 0; i < next.n_operands; ++i)
      ++uses_left[next.operands[i]];

  std::vector<unsigned> register_of(n_steps);
  std::vector<unsigned> free;
  unsigned n_registers = 0;
  for (Instruction &next : instructions) {
    for (unsigned i = 0; i < next.n_operands; ++i) {
      const unsigned step = next.operands[i];
      next.operands[i] = register_of[step];
      if (--uses_left[step] == 0)
        free.push_back(register_of[step]);
    }
    if (next.code == Code::store)
      continue;
    if (free.empty())
      free.push_back(n_registers++);
    register_of[next.result] = free.back();
    next.result = free.back();
    free.pop_back();
  }
  return n_registers;
}

} // namespace

Tape::Tape(const Graph &graph) {
  const InstructionChooser chooser(graph);
  instructions = schedule(chooser);
  n_registers = allocate_registers(instructions, chooser.steps.size());
}

} // namespace surflow::formula
