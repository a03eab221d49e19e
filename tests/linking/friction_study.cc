// friction_study rotation.prm: solves for two frictions and compares with the closed form.

#include <surflow/base/errors.h>
#include <surflow/surflow.h>

#include <cmath>
#include <iostream>
#include <string>

int main(int argc, char **argv) {
  const std::string file = argc > 1 ? argv[1] : "rotation.prm";
  try {
    for (const int friction : {1, 4}) {
      const auto runs = surflow::run(file, {"Problem/Friction=" + std::to_string(friction)});
      const double norm = runs.at(0).norms.at("velocity_l2");
      const double exact = std::sqrt(8 * M_PI / 3) / friction;
      std::cout << "friction " << friction << ": |u| = " << norm << ", exactly " << exact << '\n';
      if (std::abs(norm / exact - 1) > 1e-4)
        return 1;
    }
  } catch (const surflow::InputError &error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
  return 0;
}
