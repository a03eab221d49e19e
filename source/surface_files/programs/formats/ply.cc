// CGAL's reader refuses 16-bit indices, and both it and VTK's stumble over the 64-bit integers that
// NumPy's tools write.

#include "reader.h"

#include <boost/endian/conversion.hpp>

#include <cstring>
#include <map>

namespace surflow::surface_files {
namespace {

/// The numbers after the header.
class Body {
public:
  Body(const std::string &bytes, std::size_t start, const std::string &format)
      : next(bytes.data() + start), end(bytes.data() + bytes.size()), is_text(format == "ascii"),
        is_swapped((format == "binary_big_endian") !=
                   (boost::endian::order::native == boost::endian::order::big)) {}

  template <class T>
  double take() {
    if (is_text) {
      const char *start = next;
      char *stop = nullptr;
      const double value = std::strtod(start, &stop);
      next = stop;
      if (next == start)
        refuse_as_invalid("PLY", "a number is missing");
      return value;
    }
    std::array<char, sizeof(T)> bytes{};
    if (std::size_t(end - next) < bytes.size())
      refuse_as_invalid("PLY", "it ends early");
    std::copy_n(next, bytes.size(), bytes.begin());
    next += bytes.size();
    if (is_swapped)
      std::reverse(bytes.begin(), bytes.end());
    T value;
    std::memcpy(&value, bytes.data(), sizeof value);
    return double(value);
  }

private:
  const char *next;
  const char *end;
  bool is_text;
  bool is_swapped;
};

using Type = double (Body::*)();

Type type_named(const std::string &name) {
  static const std::map<std::string, std::string> old_names{
      {"char", "int8"}, {"uchar", "uint8"}, {"short", "int16"},   {"ushort", "uint16"},
      {"int", "int32"}, {"uint", "uint32"}, {"float", "float32"}, {"double", "float64"}};
  static const std::map<std::string, Type> types{
      {"int8", &Body::take<std::int8_t>},   {"uint8", &Body::take<std::uint8_t>},
      {"int16", &Body::take<std::int16_t>}, {"uint16", &Body::take<std::uint16_t>},
      {"int32", &Body::take<std::int32_t>}, {"uint32", &Body::take<std::uint32_t>},
      {"int64", &Body::take<std::int64_t>}, {"uint64", &Body::take<std::uint64_t>},
      {"float32", &Body::take<float>},      {"float64", &Body::take<double>}};
  const auto found = types.find(old_names.count(name) > 0 ? old_names.at(name) : name);
  if (found == types.end())
    refuse_as_invalid("PLY", "it has the unknown type '" + name + "'");
  return found->second;
}

struct Property {
  std::string name;
  /// Null unless it is a list.
  Type count;
  Type item;
  std::vector<double> values = {};
  std::vector<std::size_t> lengths = {};
};

struct Element {
  std::string name;
  std::size_t size = 0;
  std::vector<Property> properties = {};
};

std::vector<Element> read_elements(const std::string &bytes) {
  const std::size_t end_of_header = bytes.find("\nend_header");
  require_valid(bytes.rfind("ply", 0) == 0 && end_of_header != std::string::npos, "PLY");
  std::istringstream header(bytes.substr(0, end_of_header));
  std::vector<Element> elements;
  std::string format;
  for (std::string line; std::getline(header, line);) {
    std::array<std::string, 5> words;
    std::istringstream(line) >> words[0] >> words[1] >> words[2] >> words[3] >> words[4];
    if (words[0] == "format")
      format = words[1];
    else if (words[0] == "element")
      elements.push_back({words[1], std::strtoull(words[2].c_str(), nullptr, 10)});
    else if (words[0] == "property" && !elements.empty())
      elements.back().properties.push_back(
          words[1] == "list" ? Property{words[4], type_named(words[2]), type_named(words[3])}
                             : Property{words[2], nullptr, type_named(words[1])});
  }
  require_valid(format == "ascii" || format == "binary_little_endian" ||
                    format == "binary_big_endian",
                "PLY");

  Body body(bytes, std::min(bytes.find('\n', end_of_header + 1), bytes.size() - 1) + 1, format);
  for (Element &element : elements)
    for (std::size_t i = 0; i < element.size && !element.properties.empty(); ++i)
      for (Property &property : element.properties) {
        const double length = property.count != nullptr ? (body.*property.count)() : 1;
        require_valid(length >= 0 && length <= double(bytes.size()), "PLY");
        if (property.count != nullptr)
          property.lengths.push_back(std::size_t(length));
        for (std::size_t j = 0; j < std::size_t(length); ++j)
          property.values.push_back((body.*property.item)());
      }
  return elements;
}

void add_faces(Polygons &polygons, const Property &indices) {
  const double *corner = indices.values.data();
  for (const std::size_t length : indices.lengths) {
    std::vector<std::size_t> corners;
    for (; corners.size() < length; ++corner)
      corners.push_back(*corner >= 0 && *corner < 1e15 ? std::size_t(*corner) : SIZE_MAX);
    add_face(polygons, corners);
  }
}

} // namespace

Polygons read_ply(const Path &file) {
  Polygons polygons;
  unsigned n_coordinates = 0;
  for (Element &element : read_elements(read_plain(file))) {
    const bool is_face = element.name == "face";
    if ((!is_face && element.name != "vertex") || element.size == 0)
      continue;
    for (Property &property : element.properties) {
      const std::string &name = property.name;
      const std::vector<std::size_t> &lengths = property.lengths;
      if (!is_face && lengths.empty() && (name == "x" || name == "y" || name == "z")) {
        polygons.vertices.resize(element.size);
        for (std::size_t v = 0; v < element.size; ++v)
          polygons.vertices[v][name[0] - 'x'] = property.values[v];
        ++n_coordinates;
      } else if (is_face && (name == "vertex_indices" || name == "vertex_index")) {
        add_faces(polygons, property);
      } else if (std::adjacent_find(lengths.begin(), lengths.end(), std::not_equal_to()) ==
                 lengths.end()) {
        polygons.arrays.push_back({name, is_face, unsigned(property.values.size() / element.size),
                                   std::move(property.values)});
      }
    }
  }
  if (n_coordinates != 3)
    refuse_as_invalid("PLY", "its vertices lack x, y or z");
  return polygons;
}

} // namespace surflow::surface_files
