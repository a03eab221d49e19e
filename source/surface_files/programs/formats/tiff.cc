#include "tiff_description.h"

#include <tiffio.h>

#include <climits>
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

/// libtiff knows no unit below a centimetre. It drops such a tag, and only its complaint has the
/// value.
std::string resolution_unit(TIFF *tiff) {
  const auto is_dropped = [](int value) {
    return last_error().find(concat("Bad value ", value, " for \"ResolutionUnit\"")) !=
           std::string::npos;
  };
  constexpr int millimetre = 4;
  constexpr int micrometre = 5;
  if (tag<std::uint16_t>(tiff, TIFFTAG_RESOLUTIONUNIT) == RESUNIT_CENTIMETER)
    return "cm";
  return is_dropped(millimetre) ? "mm" : is_dropped(micrometre) ? "µm" : "";
}

TiffPage current_page(TIFF *tiff) {
  const std::size_t n_samples = tag<std::uint16_t>(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
  const bool in_planes = tag<std::uint16_t>(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  const auto pixel = [&](std::uint32_t name) {
    const auto resolution = tag<float>(tiff, name);
    return resolution > 0 ? 1.0 / resolution : 0;
  };
  return {{in_planes ? 1 : n_samples, tag<std::uint32_t>(tiff, TIFFTAG_IMAGEWIDTH),
           tag<std::uint32_t>(tiff, TIFFTAG_IMAGELENGTH), in_planes ? n_samples : 1},
          (tag<std::uint32_t>(tiff, TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0,
          tag<const char *>(tiff, TIFFTAG_IMAGEDESCRIPTION, ""),
          {pixel(TIFFTAG_XRESOLUTION), pixel(TIFFTAG_YRESOLUTION)},
          resolution_unit(tiff)};
}

class TiffFile {
public:
  explicit TiffFile(const Path &file) : file(file), owner(TIFFOpen(file.c_str(), "rm"), TIFFClose) {
    require_tiff(tiff() != nullptr);
    do {
      pages.push_back(current_page(tiff()));
      directories.push_back(TIFFCurrentDirOffset(tiff()));
      // A page that libtiff could read has at most a bad tag that it has dropped.
      last_error().clear();
    } while (TIFFReadDirectory(tiff()) != 0);
    require_tiff(last_error().empty());
  }

  /// The values of one of the layout's planes.
  void read(const TiffLayout &layout, std::size_t plane, std::vector<double> &values) const {
    const long page = plane < layout.pages.size() ? layout.pages[plane] : long(plane);
    if (page < 0)
      throw InputError("another file of this OME set holds some of the chosen slices. Name the "
                       "one that has this channel and frame, or join the set in Fiji.");
    const bool is_listed = plane < layout.pages.size() && std::size_t(page) < pages.size();
    if (!is_listed && pages.size() > 1)
      refuse_as_invalid("TIFF", concat("it ends after ", pages.size(), " pages"));
    const std::size_t listed = is_listed ? page : 0;
    if (pages[listed].shape != layout.first_page.shape)
      throw InputError(
          concat("page ", page + 1, " differs in size from the first. Save a plain stack."));
    require_tiff(TIFFSetSubDirectory(tiff(), directories[listed]) != 0);
    values.resize(pages[listed].size());
    is_listed ? read_blocks(pages[listed], values) : read_unlisted(page, values);
  }

  std::vector<TiffPage> pages;

private:
  TIFF *tiff() const { return owner.get(); }

  /// A page consists of tiles or of strips, which are tiles as wide as the page.
  void read_blocks(const TiffPage &page, std::vector<double> &values) const {
    const auto [n_samples, n_columns, n_rows, n_planes] = page.shape;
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
  std::vector<toff_t> directories;
};

} // namespace

std::string tiff_description(const Path &file) {
  return TiffFile(file).pages[0].description;
}

Image read_tiff(const Request &request, Log &log) {
  TIFFSetErrorHandler([](const char *, const char *format, va_list arguments) {
    // A message may start with the file's path.
    std::array<char, PATH_MAX + 200> text{};
    std::vsnprintf(text.data(), text.size(), format, arguments);
    last_error() = text.data();
  });
  TiffFile file(request.file);
  const TiffLayout layout = tiff_layout(file.pages, request, log);
  const Stack stack(layout.axes, layout.selection);
  const bool has_spacing = is_whole_spacing(layout.spacing, request);

  const std::size_t plane_size = layout.first_page.size();
  std::vector<double> values;
  std::size_t start = 0;
  Image image{stack.read([&](std::size_t index) {
    if (index - start >= values.size()) {
      file.read(layout, index / plane_size, values);
      start = index - index % plane_size;
    }
    return values[index - start];
  })};
  // The origin counts in voxels, and so it follows a spacing that the user gives.
  image.has_spacing = has_spacing;
  for (unsigned axis = 0; axis < 3 && (has_spacing || request.voxel_spacing); ++axis)
    image.steps[axis][axis] = request.voxel_spacing.value_or(layout.spacing)[axis];
  image.origin = image.to_space(-1.0 * layout.origin_index);
  if (has_spacing && !request.voxel_spacing)
    apply_units(image, layout.units);
  return image;
}

} // namespace surflow::surface_files
