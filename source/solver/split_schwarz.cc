#include <surflow/discretization/fields/vectors.h>
#include <surflow/solver/local_inverse.h>

namespace surflow {

namespace {

enum Direction { first_tangent, second_tangent, normal };

/// The mean of a(u d, v d) over directions d of the frame, which count as constant.
Form scalar_form(const Form &form, const std::vector<Direction> &directions) {
  const auto on_group = [kernel = form.kernel, directions](
                            const auto &group, const auto &coefficients, const auto *u, auto *v) {
    using Jet = std::decay_t<decltype(*u)>;
    const std::size_t size = group.size();
    const float share = 1 / static_cast<float>(directions.size());
    std::vector<Jet> trial(3 * size);
    std::vector<Jet> test(3 * size);
    std::fill_n(v, size, Jet{});
    for (const Direction direction : directions) {
      const auto component = [&](std::size_t i) {
        const auto &frame = group.frame[i % size];
        return (direction == normal ? frame.normal() : frame.tangent[direction])[i / size];
      };
      for (std::size_t i = 0; i < 3 * size; ++i) {
        const auto d = component(i);
        const Jet &given = u[i % size];
        trial[i] = {d * given.value, {d * given.gradient[0], d * given.gradient[1]}};
      }
      kernel(group, coefficients, trial.data(), test.data());
      for (std::size_t i = 0; i < 3 * size; ++i) {
        const auto d = share * component(i);
        v[i % size].value += d * test[i].value;
        for (unsigned a = 0; a < 2; ++a)
          v[i % size].gradient[a] += d * test[i].gradient[a];
      }
    }
  };
  Form scalar = form;
  scalar.trial = scalar.test = {scalar_element(form.test[0].degree)};
  scalar.geometry |= needs::frame;
  scalar.kernel = {1, 1, on_group};
  return scalar;
}

/// P T P + n N nᵀ, with the normal n of each node and P = I - n nᵀ.
class SplitSchwarz {
public:
  explicit SplitSchwarz(const PlacedForm &form)
      : vectors(form.test.space(0)),
        scalars(form.discretization.space(scalar_element(vectors.degree))),
        on_tangents(
            cell_schwarz({form.discretization,
                          scalar_form(form.form, {first_tangent, second_tangent}), form.rule},
                         vectors)),
        on_normals(cell_schwarz({form.discretization, scalar_form(form.form, {normal}), form.rule},
                                scalars)),
        tangential_part(vectors.make_vector<float>()), normal_part(scalars.make_vector<float>()),
        normal_image(normal_part) {
    const NodalField field = form.discretization.nodal_normals(vectors.degree);
    const double *n = field.vector().begin();
    normals.reserve(scalars.n_owned());
    for (std::size_t i = 0; i < scalars.n_owned(); ++i, n += 3) {
      const Point unit = normalized(Point{n[0], n[1], n[2]});
      normals.push_back(
          {static_cast<float>(unit[0]), static_cast<float>(unit[1]), static_cast<float>(unit[2])});
    }
  }

  void vmult(VectorOf<float> &out, const VectorOf<float> &in) {
    require(vectors.holds(in) && vectors.holds(out), "vectors of the smoother's space");
    const float *given = in.begin();
    float *tangential = tangential_part.begin();
    float *along = normal_part.begin();
    for (std::size_t i = 0; i < normals.size(); ++i) {
      const float part = normal_component(i, given);
      along[i] = part;
#pragma GCC unroll 3
      for (std::size_t c = 0; c < 3; ++c)
        tangential[3 * i + c] = given[3 * i + c] - part * normals[i][c];
    }
    on_tangents(out, tangential_part);
    on_normals(normal_image, normal_part);
    float *result = out.begin();
    along = normal_image.begin();
    for (std::size_t i = 0; i < normals.size(); ++i) {
      const float change = along[i] - normal_component(i, result);
#pragma GCC unroll 3
      for (std::size_t c = 0; c < 3; ++c)
        result[3 * i + c] += change * normals[i][c];
    }
  }

private:
  float normal_component(std::size_t node, const float *entries) const {
    const std::array<float, 3> &n = normals[node];
    return n[0] * entries[3 * node] + n[1] * entries[3 * node + 1] + n[2] * entries[3 * node + 2];
  }

  const Space &vectors;
  const Space &scalars;
  LinearMap<VectorOf<float>> on_tangents;
  LinearMap<VectorOf<float>> on_normals;
  std::vector<std::array<float, 3>> normals;
  VectorOf<float> tangential_part;
  VectorOf<float> normal_part;
  VectorOf<float> normal_image;
};

} // namespace

LinearMap<VectorOf<float>> split_schwarz(const PlacedForm &form) {
  return map_of<VectorOf<float>>(std::make_shared<SplitSchwarz>(form));
}

} // namespace surflow
