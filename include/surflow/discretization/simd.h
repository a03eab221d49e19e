#pragma once

#include <surflow/base/vec3.h>

#include <cmath>
#include <type_traits>
#include <utility>
#include <vector>

namespace surflow {

#if defined(__AVX512F__)
constexpr unsigned lanes = 8;
#elif defined(__AVX__)
constexpr unsigned lanes = 4;
#else
constexpr unsigned lanes = 2;
#endif

template <class Number>
struct SimdType;
template <>
struct SimdType<double> {
  using Type = double __attribute__((vector_size(lanes * sizeof(double))));
};
template <>
struct SimdType<float> {
  using Type = float __attribute__((vector_size(lanes * sizeof(float))));
};

/// Numbers that are worked on at once, by the vector extension of GCC and Clang. Both precisions
/// have the same number of lanes, so they share batches of cells and bundles of points.
///
/// Here and elsewhere, X is the double-precision case of XOf<Number>.
template <class Number>
using PackOf = typename SimdType<Number>::Type;
template <class Number>
using PointPackOf = Vec3<PackOf<Number>>;
using Pack = PackOf<double>;
using PointPack = PointPackOf<double>;

template <class Number, class AnyPack>
PackOf<Number> convert(AnyPack x) {
  return __builtin_convertvector(x, PackOf<Number>);
}

inline Pack broadcast(double value) {
  return value - Pack{};
}
inline PointPack broadcast(const Point &p) {
  return {broadcast(p[0]), broadcast(p[1]), broadcast(p[2])};
}
inline Point lane_of(const PointPack &p, unsigned lane) {
  return {p[0][lane], p[1][lane], p[2][lane]};
}
inline void set_lane(PointPack &p, unsigned lane, const Point &value) {
  for (unsigned axis = 0; axis < 3; ++axis)
    p[axis][lane] = value[axis];
}

inline Pack pack_sqrt(Pack x) {
  Pack root{};
#pragma GCC unroll 8
  for (unsigned lane = 0; lane < lanes; ++lane)
    root[lane] = std::sqrt(x[lane]);
  return root;
}
inline Pack pack_abs(Pack x) {
  return x < 0 ? -x : x;
}
inline Pack pack_max(Pack a, Pack b) {
  return a < b ? b : a;
}
inline Pack pack_min(Pack a, Pack b) {
  return a < b ? a : b;
}

inline double sum_of_lanes(Pack x) {
  using Pair = double __attribute__((vector_size(2 * sizeof(double))));
#if defined(__AVX512F__)
  const auto half =
      __builtin_shufflevector(x, x, 0, 1, 2, 3) + __builtin_shufflevector(x, x, 4, 5, 6, 7);
  const Pair pair =
      __builtin_shufflevector(half, half, 0, 1) + __builtin_shufflevector(half, half, 2, 3);
#elif defined(__AVX__)
  const Pair pair = __builtin_shufflevector(x, x, 0, 1) + __builtin_shufflevector(x, x, 2, 3);
#else
  const Pair pair = x;
#endif
  return pair[0] + pair[1];
}

/// Lane i holds the sum of the lanes of x[i], for `count` = `lanes`. Each halving of the count adds
/// neighbouring lanes of two packs.
template <unsigned count = lanes, class AnyPack>
__attribute__((always_inline)) inline AnyPack sums_of_lanes(const AnyPack *x) {
  if constexpr (count == 1) {
    return *x;
  } else {
    const AnyPack a = sums_of_lanes<count / 2>(x);
    const AnyPack b = sums_of_lanes<count / 2>(x + count / 2);
#if defined(__AVX512F__)
    return __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14) +
           __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
#elif defined(__AVX__)
    return __builtin_shufflevector(a, b, 0, 2, 4, 6) + __builtin_shufflevector(a, b, 1, 3, 5, 7);
#else
    return __builtin_shufflevector(a, b, 0, 2) + __builtin_shufflevector(a, b, 1, 3);
#endif
  }
}

inline bool any_positive(Pack x) {
  return sum_of_lanes(x > 0 ? broadcast(1) : Pack{}) > 0;
}

inline Pack norm(const PointPack &a) {
  return pack_sqrt(dot(a, a));
}
/// The zero vector stays zero.
inline PointPack normalized(const PointPack &a) {
  return (1 / pack_max(norm(a), broadcast(1e-150))) * a;
}

/// The lanes of an array of packs, one pack after another.
template <class AnyPack>
auto *scalars(AnyPack *packs) {
  using Number = std::decay_t<decltype(std::declval<AnyPack>()[0])>;
  return reinterpret_cast<std::conditional_t<std::is_const_v<AnyPack>, const Number, Number> *>(
      packs);
}

/// Components first, first + 1 and first + 2 at pack q, of a field that has n packs for each.
inline PointPack vector_at(const std::vector<Pack> &values, std::size_t n, std::size_t q,
                           std::size_t first = 0) {
  return {values[first * n + q], values[(first + 1) * n + q], values[(first + 2) * n + q]};
}

/// The points in packs. The last point fills the spare lanes.
inline std::vector<PointPack> pack_points(const std::vector<Point> &points) {
  std::vector<PointPack> packs((points.size() + lanes - 1) / lanes);
  for (std::size_t i = 0; i < packs.size() * lanes; ++i)
    set_lane(packs[i / lanes], i % lanes, points[i < points.size() ? i : points.size() - 1]);
  return packs;
}

} // namespace surflow
