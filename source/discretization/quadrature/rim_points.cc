#include <surflow/discretization/quadrature/rim_points.h>

namespace surflow {

PointGroup rim_points(const Discretization &discretization, const RimEdge &edge,
                      const Rule1D &rule) {
  const unsigned across = edge.side / 2;
  const unsigned along = 1 - across;
  std::vector<Point> reference(rule.points.size());
  for (std::size_t i = 0; i < reference.size(); ++i) {
    reference[i][across] = edge.side % 2;
    reference[i][along] = rule.points[i];
  }
  PointGroup group = discretization.probe(edge.cell, reference);
  std::copy(rule.weights.begin(), rule.weights.end(), scalars(group.weight.data()));

  const Surface &surface = discretization.surface;
  double height = HUGE_VAL;
  for (unsigned q = 0; q < group.size(); ++q) {
    // The conormal follows the gradient of the reference coordinate that is constant on the edge.
    const auto [first, second] = group.step[q];
    const Pack slope = pack_sqrt(first[across] * first[across] + second[across] * second[across]);
    const Pack scale = (edge.side % 2 == 0 ? -1 : 1) / slope;
    const Tangent nu{scale * first[across], scale * second[across]};
    const Frame frame = group.frame[q];
    group.frame[q] = {{frame.embed(nu), frame.embed({-nu[1], nu[0]})}};
    group.step[q] = {nu[0] * first + nu[1] * second, nu[0] * second - nu[1] * first};
    group.weight[q] /= pack_abs(group.step[q][1][along]);

    Frame &exact = group.rim_frame.emplace_back();
    for (unsigned lane = 0; lane < lanes; ++lane) {
      const Point x = lane_of(group.position[q], lane);
      const Point normal = normalized(height_of(*surface.geometry, x).gradient);
      const Point tangent = tangent_of(surface.rims.curves[edge.curve], x, normal);
      set_lane(exact.tangent[0], lane, cross(tangent, normal));
      set_lane(exact.tangent[1], lane, tangent);
      height = std::min(height, 1 / slope[lane]);
    }
  }
  group.cell_size = broadcast(height);
  return group;
}

void visit_rims(const Discretization &discretization, const std::vector<NodalField> &fields,
                const std::function<void(unsigned, const PointGroup &, const Jet *)> &visit) {
  const std::vector<RimEdge> &edges = discretization.mesh().rim_edges();
  discretization.communicator().agree_on_errors([&] {
    for (std::size_t i = 0; i < edges.size(); ++i) {
      const PointGroup &group = discretization.rim_rule()[i];
      std::vector<Jet> jets;
      for (const NodalField &field : fields)
        for (const Jet &jet : evaluate_at_probe(field, group))
          jets.push_back(jet);
      visit(discretization.surface.rims.curves[edges[i].curve].rim, group, jets.data());
    }
  });
}

} // namespace surflow
