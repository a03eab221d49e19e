#pragma once

#include <surflow/discretization/mesh.h>
#include <surflow/geometry/surface.h>

#include <array>
#include <functional>
#include <vector>

namespace surflow {

class Octree;

/// The Q1 level set φ̂ on the reference cube, by its corner values with the first axis fastest.
struct Trilinear {
  std::array<double, 8> corner{};

  template <class T>
  static T value(const std::array<T, 8> &c, const Vec3<T> &x) {
    return blend(blend(blend(c[0], c[1], x[0]), blend(c[2], c[3], x[0]), x[1]),
                 blend(blend(c[4], c[5], x[0]), blend(c[6], c[7], x[0]), x[1]), x[2]);
  }

  template <class T>
  static Vec3<T> gradient(const std::array<T, 8> &c, const Vec3<T> &x) {
    return {
        blend(blend(c[1] - c[0], c[3] - c[2], x[1]), blend(c[5] - c[4], c[7] - c[6], x[1]), x[2]),
        blend(blend(c[2] - c[0], c[3] - c[1], x[0]), blend(c[6] - c[4], c[7] - c[5], x[0]), x[2]),
        blend(blend(c[4] - c[0], c[5] - c[1], x[0]), blend(c[6] - c[2], c[7] - c[3], x[0]), x[1])};
  }

  double value(const Point &x) const { return value(corner, x); }
  Point gradient(const Point &x) const { return gradient(corner, x); }

private:
  template <class T>
  static T blend(const T &a, const T &b, const T &t) {
    return a + t * (b - a);
  }
};

/// An octree whose cells are the cubes that the zero set of φ̂ cuts. They come from the grid of
/// spacing h that starts at the lower corner of the surface's box, by halving.
struct CutMesh final : Mesh {
  /// Whether a cube is to be split if the surface may pass through it.
  using SizeLimit = std::function<bool(const Box &)>;

  /// Refines a p4est octree towards the surface and gives all ranks as many cut cells. Without a
  /// limit they all have the edge h. Collective.
  CutMesh(const Surface &surface, double h, const Communicator &communicator,
          const SizeLimit &is_too_large = {});

  Box box_of(unsigned cell) const override;
  Point corner_of(unsigned cell, unsigned corner) const override;
  double size_of(unsigned cell) const override { return edges[cell]; }
  /// No cube gets smaller than 2⁻¹⁸ of the octree, which is p4est's limit.
  void refine(const std::vector<bool> &marked) override;

  /// On any rank.
  double longest_edge() const { return longest; }

  /// The grid starts at its lower corner.
  const Box &grid_box() const { return surface.box; }

  /// The h of the grid, and the triangulation's unit of length.
  const double unit;
  std::vector<Point> lower_corner;
  /// φ/unit, made continuous. No corner value is zero, so the zero set never lies in a face.
  std::vector<Trilinear> level;

  /// The corner values of a batch, or of one cell in all lanes.
  std::array<Pack, 8> levels_of_batch(unsigned batch) const;
  std::array<Pack, 8> levels_of_cell(unsigned cell) const;

private:
  void collect_cells(Octree &octree);

  Surface surface;
  std::vector<double> edges;
  double longest = 0;
};

} // namespace surflow
