#pragma once

// Files are read, mended and smoothed by the programs in programs/, which surflow starts itself.
// Their libraries take long to load, print to the terminal, and may crash on a damaged file.

#include <surflow/base/log.h>
#include <surflow/base/packing.h>
#include <surflow/geometry/surface.h>
#include <surflow/input/choices.h>
#include <surflow/input/supplied_arrays.h>
#include <surflow/surface_files/surface_mesh.h>

#include "image.h"
#include "region_field.h"
#include "spline_level_set.h"

#include <optional>

namespace surflow::surface_files {

/// What is wanted of a file. An empty optional is an entry that the user did not give.
struct Request {
  /// The results are Polygons, SurfaceMesh, SmoothSurface and Measurements.
  enum class Task { read_polygons, mend, smooth, read_data };

  /// From 1.
  struct Selection {
    std::optional<unsigned> frame = {};
    std::optional<unsigned> channel = {};
    /// The frame is the surface's, and does not apply to a file without frames.
    bool frame_is_inherited = false;
    std::optional<double> label = {};
  };
  struct Shaping {
    std::optional<double> iso_value = {};
    std::optional<double> smoothing_length = {};
    Walls walls = Walls::all;
    Mending mending = Mending::defects;
  };

  Task task = Task::mend;
  std::string file;
  Selection selection = {};
  std::optional<Point> voxel_spacing = {};
  Shaping shaping = {};
  std::string array = {};
  /// An image that names another unit of length is converted to this one.
  std::string unit = {};
  /// Unless empty, they stand in for the file.
  SuppliedArrays arrays = {};
  /// The names of the subsections Boundary that may claim a mesh's curves.
  std::vector<std::string> rim_names = {};

  template <class Channel>
  void transfer(Channel &channel) {
    channel(task, file, selection, voxel_spacing, shaping, array, unit, arrays, rim_names);
  }
};

inline Request with_arrays(Request request, const std::shared_ptr<const SuppliedArrays> &arrays) {
  if (arrays)
    request.arrays = *arrays;
  return request;
}

struct Reply {
  std::vector<std::string> notes;
  std::vector<Warning> warnings;
  /// Why the request was refused, if it was, and the entry that settles that, as in "Frame".
  std::string fault;
  std::string entry;
  /// Packed.
  std::string result;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(notes, warnings, fault, entry, result);
  }
};

struct SmoothSurface {
  Spline spline;
  Frame frame;
  double length = 0;
  Box box;
  std::vector<Piece> input_pieces;
  double max_distance = 0;
  double rms_distance = 0;
  double shape_error = 0;
  std::string unit;
  SurfaceMesh open_mesh;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(spline, frame, length, box, input_pieces, max_distance, rms_distance, shape_error, unit,
            open_mesh);
  }
};

/// Values of a scalar or a vector at scattered points.
struct Samples {
  struct One {
    Point position;
    /// The area that it stands for.
    double weight;
    Point value;
  };
  std::vector<One> all;
  unsigned n_components = 1;
  /// The typical distance between neighbours.
  double spacing = 0;

  template <class Channel>
  void transfer(Channel &channel) {
    channel(all, n_components, spacing);
  }
};

/// A mesh's array, or else an image.
struct Measurements {
  Samples samples;
  Image image;
  /// It is empty unless the array stands for regions of the mesh.
  RegionValues regions = {};

  template <class Channel>
  void transfer(Channel &channel) {
    channel(samples, image, regions);
  }
};

/// Starts a helper, passes on its messages, and returns its packed result. Throws InputError.
std::string run_helper(const std::string &program, const Request &request, Log &log);

/// Runs the work. An InputError gets the file's name, and the section before its entry.
template <class Work>
auto naming_file(const std::string &section, const std::string &file, const Work &work) {
  try {
    return work();
  } catch (const InputError &error) {
    throw InputError(section + '/' + (error.entry.empty() ? "File" : error.entry),
                     file + ": " + error.what());
  }
}

template <class Result>
Result ask_helper(const std::string &section, const Request &request, Log &log) {
  return naming_file(section, request.file,
                     [&] { return unpack<Result>(run_helper("surflow-read", request, log)); });
}

} // namespace surflow::surface_files
