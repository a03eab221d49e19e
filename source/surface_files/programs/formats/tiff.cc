#include "tiff_description.h"

#include <tiffio.h>

#include <cstring>
#include <fstream>
#include <memory>

namespace surflow::surface_files {
namespace {

std::string &last_error() {
  static std::string text;
  return text;
}

void require_tiff(bool is_valid) {
  if (!is_valid)
    refuse_as_invalid("TIFF", last_error());
}

template <class T>
T tag(TIFF *tiff, std::uint32_t name, T value = {}) {
  TIFFGetField(tiff, name, &value);
  return value;
}

/// Turns n numbers of a row into doubles.
using Decoder = void (*)(const unsigned char *row, std::size_t n, double *values);

template <class T>
void decode(const unsigned char *row, std::size_t n, double *values) {
  for (std::size_t i = 0; i < n; ++i) {
    T value;
    std::memcpy(&value, row + i * sizeof value, sizeof value);
    values[i] = double(value);
  }
}

void decode_bits(const unsigned char *row, std::size_t n, double *values) {
  for (std::size_t i = 0; i < n; ++i)
    values[i] = (row[i / 8] >> (7 - i % 8)) & 1;
}

Decoder decoder(TIFF *tiff) {
  const auto bits = tag<std::uint16_t>(tiff, TIFFTAG_BITSPERSAMPLE, 1);
  const auto format = tag<std::uint16_t>(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  const bool is_signed = format == SAMPLEFORMAT_INT;
  if (format == SAMPLEFORMAT_IEEEFP) {
    if (bits == 32 || bits == 64)
      return bits == 32 ? decode<float> : decode<double>;
  } else if (bits == 1)
    return decode_bits;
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

/// Samples within a pixel, columns, rows, and samples in planes of their own.
std::array<std::size_t, 4> page_shape(TIFF *tiff) {
  const std::size_t n_samples = tag<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
  const bool in_planes = tag<std::uint16_t>(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  return {in_planes ? 1 : n_samples, tag<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH),
          tag<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH), in_planes ? n_samples : 1};
}

/// The pages of a file, without its previews.
class Pages {
public:
  explicit Pages(const Path &file) : file(file), owner(TIFFOpen(file.c_str(), "rm"), TIFFClose) {
    require_tiff(tiff() != nullptr);
    last_error().clear();
    shape = page_shape(tiff());
    tags = {tag<const char *>(tiff(), TIFFTAG_IMAGEDESCRIPTION, ""),
            {{Axis::channel, shape[0]},
             {Axis::x, shape[1]},
             {Axis::y, shape[2]},
             {Axis::channel, shape[3]}},
            0,
            {1.0 / tag<float>(tiff(), TIFFTAG_XRESOLUTION, 1),
             1.0 / tag<float>(tiff(), TIFFTAG_YRESOLUTION, 1)}};
    if (tag<std::uint16_t>(tiff(), TIFFTAG_RESOLUTIONUNIT) == RESUNIT_CENTIMETER)
      tags.pixel_unit = "cm";
    do {
      const auto type = tag<std::uint32_t>(tiff(), TIFFTAG_SUBFILETYPE);
      if ((type & FILETYPE_REDUCEDIMAGE) == 0 || page_shape(tiff()) == shape)
        directories.push_back(TIFFCurrentDirOffset(tiff()));
    } while (TIFFReadDirectory(tiff()) != 0);
    require_tiff(last_error().empty());
    tags.n_pages = directories.size();
  }

  std::size_t page_size() const { return shape[0] * shape[1] * shape[2] * shape[3]; }

  void read(std::size_t page, std::vector<double> &values) const {
    const bool is_listed = page < directories.size();
    if (!is_listed && directories.size() > 1)
      refuse_as_invalid("TIFF", concat("it ends after ", directories.size(), " pages"));
    require_tiff(TIFFSetSubDirectory(tiff(), directories[is_listed ? page : 0]) != 0);
    if (page_shape(tiff()) != shape)
      throw InputError(
          concat("page ", page + 1, " differs in size from the first. Save a plain stack."));
    values.resize(page_size());
    is_listed ? read_blocks(values) : read_unlisted(page, values);
  }

  TiffTags tags;

private:
  TIFF *tiff() const { return owner.get(); }

  /// A page consists of tiles or of strips, which are tiles as wide as the page.
  void read_blocks(std::vector<double> &values) const {
    const auto [n_samples, n_columns, n_rows, n_planes] = shape;
    const bool tiled = TIFFIsTiled(tiff()) != 0;
    const std::size_t width = tag<std::uint32_t>(tiff(), TIFFTAG_TILEWIDTH, n_columns);
    const std::size_t height =
        tag<std::uint32_t>(tiff(), tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, n_rows);
    const std::size_t row_bytes = tiled ? TIFFTileRowSize(tiff()) : TIFFScanlineSize(tiff());
    std::vector<unsigned char> block(tiled ? TIFFTileSize(tiff()) : TIFFStripSize(tiff()));
    const Decoder decode_row = decoder(tiff());
    const auto read_block = tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
    std::uint32_t number = 0;
    for (std::size_t plane = 0; plane < n_planes; ++plane)
      for (std::size_t y = 0; y < n_rows; y += height)
        for (std::size_t x = 0; x < n_columns; x += width) {
          require_tiff(read_block(tiff(), number++, block.data(), tmsize_t(block.size())) > 0);
          for (std::size_t row = y; row < std::min(y + height, n_rows); ++row)
            decode_row(&block[(row - y) * row_bytes], std::min(width, n_columns - x) * n_samples,
                       &values[((plane * n_rows + row) * n_columns + x) * n_samples]);
        }
  }

  /// ImageJ lists only the first page of a large stack. The others follow it, uncompressed.
  void read_unlisted(std::size_t page, std::vector<double> &values) const {
    const std::size_t width = tag<std::uint16_t>(tiff(), TIFFTAG_BITSPERSAMPLE, 1) / 8;
    std::vector<unsigned char> bytes(values.size() * width);
    std::ifstream stream(file, std::ios::binary);
    stream.seekg(std::streamoff(TIFFGetStrileOffset(tiff(), 0) + page * bytes.size()));
    stream.read(reinterpret_cast<char *>(bytes.data()), std::streamsize(bytes.size()));
    if (!stream || width == 0 ||
        tag<std::uint16_t>(tiff(), TIFFTAG_COMPRESSION, COMPRESSION_NONE) != COMPRESSION_NONE)
      refuse_as_invalid("TIFF", concat("it ends before page ", page + 1));
    for (std::size_t i = 0; i < bytes.size() && TIFFIsByteSwapped(tiff()) != 0; i += width)
      std::reverse(&bytes[i], &bytes[i] + width);
    decoder(tiff())(bytes.data(), values.size(), values.data());
  }

  Path file;
  std::unique_ptr<TIFF, void (*)(TIFF *)> owner;
  std::array<std::size_t, 4> shape{};
  std::vector<toff_t> directories;
};

} // namespace

Image read_tiff(const Request &request, Log &log) {
  TIFFSetErrorHandler([](const char *, const char *format, va_list arguments) {
    std::array<char, 200> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    last_error() = text.data();
  });
  const Pages pages(request.file);
  const TiffLayout layout = tiff_layout(pages.tags, request.selection, log);

  std::vector<double> values;
  std::size_t start = 0;
  Image image{Stack(layout.axes, layout.selection).read([&](std::size_t index) {
    if (index - start >= values.size()) {
      const std::size_t plane = index / pages.page_size();
      const long page = layout.pages.empty() ? long(plane) : layout.pages.at(plane);
      if (page < 0)
        throw InputError("another file of this OME set holds some of the chosen slices. Name the "
                         "one that has this channel and frame, or join the set in Fiji.");
      pages.read(page, values);
      start = plane * pages.page_size();
    }
    return values[index - start];
  })};
  image.has_spacing = layout.spacing[0] > 0 && layout.spacing[1] > 0 && layout.spacing[2] > 0;
  if (image.has_spacing) {
    for (unsigned axis = 0; axis < 3; ++axis)
      image.steps[axis][axis] = layout.spacing[axis];
    apply_units(image, layout.units);
  }
  return image;
}

} // namespace surflow::surface_files
