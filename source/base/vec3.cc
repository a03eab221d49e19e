#include <surflow/base/text.h>
#include <surflow/base/vec3.h>

namespace surflow {

std::string to_string(const Point &point) {
  return concat("(", point[0], ", ", point[1], ", ", point[2], ")");
}

} // namespace surflow
