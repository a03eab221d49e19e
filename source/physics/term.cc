#include <surflow/formula/spelling.h>
#include <surflow/physics/term.h>

#include <algorithm>

namespace surflow {

Contribution &Contribution::operator+=(const Contribution &other) {
  return *this = {force + other.force, tension + other.tension, stress + other.stress};
}

std::string Term::field_name() const {
  std::string text = lower_case(name);
  std::replace(text.begin(), text.end(), ' ', '_');
  return text;
}

} // namespace surflow
