#include <surflow/model/survey.h>

namespace surflow {

void Moments::add(const Box &box, const Point &position, double weight, const Point &value) {
  const Point offset = (2 / box.diameter()) * (position - box.center());
  for (std::size_t c = 0; c < 3; ++c) {
    signed_parts[4 * c] += weight * value[c];
    for (unsigned axis = 0; axis < 3; ++axis)
      signed_parts[4 * c + 1 + axis] += weight * value[c] * offset[axis];
  }
  mass += weight * norm(value);
}

Moments &Moments::operator+=(const Moments &other) {
  for (std::size_t i = 0; i < signed_parts.size(); ++i)
    signed_parts[i] += other.signed_parts[i];
  mass += other.mass;
  return *this;
}

double Moments::distance(const Moments &other) const {
  double squares = 0;
  for (std::size_t i = 0; i < signed_parts.size(); ++i)
    squares +=
        (signed_parts[i] - other.signed_parts[i]) * (signed_parts[i] - other.signed_parts[i]);
  return std::sqrt(squares);
}

double Moments::lost_mass(const Moments &better) const {
  const double difference = std::abs(mass - better.mass);
  return difference > 0.05 * better.mass ? difference : 0;
}

Moments Moments::summed(const Communicator &communicator) const {
  Moments sum;
  for (const Moments &of_rank : communicator.join(std::vector{*this}))
    sum += of_rank;
  return sum;
}

} // namespace surflow
