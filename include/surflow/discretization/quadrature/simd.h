#pragma once

#include <surflow/base/vec3.h>

#include <array>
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
  using Type = float __attribute__((vector_size(lanes * sizeof(double))));
};

/// Numbers that are worked on at once, by the vector extension of GCC and Clang. A pack fills
/// a register, so it has twice as many lanes in single precision.
///
/// Here and elsewhere, X is the double-precision case of XOf<Number>.
template <class Number>
using PackOf = typename SimdType<Number>::Type;
template <class Number>
using PointPackOf = Vec3<PackOf<Number>>;
using Pack = PackOf<double>;
using PointPack = PointPackOf<double>;

template <class Number>
constexpr unsigned lanes_of = sizeof(Pack) / sizeof(Number);
template <class AnyPack>
constexpr unsigned lanes_in = sizeof(AnyPack) / sizeof(std::declval<AnyPack>()[0]);

/// Geometry and coefficients are computed in double precision. So a pack of Number, or anything
/// that consists of such packs, is joined from this many parts, which hold its lanes in turn.
template <class Number>
constexpr unsigned n_parts = lanes_of<Number> / lanes;

template <class Number>
void set_part(PackOf<Number> &whole, std::size_t part, Pack values) {
#pragma GCC unroll 8
  for (unsigned lane = 0; lane < lanes; ++lane)
    whole[part * lanes + lane] = static_cast<Number>(values[lane]);
}

/// The same for items that consist of packs alone, such as vectors and frames.
template <class Number, class Whole, class Part>
void set_part(std::vector<Whole> &wholes, std::size_t part, const std::vector<Part> &parts) {
  static_assert(sizeof(Whole) == sizeof(Part));
  constexpr std::size_t packs_per_item = sizeof(Part) / sizeof(Pack); // NOLINT(bugprone-sizeof-*)
  wholes.resize(parts.size());
  auto *to = reinterpret_cast<PackOf<Number> *>(wholes.data());
  const auto *from = reinterpret_cast<const Pack *>(parts.data());
  for (std::size_t i = 0; i < parts.size() * packs_per_item; ++i)
    set_part<Number>(to[i], part, from[i]);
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
template <class AnyPack>
AnyPack pack_abs(AnyPack x) {
  return x < 0 ? -x : x;
}
template <class AnyPack>
AnyPack pack_max(AnyPack a, AnyPack b) {
  return a < b ? b : a;
}
template <class AnyPack>
AnyPack pack_min(AnyPack a, AnyPack b) {
  return a < b ? a : b;
}

/// Of each two runs of `run` lanes, the first becomes their sum in a, and the second that in b.
template <unsigned run, class AnyPack, std::size_t... i>
AnyPack paired_sums(AnyPack a, AnyPack b, std::index_sequence<i...>) {
  constexpr std::size_t n = sizeof...(i);
  return __builtin_shufflevector(a, b, (i & run) == 0 ? i : n + i...) +
         __builtin_shufflevector(a, b, (i & run) == 0 ? i + run : n + i - run...);
}

/// Lane i holds the sum of the lanes of x[i * stride].
template <std::size_t stride = 1, class AnyPack, unsigned count = lanes_in<AnyPack>>
__attribute__((always_inline)) inline AnyPack sums_of_lanes(const AnyPack *x) {
  constexpr unsigned half = count / 2;
  if constexpr (count == 1)
    return *x;
  else
    return paired_sums<half>(sums_of_lanes<stride, AnyPack, half>(x),
                             sums_of_lanes<stride, AnyPack, half>(x + half * stride),
                             std::make_index_sequence<lanes_in<AnyPack>>());
}

template <class AnyPack>
auto sum_of_lanes(AnyPack x) {
  return +sums_of_lanes<0>(&x)[0];
}

template <class AnyPack>
bool any_positive(AnyPack x) {
  return sum_of_lanes(x > 0 ? AnyPack{} + 1 : AnyPack{}) > 0;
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
