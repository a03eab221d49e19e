// One tree joins all vertices by edges, and a second all quads across the other edges. That leaves
// two edges for each handle. The second tree closes the path across such an edge to a loop, and a
// phase is a function that jumps by one across that loop and is else as flat as can be.

#include <surflow/mesh_generation/handle_search.h>

#include "polygon_mesh.h"

#include <boost/pending/disjoint_sets.hpp>

#include <map>
#include <numeric>

namespace surflow {
namespace {

using meshing::none;

/// Half-edge 4q + i runs from corner i of quad q to the next.
class Loops {
public:
  explicit Loops(const QuadMesh &mesh)
      : mesh(mesh), twins(4 * mesh.quads.size()), towards_root(mesh.quads.size(), none) {
    std::map<std::pair<unsigned, unsigned>, unsigned> by_ends;
    for (unsigned h = 0; h < twins.size(); ++h)
      by_ends[{from(h), to(h)}] = h;
    for (unsigned h = 0; h < twins.size(); ++h)
      twins[h] = by_ends.at({to(h), from(h)});
    grow_trees();
  }

  unsigned from(unsigned h) const { return mesh.quads[h / 4][h % 4]; }
  unsigned to(unsigned h) const { return mesh.quads[h / 4][(h + 1) % 4]; }
  unsigned n_half_edges() const { return twins.size(); }

  /// For each half-edge, how often the loop across this one crosses it from its own quad.
  std::vector<double> crossings(unsigned first) const {
    std::vector<double> counts(twins.size(), 0);
    const auto cross = [&](unsigned h, double sense) {
      counts[h] += sense;
      counts[twins[h]] -= sense;
    };
    cross(first, 1);
    for (const auto &[start, sense] : {std::pair(twins[first], 1), {first, -1}})
      for (unsigned h = towards_root[start / 4]; h != none; h = towards_root[twins[h] / 4])
        cross(h, sense);
    return counts;
  }

  /// One half of each edge that is in neither tree.
  std::vector<unsigned> left_over;

private:
  /// The quads' tree grows breadth first, so that its loops are short.
  void grow_trees() {
    std::vector<bool> is_reached(mesh.quads.size(), false);
    std::vector<unsigned> order;
    for (unsigned root = 0, done = 0; root < is_reached.size(); ++root) {
      if (!is_reached[root])
        order.push_back(root);
      for (is_reached[root] = true; done < order.size(); ++done)
        for (unsigned h = 4 * order[done]; h < 4 * order[done] + 4; ++h)
          if (const unsigned next = twins[h] / 4; !is_reached[next]) {
            is_reached[next] = true;
            towards_root[next] = twins[h];
            order.push_back(next);
          }
    }
    boost::disjoint_sets_with_storage<> joined(mesh.vertices.size());
    for (auto quad = order.rbegin(); quad != order.rend(); ++quad)
      for (unsigned h = 4 * *quad; h < 4 * *quad + 4; ++h) {
        if (h > twins[h] || towards_root[h / 4] == h || towards_root[twins[h] / 4] == twins[h])
          continue;
        if (joined.find_set(from(h)) == joined.find_set(to(h)))
          left_over.push_back(h);
        joined.union_set(from(h), to(h));
      }
  }

  const QuadMesh &mesh;
  std::vector<unsigned> twins;
  /// The half-edge across which each quad's parent lies.
  std::vector<unsigned> towards_root;
};

/// Minimises Σ (f(to) - f(from) + crossings)² roughly, by conjugate gradients.
std::vector<double> flattest(const Loops &loops, const std::vector<double> &crossings,
                             std::size_t n) {
  const auto product = [](const std::vector<double> &a, const std::vector<double> &b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  std::vector<double> f(n, 0);
  std::vector<double> residual(n, 0);
  for (unsigned h = 0; h < loops.n_half_edges(); ++h)
    residual[loops.from(h)] += crossings[h];
  std::vector<double> direction = residual;
  for (double square = product(residual, residual); square > 1e-4;) {
    std::vector<double> image(n, 0);
    for (unsigned h = 0; h < loops.n_half_edges(); ++h)
      image[loops.from(h)] += direction[loops.from(h)] - direction[loops.to(h)];
    const double step = square / product(direction, image);
    for (std::size_t v = 0; v < n; ++v) {
      f[v] += step * direction[v];
      residual[v] -= step * image[v];
    }
    const double before = std::exchange(square, product(residual, residual));
    for (std::size_t v = 0; v < n; ++v)
      direction[v] = residual[v] + square / before * direction[v];
  }
  return f;
}

} // namespace

Handles find_handles(const QuadMesh &mesh, const Surface &surface) {
  const Loops loops(mesh);
  const std::size_t n_ways = loops.left_over.size();
  std::vector<double> phases(n_ways * mesh.vertices.size());
  for (std::size_t way = 0; way < n_ways; ++way) {
    const std::vector<double> phase =
        flattest(loops, loops.crossings(loops.left_over[way]), mesh.vertices.size());
    for (std::size_t v = 0; v < phase.size(); ++v)
      phases[v * n_ways + way] = phase[v];
  }
  return {mesh.vertices, std::move(phases), surface.geometry};
}

} // namespace surflow
