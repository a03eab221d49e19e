#include "reader.h"

#include <tiffio.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <memory>

namespace surflow::surface_files {
namespace {

template <class T>
T tag(TIFF *tiff, std::uint32_t name, T value = {}) {
  TIFFGetField(tiff, name, &value);
  return value;
}

using Decoder = float (*)(const unsigned char *row, std::size_t column);

template <class T>
float decode(const unsigned char *row, std::size_t column) {
  T value;
  std::memcpy(&value, row + column * sizeof value, sizeof value);
  return float(value);
}

float decode_bit(const unsigned char *row, std::size_t column) {
  return float((row[column / 8] >> (7 - column % 8)) & 1);
}

Decoder decoder(TIFF *tiff) {
  const auto bits = tag<std::uint16_t>(tiff, TIFFTAG_BITSPERSAMPLE, 1);
  const auto format = tag<std::uint16_t>(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  const bool is_signed = format == SAMPLEFORMAT_INT;
  if (format == SAMPLEFORMAT_IEEEFP) {
    if (bits == 32 || bits == 64)
      return bits == 32 ? decode<float> : decode<double>;
  } else if (bits == 1)
    return decode_bit;
  else if (bits == 8)
    return is_signed ? decode<std::int8_t> : decode<std::uint8_t>;
  else if (bits == 16)
    return is_signed ? decode<std::int16_t> : decode<std::uint16_t>;
  else if (bits == 32)
    return is_signed ? decode<std::int32_t> : decode<std::uint32_t>;
  else if (bits == 64)
    return is_signed ? decode<std::int64_t> : decode<std::uint64_t>;
  throw InputError(concat("the image has ", bits,
                          " bits per value in an unusual form. Save it "
                          "with 8-bit or 16-bit whole numbers, or 32-bit real numbers."));
}

Node stack_shape(TIFF *tiff, double n_pages) {
  return checked_shape({double(tag<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH)),
                        double(tag<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH)), n_pages},
                       tag<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL, 1));
}

/// A page consists of tiles or of strips, which are tiles as wide as the page.
void read_page(TIFF *tiff, int page, Grid<float> &voxels) {
  const Node shape = voxels.shape;
  if (stack_shape(tiff, shape[2]) != shape)
    throw InputError(concat("page ", page + 1,
                            " differs in size from the first. Save a plain "
                            "stack, without previews."));
  const bool tiled = TIFFIsTiled(tiff) != 0;
  const int width = int(tag<std::uint32_t>(tiff, TIFFTAG_TILEWIDTH, shape[0]));
  const int height = int(std::min<std::uint32_t>(
      shape[1],
      tag<std::uint32_t>(tiff, tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, shape[1])));
  const std::size_t row_bytes = tiled ? TIFFTileRowSize(tiff) : TIFFScanlineSize(tiff);
  std::vector<unsigned char> block(tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff));
  const Decoder value = decoder(tiff);
  std::uint32_t number = 0;
  for (int y = 0; y < shape[1]; y += height)
    for (int x = 0; x < shape[0]; x += width) {
      const auto read = tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
      require_valid(read(tiff, number++, block.data(), tmsize_t(block.size())) > 0, "TIFF");
      const Node end{std::min(x + width, shape[0]), std::min(y + height, shape[1]), page + 1};
      for_each_node({x, y, page}, end, [&](const Node &node) {
        voxels[node] = value(&block[(node[1] - y) * row_bytes], node[0] - x);
      });
    }
}

double number_after(const std::string &text, const std::string &key, double otherwise) {
  const std::size_t place = text.find(key);
  return place == std::string::npos ? otherwise
                                    : std::strtod(text.c_str() + place + key.size(), nullptr);
}

/// TIFF has no tag for the distance between pages. ImageJ and OME put it in the description.
void read_spacing(TIFF *tiff, const std::string &description, Image &image) {
  Point spacing{number_after(description, "PhysicalSizeX=\"", 0),
                number_after(description, "PhysicalSizeY=\"", 0),
                number_after(description, "PhysicalSizeZ=\"", 0)};
  const auto has = [&](const char *key) { return description.find(key) != std::string::npos; };
  if (has("ImageJ=") && (has("\nunit=") || has("\nspacing=")))
    spacing = {1.0 / tag<float>(tiff, TIFFTAG_XRESOLUTION, 1),
               1.0 / tag<float>(tiff, TIFFTAG_YRESOLUTION, 1),
               std::abs(number_after(description, "\nspacing=", 1))};
  image.has_spacing = spacing[0] > 0 && spacing[1] > 0 && spacing[2] > 0 && !has("\nzunit=");
  for (unsigned axis = 0; axis < 3 && image.has_spacing; ++axis)
    image.steps[axis][axis] = spacing[axis];
}

} // namespace

Image read_tiff(const Path &file) {
  static bool failed = false;
  TIFFSetErrorHandler([](const char *, const char *, va_list) { failed = true; });
  const std::unique_ptr<TIFF, void (*)(TIFF *)> owner(TIFFOpen(file.c_str(), "r"), TIFFClose);
  TIFF *tiff = owner.get();
  require_valid(tiff != nullptr, "TIFF");
  const std::string description = tag<const char *>(tiff, TIFFTAG_IMAGEDESCRIPTION, "");
  const double n_pages = TIFFNumberOfDirectories(tiff);
  require_valid(!failed && n_pages >= number_after(description, "\nimages=", 0), "TIFF");

  Image image;
  const Node shape = stack_shape(tiff, n_pages);
  // A hyperstack interleaves its channels and time points with the slices. Time points alone are
  // usually slices under the wrong name.
  double n_stacks =
      number_after(description, "\nchannels=", number_after(description, "SizeC=\"", 1));
  const double n_slices =
      number_after(description, "\nslices=", number_after(description, "SizeZ=\"", 1));
  if (n_slices > 1)
    n_stacks = std::ceil(n_pages / n_slices);
  image.voxels = Grid<float>(checked_shape(position(shape).entries, n_stacks));
  read_spacing(tiff, description, image);
  for (int page = 0; page < shape[2]; ++page) {
    require_valid(page == 0 || TIFFReadDirectory(tiff) != 0, "TIFF");
    read_page(tiff, page, image.voxels);
  }
  return image;
}

} // namespace surflow::surface_files
