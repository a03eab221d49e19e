#pragma once

#include "grid.h"

#include <cstdint>
#include <filesystem>
#include <string>

namespace surflow::surface_files {

constexpr std::uint64_t max_file_bytes = 2'000'000'000;
constexpr std::uint64_t max_faces = 5'000'000;
constexpr std::uint64_t max_voxels = 300'000'000;

/// Faces as a file lists them. Only their number has been checked.
struct Polygons {
  std::vector<Point> vertices;
  std::vector<unsigned> n_corners;
  /// The corners of one face after the other.
  std::vector<unsigned> corners;
  /// The faces are those of volume cells, and so the inner ones appear twice.
  bool from_volume = false;
  /// The cells had further nodes between their corners.
  bool from_curved_cells = false;
};

struct Image {
  Grid<float> voxels;
  /// The centre of the first voxel, and the step to the next one along each axis of the grid.
  Point origin{};
  std::array<Point, 3> steps{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  bool has_spacing = false;
};

/// A mesh, an image, or why the file holds neither.
struct FileContents {
  std::string fault;
  Polygons polygons;
  Image image;

  bool is_image() const { return !image.voxels.values.empty(); }

  /// The order in which the members travel from the reading program to its caller.
  template <class Channel>
  void transfer(Channel &channel) {
    channel.sequence(fault);
    channel.sequence(polygons.vertices);
    channel.sequence(polygons.n_corners);
    channel.sequence(polygons.corners);
    channel.value(polygons.from_volume);
    channel.value(polygons.from_curved_cells);
    channel.value(image.voxels.shape);
    channel.sequence(image.voxels.values);
    channel.value(image.origin);
    channel.value(image.steps);
    channel.value(image.has_spacing);
  }
};

/// In lower case, with the dot.
inline std::string extension_of(const std::filesystem::path &file) {
  std::string extension = file.extension().string();
  for (char &letter : extension)
    letter = char(std::tolower(static_cast<unsigned char>(letter)));
  return extension;
}

} // namespace surflow::surface_files
