#include "../warnings.h"
#include "samples.h"

#include <random>

namespace surflow::samples {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;
using Choosing = FileTest;

constexpr std::array stack_shape{50, 50, 26};
constexpr const char *spacings = "spacings: 0.5 0.5 1\n";
constexpr Point stack_center{12.2, 12.4, 12.6};

Point offset(const Point &index) {
  return Point{index[0] / 2, index[1] / 2, index[2]} - stack_center;
}

/// The largest error of the radius, towards the faces, edges and corners of a cube.
double radius_error(const FittedSurface &surface, double radius) {
  double error = 0;
  for (const double x : {-1, 0, 1})
    for (const double y : {-1, 0, 1})
      for (const double z : {-1, 0, 1})
        if (const Point direction{x, y, z}; norm(direction) > 0) {
          const Point point = stack_center + radius * normalized(direction);
          double value = 0;
          surface.level_set->evaluate(&point, 1, 0, &value);
          error = std::max(error, std::abs(value));
        }
  return error;
}

/// Photon counts of a membrane of radius 9, whose brightness is given by the position.
template <class Brightness>
std::string membrane(const Brightness &brightness) {
  std::mt19937 random(1);
  const auto count = [&](const Point &index) {
    const Point x = offset(index);
    return std::poisson_distribution<int>(10 + brightness(x) *
                                                   std::exp(-std::pow(norm(x) - 9, 2)))(random);
  };
  return nrrd("short", stack_shape, voxels<short>(stack_shape, count), spacings);
}

TEST_F(Choosing, TheMiddleOfANoisyMembraneWithGaps) {
  const std::string stack = membrane([](const Point &x) {
    return norm(x - Point{9, 0, 0}) < 1.2 || norm(x - Point{0, 0, 9}) < 1.2 ? 0 : 50;
  });
  fit("gaps.nrrd", stack);
  EXPECT_THAT(warning_texts(log), testing::Contains(HasSubstr("Walls = middle")));
  settings.walls = Walls::middle;
  const FittedSurface surface = fit("gaps.nrrd", stack);
  EXPECT_LT(radius_error(surface, 9), 0.15);
  EXPECT_EQ(describe_topology(surface.input_pieces), "1 piece of genus 0");
  EXPECT_THAT(printed, HasSubstr("across gaps"));
  EXPECT_THAT(warning_texts(log), IsEmpty());
}

TEST_F(Choosing, TheMiddleOfAMembraneThatFadesWithDepth) {
  settings.walls = Walls::middle;
  const auto fading = [](const Point &x) { return 300 * std::exp(-(x[2] + 9) / 10); };
  EXPECT_LT(radius_error(fit("dim.nrrd", membrane(fading)), 9), 0.15);
}

TEST_F(Choosing, EitherWallOfAThickShell) {
  const auto is_shell = [](const Point &index) { return std::abs(norm(offset(index)) - 8) < 2; };
  const std::string mask =
      nrrd("uchar", stack_shape, voxels<char>(stack_shape, is_shell), spacings);
  for (const auto &[walls, radius] : {std::pair(Walls::outer, 10), {Walls::middle, 8}}) {
    settings.walls = walls;
    EXPECT_LT(radius_error(fit("shell.nrrd", mask), radius), 0.2);
  }
  const auto is_ball = [](const Point &index) { return norm(offset(index)) < 8; };
  EXPECT_THAT(refusal("ball.nrrd", nrrd("uchar", stack_shape, voxels<char>(stack_shape, is_ball)),
                      "Surface/Walls"),
              HasSubstr("no hollow shell"));
}

TEST_F(Choosing, ALabelThatSinglePrecisionCannotTellFromItsNeighbour) {
  constexpr unsigned large = 1U << 24U;
  const auto label = [](const Point &index) {
    const double r = norm(offset(index));
    return r < 6 ? large + 1 : r < 10 ? large : 0;
  };
  settings.label = large + 1;
  EXPECT_LT(radius_error(fit("ids.nrrd", nrrd("uint", stack_shape,
                                              voxels<unsigned>(stack_shape, label), spacings)),
                         6),
            0.2);
}

TEST_F(Choosing, AChannelBeforeOrAfterTheAxesOfSpace) {
  const auto is_inside = [](const Point &index, double channel) {
    return norm(offset(index)) < 6 + 3 * channel;
  };
  const std::string header = "NRRD0004\ntype: uchar\ndimension: 4\nencoding: raw\n";
  const std::string last =
      header + "sizes: 50 50 26 2\nspacings: 0.5 0.5 1 nan\n\n" +
      voxels<char>({50, 50, 52}, [&](const Point &i) {
        return is_inside({i[0], i[1], std::fmod(i[2], 26)}, std::floor(i[2] / 26));
      });
  const std::string first =
      header +
      "sizes: 2 50 50 26\nspacings: nan 0.5 0.5 1\nkinds: vector domain domain domain\n\n" +
      voxels<char>({100, 50, 26}, [&](const Point &i) {
        return is_inside({std::floor(i[0] / 2), i[1], i[2]}, std::fmod(i[0], 2));
      });
  EXPECT_THAT(refusal("last.nrrd", last, "Surface/Frame"), HasSubstr("or Channel"));
  EXPECT_THAT(refusal("first.nrrd", first, "Surface/Channel"), HasSubstr("2 channels"));
  for (const std::string &stack : {first, last})
    for (const unsigned channel : {1, 2}) {
      settings.channel = channel;
      EXPECT_LT(radius_error(fit("two.nrrd", stack), 3 + 3 * channel), 0.2);
    }
}

TEST_F(Choosing, FewPhotonsAreNoLabels) {
  std::mt19937 random(2);
  const auto count = [&](const Point &index) {
    return std::min(6, std::poisson_distribution<int>(norm(offset(index)) < 9 ? 2 : 0.2)(random));
  };
  EXPECT_LT(radius_error(fit("dark.nrrd", nrrd("uchar", stack_shape,
                                               voxels<char>(stack_shape, count), spacings)),
                         9),
            0.4);
}

TEST_F(Choosing, ZerosAroundTheCamerasBackgroundArePadding) {
  std::mt19937 random(3);
  const auto grey = [&](const Point &index) {
    const double r = norm(offset(index));
    return r > 12 ? 0 : std::poisson_distribution<int>(r < 9 ? 2000 : 1000)(random);
  };
  EXPECT_LT(radius_error(fit("roi.nrrd", nrrd("short", stack_shape,
                                              voxels<short>(stack_shape, grey), spacings)),
                         9),
            0.2);
  EXPECT_THAT(warning_texts(log), testing::ElementsAre(HasSubstr("padding")));
}

TEST_F(Choosing, AThirdLevelOfGreyGetsAWarning) {
  std::mt19937 random(4);
  const auto grey = [&](const Point &index) {
    const double r = norm(offset(index));
    return std::poisson_distribution<int>(r < 6 ? 470 : r < 10 ? 70 : 10)(random);
  };
  fit("nucleus.nrrd", nrrd("short", stack_shape, voxels<short>(stack_shape, grey), spacings));
  EXPECT_THAT(warning_texts(log), testing::ElementsAre(HasSubstr("more than two levels")));
}

TEST_F(Choosing, ClippedDistancesAreCutAtZero) {
  for (const Interval range : {Interval{-2, 3}, Interval{-20, 0}}) {
    const double sign = range.upper > 0 ? 1 : -1;
    const auto distance = [&](const Point &index) {
      const double d = norm(offset(index)) - 9;
      // The distance to the nearest voxel of the background is at least one step.
      return sign * std::clamp(sign < 0 && d < 0 ? d - 0.4 : d, range.lower, range.upper);
    };
    EXPECT_LT(radius_error(fit("map.nrrd", nrrd("float", stack_shape,
                                                voxels<float>(stack_shape, distance), spacings)),
                           9),
              0.2);
  }
}

TEST_F(Choosing, AnObjectOfAFewVoxelsIsRefused) {
  const auto is_dot = [](const Point &index) { return norm(index - Point{9, 9, 9}) < 1.5; };
  EXPECT_THAT(refusal("dot.nrrd", nrrd("uchar", stack_shape, voxels<char>(stack_shape, is_dot))),
              HasSubstr("only 19 voxels"));
}

TEST_F(Choosing, ARefusalHasTheLibrarysReason) {
  EXPECT_THAT(refusal("type.nrrd", nrrd("grey", stack_shape, "")), HasSubstr("grey"));
  EXPECT_THAT(refusal("text.tif", "no image at all"), HasSubstr("magic number"));
}

} // namespace
} // namespace surflow::samples
