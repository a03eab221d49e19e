#include <surflow/base/text.h>
#include <surflow/formula/definitions.h>
#include <surflow/formula/supplied_function.h>
#include <surflow/formula/variables.h>

#include "graph.h"
#include "parser.h"

#include <algorithm>

namespace surflow {
namespace formula {
namespace {

void check_finite(const Expression &value, const Parser &parser, const Token &place) {
  if (!std::isfinite(value.constant().value_or(0)))
    parser.fail(place, "The value is not a finite number. Look for a division by zero, an "
                       "overflow, or the root or logarithm of a negative number.");
}

Graph limited_graph(const Expression &value, Parser &parser, const Token &place) {
  Graph graph({value});
  if (graph.steps.size() > max_operations)
    parser.fail(place, concat("Written out, the formula has ", graph.steps.size(),
                              " operations, and the limit is ", max_operations, "."));
  parser.spend(graph.steps.size(), place);
  return graph;
}

Expression read_formula(Parser &parser, const std::string &separator) {
  const Token &start = parser.peek();
  Expression value = parser.formula(separator);
  check_finite(value, parser, start);
  limited_graph(value, parser, start);
  return value;
}

const Token &read_new_name(Parser &parser, const Scope &scope) {
  const Token &name = parser.take();
  if (name.kind != Token::Kind::name)
    parser.fail(name, "A definition must start with a name, as in a = 1 or f(s) = s^2.");
  if (variables().count(name.text) > 0)
    parser.fail(name, "'" + name.text +
                          "' is reserved: x, y, z are the position and nx, ny, nz the normal. "
                          "Choose another name.");
  if (scope.values.count(name.text) + scope.functions.count(name.text) > 0)
    parser.fail(name, "'" + name.text + "' is defined twice. Remove or rename one of them.");
  return name;
}

std::map<std::string, Expression> read_parameters(Parser &parser) {
  std::map<std::string, Expression> parameters;
  if (!parser.accept("("))
    return parameters;
  do {
    const Token &name = parser.take();
    if (name.kind != Token::Kind::name)
      parser.fail(name, "The name of a parameter must stand here, as in f(s, t) = s*t.");
    const auto position = static_cast<double>(parameters.size());
    if (!parameters.emplace(name.text, Expression::Node::create(Operation::parameter, position))
             .second)
      parser.fail(name, "Two parameters are named '" + name.text + "'. Rename one of them.");
  } while (parser.accept(","));
  if (!parser.accept(")"))
    parser.fail(parser.peek(), "A ')' must close the list of parameters here.");
  return parameters;
}

void read_definition(Parser &parser, Scope &scope, const std::map<std::string, double> &replaced) {
  const Token &name = read_new_name(parser, scope);
  const auto parameters = read_parameters(parser);
  if (!parser.accept("="))
    parser.fail(parser.peek(), "A '=' and the value of '" + name.text + "' must follow here.");
  Expression value = parser.formula(";", parameters);

  if (parameters.empty()) {
    if (value.constant() && replaced.count(name.text) > 0)
      value = replaced.at(name.text);
    check_finite(value, parser, name);
    scope.values.emplace(name.text, value);
    return;
  }
  const auto body = std::make_shared<Graph>(limited_graph(value, parser, name));
  const auto call = [body](const std::vector<Expression> &a) { return body->substitute(a); };
  scope.functions.emplace(name.text, Function{parameters.size(), call, body->steps.size()});
}

} // namespace
} // namespace formula

Definitions::Definitions(const std::string &text, const std::map<std::string, double> &replaced,
                         const std::vector<std::string> &data,
                         const std::vector<std::string> &species,
                         const std::vector<std::shared_ptr<const SuppliedFunction>> &functions) {
  const auto names = std::make_shared<formula::Scope>();
  for (unsigned i = 0; i < species.size(); ++i)
    names->values.emplace(species[i], Expression::variable(variable::species + i));
  constexpr std::array<const char *, names_per_data> endings{"", "_x", "_y", "_z"};
  for (const std::shared_ptr<const SuppliedFunction> &function : functions) {
    const std::array<Expression, names_per_data> parts = Expression::supplied(function);
    names->values.insert_or_assign(function->name, parts[0]);
    for (unsigned part = 1; part < names_per_data; ++part)
      names->values.emplace(function->name + endings[part], parts[part]);
  }
  unsigned index = 0;
  for (const std::string &name : data)
    for (const char *ending : endings) {
      // A name of its own goes before a component of another.
      if (*ending == '\0' || std::count(data.begin(), data.end(), name + ending) == 0)
        names->values.emplace(name + ending, Expression::data(index));
      ++index;
    }
  formula::Parser parser(text, *names);
  while (!parser.at_end())
    if (!parser.accept(";"))
      formula::read_definition(parser, *names, replaced);
  scope = names;
}

Expression Definitions::parse(const std::string &text) const {
  formula::Parser parser(text, *scope);
  return formula::read_formula(parser, "");
}

std::vector<Expression> Definitions::parse_list(const std::string &text, char separator) const {
  const std::string symbol(1, separator);
  formula::Parser parser(text, *scope);
  if (separator == ';')
    parser.unwrap_vector();
  std::vector<Expression> items;
  do {
    items.push_back(formula::read_formula(parser, symbol));
  } while (parser.accept(symbol) && !parser.at_end());
  return items;
}

std::map<std::string, Expression>
Definitions::parse_named(const std::string &text,
                         const std::map<std::string, Expression> &further) const {
  formula::Scope names = *scope;
  names.values.insert(further.begin(), further.end());
  formula::Parser parser(text, names);
  std::map<std::string, Expression> named;
  while (!parser.at_end()) {
    if (parser.accept(";"))
      continue;
    const formula::Token &name = parser.take();
    if (name.kind != formula::Token::Kind::name || !parser.accept("="))
      parser.fail(name, "Each item must start with its name and '=', as in 'area = 1'.");
    if (!named.emplace(name.text, formula::read_formula(parser, ";")).second)
      parser.fail(name, "'" + name.text + "' is named twice. Remove or rename one of them.");
  }
  return named;
}

std::vector<std::string> Definitions::constants() const {
  std::vector<std::string> names;
  for (const auto &[name, value] : scope->values)
    if (value.constant())
      names.push_back(name);
  return names;
}

} // namespace surflow
