#include <surflow/base/errors.h>
#include <surflow/formula/program.h>

#include <gtest/gtest.h>
#include <muParser.h>

#include <algorithm>
#include <cfenv>
#include <limits>
#include <random>

namespace surflow {
namespace {

using Words = std::vector<std::string>;

/// Seeded formulas and points, the same with every standard library.
class Random {
public:
  std::size_t below(std::size_t n) { return engine() % n; }
  double between(double a, double b) { return a + (b - a) * std::ldexp(engine(), -32); }
  Point point() { return {between(-2, 2), between(-2, 2), between(-2, 2)}; }

  /// Each '@' in a pattern is a further formula. Many have no brackets, which tests precedence.
  /// Comparisons have them, as muParser knows no chains.
  std::string formula(unsigned depth) {
    static const Words leaves{"x", "y", "z", "x", "y", "z", "2", "0.3", "1.7e0", "_pi"};
    static const Words arithmetic{"@ + @",  "@ - @",   "@*@",     "@/@",    "(@)",
                                  "(-@)",   "@^@",     "@^2",     "(@)^3",  "(@)^-2",
                                  "@*-(@)", "(@)^1.5", "(@)*(@)", "(@)/(@)"};
    static const Words others{"(@ < @)",         "(@ >= @)",        "(@ > @)",
                              "(@ <= @)",        "(@ == @)",        "(@ != @)",
                              "@ && @",          "@ || @",          "(@ < @ & @ < @ | @ < @)",
                              "(@ < @ ? @ : @)", "if(@ > @, @, @)", "if(@, @, @)",
                              "min(@, @)",       "max(@, @, @)",    "sum(@, @)",
                              "avg(@, @, @)",    "atan2(@, @)",     "pow(@, @)"};
    static const Words functions{
        "sin",   "cos",   "tan",   "asin", "acos", "atan", "sinh",  "cosh", "tanh", "asinh",
        "acosh", "atanh", "exp",   "log",  "ln",   "log2", "log10", "sqrt", "abs",  "sign",
        "rint",  "int",   "floor", "ceil", "cot",  "sec",  "csc",   "erf",  "erfc"};
    if (depth == 0 || below(8) == 0)
      return pick(leaves);
    const std::size_t kind = below(6);
    std::string text;
    for (const char c : kind < 2 ? pick(functions) + "(@)" : pick(kind == 2 ? others : arithmetic))
      text += c == '@' ? formula(depth - 1) : std::string(1, c);
    return text;
  }

  /// A formula that is not a constant infinity or NaN.
  std::pair<std::string, Expression> expression() {
    while (true) {
      const std::string text = formula(1 + below(3));
      try {
        return {text, parse_formula(text)};
      } catch (const InputError &error) {
        EXPECT_EQ(std::string(error.what()).rfind("The value is not a finite", 0), 0U) << text;
      }
    }
  }

private:
  const std::string &pick(const Words &words) { return words[below(words.size())]; }

  std::mt19937 engine{2024}; // NOLINT(cert-msc32-c, cert-msc51-cpp)
};

/// muParser, with what deal.II's FunctionParser adds to it.
class Reference {
public:
  Reference() {
    parser.EnableOptimizer(false);
    for (unsigned axis = 0; axis < 3; ++axis)
      parser.DefineVar(std::string(1, "xyz"[axis]), &position[axis]);
    parser.DefineConst("_pi", M_PI);
    parser.DefineFun(
        "if", +[](double c, double a, double b) { return std::round(c) != 0 ? a : b; });
    parser.DefineFun(
        "pow", +[](double a, double b) { return std::pow(a, b); });
    parser.DefineFun(
        "int", +[](double a) { return std::round(a); });
    parser.DefineFun(
        "floor", +[](double a) { return std::floor(a); });
    parser.DefineFun(
        "ceil", +[](double a) { return std::ceil(a); });
    parser.DefineFun(
        "cot", +[](double a) { return 1 / std::tan(a); });
    parser.DefineFun(
        "sec", +[](double a) { return 1 / std::cos(a); });
    parser.DefineFun(
        "csc", +[](double a) { return 1 / std::sin(a); });
    parser.DefineFun(
        "erf", +[](double a) { return std::erf(a); });
    parser.DefineFun(
        "erfc", +[](double a) { return std::erfc(a); });
    parser.DefineOprt(
        "|", +[](double a, double b) -> double { return std::round(a) != 0 || std::round(b) != 0; },
        1);
    parser.DefineOprt(
        "&", +[](double a, double b) -> double { return std::round(a) != 0 && std::round(b) != 0; },
        2);
  }

  /// The value, unless a step on the way to it overflows or is undefined.
  std::optional<double> value(const std::string &text, const Point &point) {
    position = point;
    parser.SetExpr(text);
    std::feclearexcept(FE_ALL_EXCEPT);
    const double result = parser.Eval();
    if (std::fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW) != 0)
      return {};
    return result;
  }

private:
  Point position{};
  mu::Parser parser;
};

double at(const Program &program, const Point &point) {
  double value = 0;
  program.evaluate(&point, 1, {}, &value);
  return value;
}

TEST(RandomFormulas, HaveTheValuesOfMuParser) {
  Random random;
  Reference reference;
  unsigned n_compared = 0;
  for (unsigned trial = 0; trial < 6000; ++trial) {
    const auto [text, f] = random.expression();
    const Point point = random.point();
    const std::optional<double> expected = reference.value(text, point);
    if (!expected)
      continue;
    ++n_compared;
    EXPECT_NEAR(at(Program({f}), point), *expected, 1e-9 * (1 + std::abs(*expected))) << text;
  }
  EXPECT_GT(n_compared, 3000U);
}

/// The difference quotient of fourth order, if halving the step confirms it.
std::optional<double> slope(const Program &f, const Point &point, unsigned axis) {
  const auto central = [&](double h) {
    Point step{};
    step[axis] = h;
    return (at(f, point + step) - at(f, point - step)) / (2 * h);
  };
  const auto extrapolated = [&](double h) { return (4 * central(h / 2) - central(h)) / 3; };
  const double fine = extrapolated(5e-4);
  if (std::abs(at(f, point)) < 1e4 &&
      std::abs(fine - extrapolated(1e-3)) < 1e-8 * (1 + std::abs(fine)))
    return fine;
  return {};
}

TEST(RandomFormulas, HaveTheDerivativesOfDifferences) {
  Random random;
  Reference reference;
  unsigned n_compared = 0;
  for (unsigned trial = 0; trial < 6000; ++trial) {
    auto [text, f] = random.expression();
    const Point point = random.point();
    if (!reference.value(text, point))
      continue;
    for (unsigned order = 1; order <= 4; ++order) {
      const unsigned axis = random.below(3);
      const std::optional<double> expected = slope(Program({f}), point, axis);
      if (!expected)
        break;
      f = f.derivative(axis);
      n_compared += f.constant() ? 0 : 1;
      EXPECT_NEAR(at(Program({f}), point), *expected, 1e-6 * (1 + std::abs(*expected)))
          << text << ", order " << order << ", axis " << axis << " at " << to_string(point);
    }
  }
  EXPECT_GT(n_compared, 1000U);
}

TEST(RandomFormulas, StayWithinTheirBounds) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  const std::vector<double> special{0,      -0.0,  1,      -1,       2,        M_PI,
                                    1e-200, 1e200, -1e200, infinity, -infinity};
  Random random;
  const auto coordinate = [&] {
    return random.below(3) == 0 ? special[random.below(special.size())] : random.between(-2, 2);
  };
  unsigned n_finite = 0;
  for (unsigned trial = 0; trial < 6000; ++trial) {
    const auto [text, f] = random.expression();
    const Program program({f});
    Box box;
    for (unsigned axis = 0; axis < 3; ++axis) {
      const double end = coordinate();
      const double other = trial % 2 == 0 ? coordinate() : end + random.between(0, 0.1);
      std::tie(box.lower[axis], box.upper[axis]) = std::minmax(end, other);
    }
    const auto [lower, upper] = program.bounds(box)[0];
    n_finite += std::isfinite(upper - lower) ? 1 : 0;
    for (unsigned sample = 0; sample < 30; ++sample) {
      Point point{};
      for (unsigned axis = 0; axis < 3; ++axis)
        point[axis] = std::clamp(coordinate(), box.lower[axis], box.upper[axis]);
      const double value = at(program, point);
      ASSERT_TRUE(!std::isfinite(value) || (lower <= value && value <= upper))
          << text << " is " << value << " at " << to_string(point) << ", not in " << lower << ", "
          << upper;
    }
  }
  EXPECT_GT(n_finite, 3000U);
}

} // namespace
} // namespace surflow
