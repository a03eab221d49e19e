#pragma once

#include <surflow/discretization/forms/coefficient.h>
#include <surflow/formula/program.h>
#include <surflow/geometry/surface.h>

#include <memory>
#include <vector>

namespace surflow {

/// Formulas at points. The surface gives their normal and their data.
class FormulaEvaluator {
public:
  /// Throws InputError if they use a vector of data as a scalar, or a scalar as a vector.
  FormulaEvaluator(const std::vector<Expression> &formulas, const Surface &surface);

  /// Formula i at pack q is entry i * points.size() + q, and the fields are laid out alike.
  std::vector<Pack> evaluate(const std::vector<PointPack> &points,
                             const std::vector<Pack> &fields = {});

  const std::map<unsigned, unsigned> &data_orders() const { return program.data_orders(); }

private:
  struct Data {
    std::shared_ptr<const SmoothFunction> function;
    unsigned first_row;
    unsigned order;
  };

  Program program;
  std::shared_ptr<const Geometry> geometry;
  double size;
  std::vector<Data> data;
  std::vector<Point> positions;
  std::vector<double> derivatives;
  std::vector<double> data_rows;
};

/// A coefficient with one formula for each component.
Coefficient formula_coefficient(const std::vector<Expression> &components, const Surface &surface,
                                Coefficient::Origin origin);

/// Returns the positive part of factor · function. It is zero where that is not finite, as the
/// slope of a root is at zero.
Coefficient positive_part(const Coefficient &function, double factor = 1);

/// Whether its formulas or their data may jump.
bool may_jump(const Coefficient &coefficient);

/// The surface's data, with a coefficient for each name.
std::vector<Coefficient> data_coefficients(const Surface &surface);

} // namespace surflow
