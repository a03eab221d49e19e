#pragma once

#include <surflow/base/errors.h>
#include <surflow/base/text.h>
#include <surflow/surface_files/fitted_surface.h>
#include <surflow/surface_files/surface_mesh.h>

#include <gmock/gmock.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <iomanip>

namespace surflow::samples {

/// A mesh as a test writes it, sound or not.
struct Soup {
  std::vector<Point> vertices;
  std::vector<std::vector<unsigned>> faces;

  Soup moved(double scale, const Point &shift) const {
    Soup result = *this;
    for (Point &vertex : result.vertices)
      vertex = scale * vertex + shift;
    return result;
  }

  Soup operator+(Soup other) const {
    for (auto &face : other.faces)
      for (unsigned &corner : face)
        corner += unsigned(vertices.size());
    other.vertices.insert(other.vertices.begin(), vertices.begin(), vertices.end());
    other.faces.insert(other.faces.begin(), faces.begin(), faces.end());
    return other;
  }

  std::string vertex_lines(const std::string &start = "") const {
    std::string text;
    for (const Point &v : vertices)
      text += concat(std::setprecision(17), start, v[0], ' ', v[1], ' ', v[2], '\n');
    return text;
  }

  /// Each line starts with the given word, or else with the number of corners.
  std::string face_lines(const std::string &start = "", unsigned first_vertex = 0) const {
    std::string text;
    for (const auto &face : faces) {
      text += start.empty() ? concat(face.size()) : start;
      for (const unsigned corner : face)
        text += concat(' ', corner + first_vertex);
      text += '\n';
    }
    return text;
  }

  std::string obj() const { return vertex_lines("v ") + face_lines("f", 1); }
};

/// The unit cube, facing outwards.
inline Soup cube() {
  return {{{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}},
          {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4}, {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}}};
}

/// Triangles on the image of [0, 1]², each with vertices of its own.
template <class Map>
Soup sheet(unsigned n_u, unsigned n_v, const Map &map) {
  Soup soup;
  for (unsigned i = 0; i < n_u; ++i)
    for (unsigned j = 0; j < n_v; ++j) {
      const auto first = unsigned(soup.vertices.size());
      for (const unsigned corner : {0, 1, 3, 2})
        soup.vertices.push_back(
            map(double(i + (corner & 1)) / n_u, double(j + (corner >> 1)) / n_v));
      soup.faces.push_back({first, first + 1, first + 2});
      soup.faces.push_back({first, first + 2, first + 3});
    }
  return soup;
}

/// The unit sphere in 2,000 triangles, once those that collapse at the poles are dropped.
inline Soup sphere() {
  return sheet(26, 40, [](double u, double v) {
    const double r = std::sin(M_PI * u);
    return Point{r * std::cos(2 * M_PI * v), r * std::sin(2 * M_PI * v), std::cos(M_PI * u)};
  });
}

template <class T>
std::string bytes_of(const std::vector<T> &values) {
  return {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(T)};
}

/// The values of a function at the points (i, j, k), with i running fastest.
template <class T, class Function>
std::string voxels(const std::array<int, 3> &shape, const Function &function) {
  std::vector<T> values;
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j)
      for (int i = 0; i < shape[0]; ++i)
        values.push_back(T(function(Point{double(i), double(j), double(k)})));
  return bytes_of(values);
}

inline std::string nrrd(const std::string &type, const std::array<int, 3> &shape,
                        const std::string &data, const std::string &more = "spacings: 1 1 1\n") {
  return concat("NRRD0004\ntype: ", type, "\ndimension: 3\nsizes: ", shape[0], ' ', shape[1], ' ',
                shape[2], "\nendian: little\nencoding: raw\n", more, '\n', data);
}

/// Gives each test a folder, and a log that it can read.
class FileTest : public testing::Test {
protected:
  void SetUp() override {
    std::string name = testing::TempDir() + "surflow é XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder = name;
  }
  void TearDown() override { std::filesystem::remove_all(folder); }

  std::filesystem::path write(const std::string &name, const std::string &bytes) const {
    std::ofstream(folder / name, std::ios::binary) << bytes;
    return folder / name;
  }

  SurfaceMesh read(const std::string &name, const std::string &bytes) {
    return read_surface_mesh(write(name, bytes), log);
  }

  FittedSurface fit(const std::string &name, const std::string &bytes) {
    settings.file = write(name, bytes);
    return fit_surface(settings, log);
  }

  /// The message, which must name the file and be all that the user sees.
  std::string refusal(const std::string &name, const std::string &bytes,
                      const std::string &entry = "Surface/File") {
    std::string message;
    testing::internal::CaptureStderr();
    try {
      fit(name, bytes);
    } catch (const InputError &error) {
      message = error.what();
      EXPECT_EQ(error.entry, entry) << message;
    }
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
    EXPECT_THAT(message, testing::HasSubstr(name));
    return message;
  }

  std::filesystem::path folder;
  SurfaceSettings settings;
  std::string printed;
  Log log{[this](const std::string &line) { printed += line + '\n'; }};
};

} // namespace surflow::samples
