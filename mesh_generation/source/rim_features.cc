#include "rim_features.h"

#include <surflow/base/errors.h>

#include "faults.h"

#include <algorithm>

namespace surflow::meshing {
namespace {

/// The angle, in radians, by which a rim may turn along an edge.
constexpr double rim_turn_per_edge = 0.37;

/// An edge of a rim.
struct Segment {
  Point start;
  Point end;
  Point inward;
  /// Its loop, with the length of that, and how far along it the segment starts.
  unsigned loop;
  double loop_length;
  double distance;
  bool is_lip;
};

/// The chords of a bent slit's two lips may overlap by this share of their length.
constexpr double overlap_of_lips = 0.25;

/// The distance across the film to another rim, or to a far part of the same one. The two sides of
/// a corner are near each other along the rim too, and so do not count.
double width_at(const Segment &own, double share, const std::vector<Segment> &segments) {
  const Point x = own.start + share * (own.end - own.start);
  double width = HUGE_VAL;
  for (const Segment &other : segments) {
    const Point edge = other.end - other.start;
    const double along = std::clamp(dot(x - other.start, edge) / dot(edge, edge), 0.0, 1.0);
    const Point gap = other.start + along * edge - x;
    if (!(norm(gap) < width) || dot(gap, own.inward) <= 0.5 * norm(gap))
      continue;
    // No film leads up to the back of a slit's lip, and none lies between its two lips.
    if ((own.is_lip || other.is_lip) && dot(gap, other.inward) > 0)
      continue;
    if (own.is_lip && other.is_lip &&
        norm(gap) < overlap_of_lips * std::max(norm(edge), norm(own.end - own.start)))
      continue;
    const double way = std::remainder(other.distance + along * norm(edge) - own.distance -
                                          share * norm(own.end - own.start),
                                      own.loop_length);
    if (other.loop != own.loop || std::abs(way) > 8 * norm(gap) + 1e-9 * own.loop_length)
      width = norm(gap);
  }
  return width;
}

Feature with_room(const Point &position, double room) {
  Feature feature{position};
  feature.room = room;
  return feature;
}

void add_widths(const Segment &own, double from, double to, const std::vector<Segment> &segments,
                std::vector<Feature> &features) {
  const double middle = (from + to) / 2;
  const double width = width_at(own, middle, segments);
  features.push_back(with_room(own.start + middle * (own.end - own.start), 0.6 * width));
  if (to - from > 1e-3 && (to - from) * norm(own.end - own.start) > 2 * width) {
    add_widths(own, from, middle, segments, features);
    add_widths(own, middle, to, segments, features);
  }
}

void add_short_sides(const TriangleMesh &mesh, const std::vector<unsigned> &loop,
                     const Segment *segments, std::vector<Feature> &features) {
  std::vector<const Segment *> corners;
  for (std::size_t i = 0; i < loop.size(); ++i)
    if (mesh.vertices[mesh.from(loop[i])].place == Place::corner)
      corners.push_back(segments + i);
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Segment &next = *corners[(i + 1) % corners.size()];
    const double length =
        next.distance - corners[i]->distance + (i + 1 == corners.size() ? next.loop_length : 0);
    features.push_back(with_room(next.start, 0.6 * length));
    features.push_back(with_room(corners[i]->start, 0.6 * length));
  }
}

void check_room(const std::vector<Feature> &features, const std::vector<Segment> &segments,
                const Rims &rims) {
  double length = 0;
  for (const Segment &segment : segments)
    length += norm(segment.end - segment.start);
  for (const Feature &feature : features)
    if (feature.room < 1e-7 * length)
      throw InputError(rims.entry_of(rims.curves.size() - 1),
                       concat("Rims touch near ", location(feature.position, 1e-6 * length),
                              ", or have a detail there that is too fine to resolve. Move them "
                              "apart, or let them cross."));
}

} // namespace

Point middle_of_rim(const TriangleMesh &mesh, unsigned h, const LevelSet &level_set,
                    const Rims &rims) {
  const Vertex &start = mesh.vertices[mesh.from(h)];
  const Point chord = mesh.vertices[mesh.to(h)].position - start.position;
  const Point middle = start.position + 0.5 * chord;
  return point_on_curve(level_set, rims.curves[start.curve], middle, chord).value_or(middle);
}

std::vector<Feature> measure_rims(const TriangleMesh &mesh, const LevelSet &level_set, Rims &rims) {
  std::vector<Feature> features;
  std::vector<Segment> segments;
  for (unsigned tip = 0; tip < mesh.vertices.size(); ++tip) {
    if (!mesh.is_tip(tip))
      continue;
    std::vector<unsigned> loop;
    mesh.for_each_outgoing(tip, [&](unsigned h) { loop.push_back(mesh.along_rim(mesh.to(h))); });
    // Seen from its tip, a rim runs the other way round.
    std::reverse(loop.begin(), loop.end());
    double length = 0;
    for (const unsigned h : loop) {
      const Vertex &start = mesh.vertices[mesh.from(h)];
      const Point &end = mesh.vertices[mesh.to(h)].position;
      const Point chord = end - start.position;
      segments.push_back({start.position, end, normalized(cross(start.normal, chord)), tip, 0,
                          length, rims.curves[start.curve].is_lip});
      length += norm(chord);
      NamedRim &named = rims.named[rims.curves[start.curve].rim];
      named.length += norm(chord);
      named.place = start.position;
      if (start.place == Place::corner)
        rims.corners.push_back(start.position);
    }
    Segment *own = &segments[segments.size() - loop.size()];
    for (std::size_t i = 0; i < loop.size(); ++i) {
      own[i].loop_length = length;
      // An arc of curvature κ lies κ c²/8 from the middle of its chord c.
      const Point middle = middle_of_rim(mesh, loop[i], level_set, rims);
      const double chord = norm(own[i].end - own[i].start);
      const double sag = norm(middle - 0.5 * (own[i].start + own[i].end));
      if (chord > 1e-4 * length)
        features.push_back(with_room(middle, rim_turn_per_edge * chord * chord / (8 * sag)));
    }
    add_short_sides(mesh, loop, own, features);
  }
  for (const Segment &segment : segments)
    add_widths(segment, 0, 1, segments, features);
  check_room(features, segments, rims);
  return features;
}

} // namespace surflow::meshing
