#pragma once

#include <surflow/discretization/quadrature/tensor_product.h>
#include <surflow/discretization/sfem/sfem.h>

namespace surflow {

/// The frame whose first tangent follows the first reference axis, from the tangents ∂x/∂ξ_i.
struct QuadFrame {
  QuadFrame(const PointPack &dx1, const PointPack &dx2) {
    const Pack length = norm(dx1);
    step[0] = 1 / length;
    frame.tangent[0] = step[0] * dx1;
    const Pack shear = dot(dx2, frame.tangent[0]);
    const PointPack across = dx2 - shear * frame.tangent[0];
    const Pack height = norm(across);
    step[2] = 1 / height;
    frame.tangent[1] = step[2] * across;
    step[1] = -shear * step[0] * step[2];
    area = length * height;
  }

  Frame frame;
  std::array<Pack, 3> step;
  Pack area;
};

/// The geometry of curved quads at the points of a tensor-product Gauss rule.
class GridGeometry {
public:
  GridGeometry(const Sfem &sfem, const Rule1D &rule, unsigned needed);

  /// Overwrites a group. That allocates nothing if it is one that this object has filled before.
  void compute(unsigned batch, PointGroup &group);

private:
  /// A derivative of a vector field at the points.
  struct AtPoints {
    PointPack operator[](std::size_t q) const { return vector_at(values, values.size() / 3, q); }

    std::vector<Pack> values;
  };

  /// Of the field in `coefficients`. The result lasts until its slot is used again.
  const AtPoints &derivative(unsigned slot, unsigned first_order, unsigned second_order);
  void add_frames(unsigned batch, PointGroup &group);
  void add_weingarten(PointGroup &group);
  void add_better_geometry(unsigned batch, PointGroup &group);

  const Sfem &sfem;
  std::vector<double> weights;
  unsigned needed;
  GridEvaluator map;
  std::vector<Pack> coefficients;
  std::array<AtPoints, 3> slots;
  std::vector<Frame> frames;
};

} // namespace surflow
