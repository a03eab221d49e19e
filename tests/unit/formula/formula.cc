#include <surflow/base/text.h>
#include <surflow/formula/definitions.h>
#include <surflow/formula/program.h>

#include <gmock/gmock.h>

#include <limits>

namespace surflow {
namespace {

using testing::HasSubstr;
constexpr double infinity = std::numeric_limits<double>::infinity();

double at(const Expression &f, const Point &point = {2, 3, 5}) {
  double value = 0;
  Program({f}).evaluate(&point, 1, {}, &value);
  return value;
}

double value(const std::string &text, const std::string &definitions = "") {
  return at(Definitions(definitions).parse(text));
}

std::string refusal(const std::string &text, const std::string &definitions = "") {
  try {
    Definitions(definitions).parse(text);
  } catch (const FormulaError &error) {
    return error.what();
  }
  return "accepted";
}

std::string repeat(const std::string &text, unsigned n) {
  std::string result;
  for (unsigned i = 0; i < n; ++i)
    result += text;
  return result;
}

Interval bounds(const std::string &text, double lower, double upper) {
  return Program({parse_formula(text)}).bounds({{lower, lower, lower}, {upper, upper, upper}})[0];
}

TEST(Formula, FollowsThePrecedenceOfMuParser) {
  EXPECT_EQ(value("-x^2"), -4);
  EXPECT_EQ(value("x^y^2"), 512);
  EXPECT_EQ(value("x^-2*y"), 0.75);
  EXPECT_EQ(value("z - y - x"), 0);
  EXPECT_EQ(value("y/x/x"), 0.75);
  EXPECT_EQ(value("x > 1 || y > 9 && z > 9"), 1);
  EXPECT_EQ(value("x > 9 ? 1 : y > 1 ? 2 : 3"), 2);
  EXPECT_EQ(value("if(x/5, 1, 2)"), 2);
  EXPECT_EQ(value("x/5 ? 1 : 2"), 1);
  EXPECT_DOUBLE_EQ(value("log(_e^y)"), 3);
}

TEST(Formula, ChainsComparisonsAsInMathematics) {
  for (const double x : {-1., 0., 0.25, 0.5, 2.}) {
    const std::pair<const char *, bool> chains[] = {
        {"0 < x < 0.5", x == 0.25},
        {"0 <= x < 0.5", x == 0 || x == 0.25},
        {"0.5 >= x > 0", x == 0.25 || x == 0.5},
        {"-2 < 0 < 2*x <= x + 0.25 < 9", x == 0.25},
        {"0 < x > 0.3", x > 0.3},
        {"x < 0 || 0 < x < 0.5 && 1", x == -1 || x == 0.25},
        {"x == 2*x == 0", x == 0},
        {"0 < x < 0.5 == 0", x != 0.25},
        {"x > 0 != 0", x > 0},
        {"(0 < x) < 0.5", x <= 0}};
    for (const auto &[text, holds] : chains)
      EXPECT_EQ(at(parse_formula(text), {x, 0, 0}), holds ? 1 : 0) << text << " at " << x;
  }
  for (const char *text : {"x < 0 == y < 0", "x != y != z", "x == y < 1", "0 < x == y"})
    EXPECT_THAT(refusal(text), HasSubstr("is unclear")) << text;
}

TEST(Formula, ReadsWhatPeopleType) {
  EXPECT_EQ(value("x**y"), 8);
  EXPECT_EQ(value("\u2212x \u2212\u00A0y"), -5);
  EXPECT_EQ(value("1e\u22123"), 1e-3);
  EXPECT_EQ(value("x × y · z"), 30);
  EXPECT_EQ(value(".5 + 5. + 1E+1"), 15.5);
  EXPECT_EQ(value("Sqrt (2*x)"), 2);
  for (const char *name : {"pi", "Pi", "PI", "_pi", "π"})
    EXPECT_EQ(value(name), M_PI);
}

TEST(Definitions, HoldConstantsFormulasAndFunctions) {
  EXPECT_EQ(value("r + 10*R", "r = 1; R = 2;"), 21);
  EXPECT_EQ(value("step(e) + eps", "e = 2; eps = 0.5; step(s) = s*e"), 4.5);
  EXPECT_EQ(value("g(y, x)", "f(s) = s^2; g(s, t) = f(t) - f(s + 1)"), -12);
  EXPECT_EQ(value("f(10)", "r = x; f(x) = x + r"), 12);
  EXPECT_EQ(value("sign(x) + pi + ε", "sign(s) = 7; pi = 3; ε = 1"), 11);
  EXPECT_EQ(Definitions("a = 1; b = 2*a", {{"a", 4}}).parse("b").constant(), 8);
  EXPECT_THAT(Definitions("a = 1; r = x; f(s) = 1").constants(), testing::ElementsAre("a"));
  EXPECT_EQ(Definitions().parse_list("max(1, 2), 3", ',').size(), 2U);
}

TEST(Formula, ErrorsShowCauseAndPlace) {
  EXPECT_EQ(refusal("1 \u2212 sqr(x)"), "The name 'sqr' is not defined. Did you mean 'sqrt'?\n"
                                        "    1 \u2212 sqr(x)\n"
                                        "        ^");
  EXPECT_THAT(refusal("2*(x + (y)"),
              HasSubstr("never closed. Add a ')'.\n    2*(x + (y)\n      ^"));
  const std::pair<const char *, const char *> faults[] = {{"x)", "never opened"},
                                                          {"0,5*x", "decimal point"},
                                                          {"sin(0,5)", "decimal point"},
                                                          {"(0,5)", "decimal point"},
                                                          {"2x", "operator"},
                                                          {"x(1)", "not a function"},
                                                          {"sin", "is a function"},
                                                          {"atan2(x)", "2 arguments"},
                                                          {"", "ends"},
                                                          {"x +", "ends"},
                                                          {"x * / y", "missing"},
                                                          {"x = 1", "'=='"},
                                                          {"x ? 1", "lacks its ':'"},
                                                          {"1.2.3", "one decimal"},
                                                          {"1e999", "range"},
                                                          {"1/0", "not a finite"},
                                                          {"x*sqrt(-1)", "finite"},
                                                          {"[x]", "round brackets"},
                                                          {"x²", "x^2"},
                                                          {"X", "mean 'x'"},
                                                          {"rand()", "Random"},
                                                          {"x; y", "Only one formula"}};
  for (const auto &[text, message] : faults)
    EXPECT_THAT(refusal(text), HasSubstr(message)) << text;
}

TEST(Definitions, RefuseWhatIsUnclear) {
  const std::pair<const char *, const char *> faults[] = {
      {"a = 1; a = 2", "twice"},      {"x = 1", "reserved"},    {"a = b; b = 1", "'b'"},
      {"f(s) = f(s)", "not defined"}, {"f(s, s) = 1", "Two"},   {"a = 1, b = 2", "Put ';'"},
      {"a = 1 b = 2", "or a ';'"},    {"a = 0,5", "decimal"},   {"a", "'='"},
      {"a = log(0)", "not a finite"}, {"2 = 1", "with a name"}, {"f(1) = 1", "parameter"}};
  for (const auto &[text, message] : faults)
    EXPECT_THAT(refusal("1", text), HasSubstr(message)) << text;
}

TEST(Formula, HasLimits) {
  EXPECT_THAT(refusal(repeat("x+", 60000) + "x"), HasSubstr("characters"));
  EXPECT_THAT(refusal(repeat("x+", 30000) + "x"), HasSubstr("operations"));
  for (const char *level : {"(", "-", "x^", "sin(", "x?1:", "x?"})
    EXPECT_THAT(refusal(repeat(level, 20000)), HasSubstr("nested")) << level;
  EXPECT_EQ(value(repeat("(", 199) + "x" + repeat(")", 199)), 2);

  std::string doubling = "f0(s) = sin(s)";
  std::string shared = "a0 = x";
  for (unsigned i = 0; i < 100; ++i) {
    doubling += concat("; f", i + 1, "(s) = f", i, "(f", i, "(s))");
    shared += concat("; a", i + 1, " = a", i, " + a", i);
  }
  EXPECT_THAT(refusal("1", doubling), HasSubstr("limit"));
  EXPECT_THAT(refusal(repeat("f10(", 199) + "x" + repeat(")", 199),
                      doubling.substr(0, doubling.find("; f11"))),
              HasSubstr("Nest fewer calls"));
  EXPECT_EQ(value("a100", shared), std::ldexp(2, 100));
}

TEST(Expression, DepthCostsNoStack) {
  const Expression x = Expression::coordinate(0);
  Expression sum;
  for (unsigned i = 0; i < 200000; ++i)
    sum = sum + x;
  EXPECT_EQ(at(sum), 400000);
  EXPECT_EQ(sum.derivative(0).constant(), 200000);
}

TEST(Expression, UnselectedBranchesDoNotPoison) {
  for (const char *text :
       {"if(x < 0, sqrt(-x), 0)", "x > 0 ? 0 : log(-x)", "max(0, -x)^2.5", "sqrt(max(0, 1 - x*y))",
        "max(0, -x)^(x*y)", "y*if(x > 0, 0, sqrt(-1))"}) {
    Expression f = parse_formula(text);
    for (unsigned order = 0; order <= 4; ++order, f = f.derivative(0))
      EXPECT_EQ(at(f), 0) << text << ", order " << order;
  }
}

TEST(Expression, EvenPowersOfARadiusAreSmoothOnTheAxis) {
  const Expression f = Definitions("r = sqrt(x^2 + y*y)").parse("r*r + r^4 + abs(x)^2");
  EXPECT_EQ(at(f.derivative(0).derivative(0), {0, 0, 0}), 4);
}

TEST(Expression, DifferentiatesTheNormal) {
  // For φ = |p|² - 1, div n = 2/|p|.
  const Expression phi = parse_formula("x^2 + y^2 + z^2 - 1");
  std::vector<Expression> derivatives(n_derivatives(4));
  Expression along_x = phi;
  for (unsigned i = 0; i <= 4; ++i, along_x = along_x.derivative(0)) {
    Expression along_y = along_x;
    for (unsigned j = 0; i + j <= 4; ++j, along_y = along_y.derivative(1)) {
      Expression along_z = along_y;
      for (unsigned k = 0; i + j + k <= 4; ++k, along_z = along_z.derivative(2))
        derivatives[derivative_index(i, j, k)] = along_z;
    }
  }
  const std::vector<Point> points{{1, 2, 2}, {2, 3, 6}};
  std::vector<double> level_set(2 * derivatives.size());
  Program(derivatives).evaluate(points.data(), 2, {}, level_set.data());

  Expression divergence;
  for (unsigned axis = 0; axis < 3; ++axis)
    divergence = divergence + Expression::normal(axis).derivative(axis);
  const Expression fourth = divergence.derivative(0).derivative(1);
  const Program program({divergence, fourth});
  EXPECT_EQ(program.level_set_order(), 4U);
  std::vector<double> values(4);
  program.evaluate(points.data(), 2, {level_set.data()}, values.data());
  EXPECT_THAT(values,
              testing::Pointwise(testing::DoubleNear(1e-14),
                                 {2 / 3., 2 / 7., 12 / std::pow(3, 5), 36 / std::pow(7, 5)}));
  EXPECT_THROW(fourth.derivative(0), ComputationError);
  EXPECT_EQ(Program({phi}).level_set_order(), std::nullopt);
}

TEST(Program, MergesCommonParts) {
  const Expression once = parse_formula("sin(x*y + z)");
  const Expression again = parse_formula("sin(z + y*x)");
  EXPECT_EQ(Program({once, again}).n_instructions(), Program({once}).n_instructions() + 1);
}

TEST(Program, GivesEachPointTheSameValueInAnyBatch) {
  const Expression f = parse_formula("tanh(x*y + z) - atan2(y, z)*exp(x)^0.3 + 3*x");
  const Program program({f, 7, f});
  for (const unsigned n : {0, 1, 8, 9, 32, 33, 77, 256, 600}) {
    std::vector<Point> points;
    for (unsigned i = 0; i < n; ++i)
      points.push_back({std::sin(i), std::cos(i), 0.01 * i});
    std::vector<double> values(3 * n + 1, -1);
    program.evaluate(points.data(), n, {}, values.data());
    for (unsigned i = 0; i < n; ++i) {
      EXPECT_EQ(values[i], at(f, points[i]));
      EXPECT_EQ(values[n + i], 7);
      EXPECT_EQ(values[2 * n + i], values[i]);
    }
    EXPECT_EQ(values.back(), -1);
  }
}

TEST(Bounds, AreTightForSimpleFormulas) {
  const std::tuple<const char *, double, double> cases[] = {{"x^2", 0, 16},
                                                            {"x*x", 0, 16},
                                                            {"(x - 1)*(x - 1)", 0, 9},
                                                            {"2*x*x", 0, 32},
                                                            {"x^3", -1, 64},
                                                            {"sqrt(x)", 0, 2},
                                                            {"x^1.5", 0, 8},
                                                            {"cos(x)", -1, 1},
                                                            {"min(x, 0)", -1, 0},
                                                            {"if(x < 5, 1, 9)", 1, 1},
                                                            {"1/(x + 2)", 1 / 6., 1},
                                                            {"sqrt(x) >= 0 ? 2 : 3", 2, 3}};
  for (const auto &[text, lower, upper] : cases) {
    EXPECT_NEAR(bounds(text, -1, 4).lower, lower, 1e-11) << text;
    EXPECT_NEAR(bounds(text, -1, 4).upper, upper, 1e-11) << text;
  }
}

TEST(Bounds, HandleInfiniteBoxesAndPoles) {
  EXPECT_NEAR(bounds("x^2 + y*y - 1", -infinity, infinity).lower, -1, 1e-12);
  EXPECT_GT(bounds("x^4 + y^2 - 1", 1e200, infinity).lower, 1e300);
  EXPECT_NEAR(bounds("1/(x^2 + y^2)", -1, 1).lower, 0.5, 1e-12);
  EXPECT_EQ(bounds("1/x", -1, 1).lower, -infinity);
  EXPECT_EQ(bounds("nx", -1, 1).upper, infinity);
  EXPECT_GT(bounds("sqrt(x)", -2, -1).lower, bounds("sqrt(x)", -2, -1).upper);
}

} // namespace
} // namespace surflow
