#include <array>
#include <fstream>
#include <functional>
#include <numeric>
#include <optional>

#include "formats/hdf5.hpp"
#include "formats/hdf5_handle.hpp"
#include "util/byte_shuffle.hpp"
#include "util/compress.hpp"
#include "util/fail.hpp"
#include "util/parallel.hpp"

namespace ccfm::hdf5 {
namespace {

/// `bytes` has the chunk's size. HDF5 2 asks for that too.
herr_t read_packed(hid_t dataset, const hsize_t* offset, std::uint32_t& skipped_filters, std::string& bytes) {
#if H5_VERSION_GE(2, 0, 0)
  std::size_t size = bytes.size();
  return H5Dread_chunk2(dataset, H5P_DEFAULT, offset, &skipped_filters, bytes.data(), &size);
#else
  return H5Dread_chunk(dataset, H5P_DEFAULT, offset, &skipped_filters, bytes.data());
#endif
}

constexpr std::size_t kLongestText = 16 * kMebibyte;
constexpr std::size_t kLargestCopy = 8192 * kMebibyte;

/// From version 2 on, byte 11 of the superblock holds the file consistency flags.
bool is_open_for_writing(std::string_view bytes) {
  return bytes.size() > 11 && bytes[8] >= 2 && (bytes[11] == 1 || bytes[11] == 5);
}

std::string shape_text(const Shape& shape) {
  std::string text;
  for (const std::size_t length : shape) text += fmt::format("[{}]", length);
  return text.empty() ? "[]" : text;
}

template <class Extent>
double product(const Extent& extent) {
  return std::accumulate(extent.begin(), extent.end(), 1.0, std::multiplies<>());
}

/// The chunks of a dataset of T as they are stored, if Writer::chunks has made it with so many chunk axes. A
/// chunk of zeros is empty. Nothing if another program has repacked the dataset, or if anything is amiss.
/// `is_wanted` gets the first index.
template <class T>
std::optional<std::vector<std::string>> packed_chunks(hid_t dataset, const Shape& shape,
                                                      std::size_t chunk_axes,
                                                      const std::function<bool(std::size_t)>& is_wanted) {
  if (shape.size() <= chunk_axes) return std::nullopt;
  const Handle properties(H5Dget_create_plist(dataset));
  const Handle type(H5Dget_type(dataset));
  const Handle space(H5Dget_space(dataset));
  std::vector<hsize_t> wanted(shape.begin(), shape.end());
  std::fill_n(wanted.begin(), chunk_axes, 1);
  std::vector<hsize_t> chunk(shape.size());
  const auto filter = [&](unsigned place) {
    return H5Pget_filter2(properties, place, nullptr, nullptr, nullptr, 0, nullptr, nullptr);
  };
  hsize_t stored = 0;
  T fill{};
  if (H5Pget_chunk(properties, static_cast<int>(chunk.size()), chunk.data()) < 0 || chunk != wanted ||
      H5Tequal(type, native_type<T>()) <= 0 || H5Pget_nfilters(properties) != 2 ||
      filter(0) != H5Z_FILTER_SHUFFLE || filter(1) != H5Z_FILTER_DEFLATE ||
      H5Pget_fill_value(properties, native_type<T>(), &fill) < 0 || fill != 0 ||
      H5Dget_num_chunks(dataset, space, &stored) < 0)
    return std::nullopt;
  std::vector<std::string> chunks(static_cast<std::size_t>(product(std::span(shape).first(chunk_axes))));
  std::vector<hsize_t> offset(shape.size());
  for (std::size_t i = 0; i < chunks.size(); ++i) {
    for (std::size_t axis = chunk_axes, rest = i; axis-- > 0; rest /= shape[axis])
      offset[axis] = rest % shape[axis];
    hsize_t bytes = 0;
    // For a chunk that is not there, some versions of the library fail. The count at the end tells that from
    // damage.
    if (H5Dget_chunk_storage_size(dataset, offset.data(), &bytes) < 0 || bytes == 0) continue;
    if (static_cast<double>(bytes) > 16 * product(chunk) + 1024) return std::nullopt;
    --stored;
    if (!is_wanted(offset[0])) continue;
    chunks[i].resize(bytes);
    std::uint32_t skipped_filters = 0;
    if (read_packed(dataset, offset.data(), skipped_filters, chunks[i]) < 0 || skipped_filters != 0)
      return std::nullopt;
  }
  return stored == 0 ? std::optional(std::move(chunks)) : std::nullopt;
}

/// This is several times faster than the library's own filters. Returns false if the chunk is corrupt.
template <class T>
bool unpack_chunk(const std::string& packed, std::span<T> values, std::vector<unsigned char>& room) {
  if (packed.empty()) {
    std::fill(values.begin(), values.end(), 0);
    return true;
  }
  room.resize(values.size_bytes());
  if (!inflate_exactly(packed, room)) return false;
  unshuffle_bytes(room.data(), values);
  return true;
}

}  // namespace

struct Reader::State {
  Turn turn;
  std::string name;
  std::optional<Handle> file;

  template <class Status>
  Status checked(Status status, const std::string& what) const {
    if (status < 0) reject("{}: {} cannot be read; the file is corrupt", name, what);
    return status;
  }

  [[nodiscard]] hid_t open_attribute(const Reader& reader, const std::string& object,
                                     const std::string& attribute) const {
    if (!reader.has_attribute(object, attribute))
      reader.refuse(fmt::format("the attribute {} of {} is missing", attribute, object));
    return checked(H5Aopen_by_name(file.value(), object.c_str(), attribute.c_str(), H5P_DEFAULT, H5P_DEFAULT),
                   attribute);
  }

  [[nodiscard]] hid_t open_dataset(const Reader& reader, const std::string& path) const {
    if (!reader.has(path)) reader.refuse(path + " is missing");
    return checked(H5Dopen2(file.value(), path.c_str(), H5P_DEFAULT), path);
  }
};

Reader::Reader(const Path& path) : state_(std::make_unique<State>()) {
  state_->name = path.string();
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Files are replaced whole, and many cluster file systems cannot lock.
  H5Pset_file_locking(access, false, true);
  state_->file.emplace(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access));
  if (*state_->file >= 0) return;

  // HDF5_USE_FILE_LOCKING overrides that choice. A copy in memory needs no lock.
  std::string bytes = read_file(path, kLargestCopy);
  if (is_open_for_writing(bytes)) {
    fail(ErrorKind::io,
         "{} is open for writing in another program; close it there, or run h5clear -s on it if that "
         "program has died",
         path.string());
  }
  const Handle in_memory(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_fapl_core(in_memory, kMebibyte, false);
  H5Pset_file_image(in_memory, bytes.data(), bytes.size());
  state_->file.emplace(H5Fopen(unused_name(this).c_str(), H5F_ACC_RDONLY, in_memory));
  if (*state_->file < 0) refuse("this HDF5 file is truncated or corrupt");
}

Reader::~Reader() = default;

void Reader::refuse(const std::string& cause) const { reject("{}: {}", state_->name, cause); }

bool Reader::has(const std::string& path) const {
  for (std::size_t end = 0; end != std::string::npos && path != "/";) {
    end = path.find('/', end + 1);
    const std::string part = path.substr(0, end);
    if (state_->checked(H5Lexists(state_->file.value(), part.c_str(), H5P_DEFAULT), part) == 0) return false;
    H5L_info_t link{};
    state_->checked(H5Lget_info(state_->file.value(), part.c_str(), &link, H5P_DEFAULT), part);
    if (link.type != H5L_TYPE_HARD) refuse(part + " is a link to another place");
  }
  return true;
}

bool Reader::has_attribute(const std::string& object, const std::string& name) const {
  return has(object) &&
         state_->checked(H5Aexists_by_name(state_->file.value(), object.c_str(), name.c_str(), H5P_DEFAULT),
                         name) > 0;
}

Shape Reader::shape(const std::string& path) const {
  const Handle dataset(state_->open_dataset(*this, path));
  const Handle space(state_->checked(H5Dget_space(dataset), path));
  std::array<hsize_t, H5S_MAX_RANK> extent{};
  const int rank = state_->checked(H5Sget_simple_extent_dims(space, extent.data(), nullptr), path);
  return {extent.begin(), extent.begin() + rank};
}

void Reader::check_array(const std::string& path, const Shape& expected) const {
  const Shape found = shape(path);
  if (found != expected)
    refuse(fmt::format("{} has the shape {}, where {} is expected", path, shape_text(found),
                       shape_text(expected)));
  const Handle dataset(state_->open_dataset(*this, path));
  const Handle properties(state_->checked(H5Dget_create_plist(dataset), path));
  if (H5Pget_layout(properties) == H5D_VIRTUAL || H5Pget_external_count(properties) != 0)
    refuse(path + " keeps its data in another file");
  std::vector<hsize_t> chunk(found.size(), 1);
  if (H5Pget_layout(properties) == H5D_CHUNKED)
    H5Pget_chunk(properties, static_cast<int>(chunk.size()), chunk.data());
  if (product(chunk) > product(found) + kMebibyte) refuse(path + " has chunks that are larger than itself");
}

template <class T>
std::vector<T> Reader::dataset(const std::string& path, const Shape& expected) const {
  check_array(path, expected);
  const Handle dataset(state_->open_dataset(*this, path));
  std::vector<T> values(static_cast<std::size_t>(product(expected)));
  const auto chunks = packed_chunks<T>(dataset, expected, 1, [](std::size_t /*row*/) { return true; });
  if (!chunks) {
    state_->checked(H5Dread(dataset, native_type<T>(), H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), path);
    return values;
  }
  std::vector<unsigned char> room;
  for (std::size_t i = 0; i < chunks->size(); ++i) {
    const std::size_t length = values.size() / chunks->size();
    state_->checked(unpack_chunk((*chunks)[i], std::span(values).subspan(i * length, length), room) ? 0 : -1,
                    path);
  }
  return values;
}

void Reader::rows(const std::string& path, const Shape& expected, std::size_t threads, const RowSink& take,
                  const std::function<bool(std::size_t row)>& wanted) const {
  check_array(path, expected);
  const Handle dataset(state_->open_dataset(*this, path));
  const std::size_t length = static_cast<std::size_t>(product(expected)) / expected[0];
  const auto chunks = packed_chunks<std::int64_t>(dataset, expected, 2, wanted);
  if (!chunks) {
    const auto all = this->dataset<std::int64_t>(path, expected);
    for (std::size_t row = 0; row < expected[0]; ++row)
      take(row, std::span(all).subspan(row * length, length));
    return;
  }
  const std::size_t chunk_length = length / expected[1];
  std::vector<std::vector<std::int64_t>> rows(threads);
  parallel_for(expected[0], threads, [&](std::size_t row, std::size_t thread) {
    if (!wanted(row)) return;
    rows[thread].resize(length);
    std::vector<unsigned char> room;
    for (std::size_t i = 0; i < expected[1]; ++i) {
      const std::span part = std::span(rows[thread]).subspan(i * chunk_length, chunk_length);
      state_->checked(unpack_chunk((*chunks)[row * expected[1] + i], part, room) ? 0 : -1, path);
    }
    take(row, rows[thread]);
  });
}

template <class T>
T Reader::number(const std::string& object, const std::string& name) const {
  const Handle attribute(state_->open_attribute(*this, object, name));
  const Handle space(H5Aget_space(attribute));
  T value{};
  if (H5Sget_simple_extent_npoints(space) != 1 || H5Aread(attribute, native_type<T>(), &value) < 0) {
    refuse(fmt::format("the attribute {} is not a number", name));
  }
  return value;
}

std::string Reader::text(const std::string& object, const std::string& name) const {
  const Handle attribute(state_->open_attribute(*this, object, name));
  const Handle space(H5Aget_space(attribute));
  const Handle type(H5Aget_type(attribute));
  if (H5Sget_simple_extent_npoints(space) != 1 || H5Tget_class(type) != H5T_STRING)
    refuse(fmt::format("the attribute {} is not text", name));
  const auto check_length = [&](std::size_t length) {
    if (length > kLongestText)
      refuse(fmt::format("the attribute {} is longer than the limit of 16 MiB", name));
    return length;
  };
  if (H5Tis_variable_str(type) > 0) {
    char* characters = nullptr;
    state_->checked(H5Aread(attribute, type, &characters), name);
    const std::unique_ptr<char, herr_t (*)(void*)> owner(characters, H5free_memory);
    const std::string_view value = characters != nullptr ? characters : "";
    return std::string(value.substr(0, check_length(value.size())));
  }
  std::string value(check_length(H5Tget_size(type)), '\0');
  state_->checked(H5Aread(attribute, type, value.data()), name);
  return value.substr(0, value.find('\0'));
}

void skip_shutdown() { H5dont_atexit(); }

bool has_signature(const Path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;  // Looking would use up a pipe.
  std::string start(8, '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), static_cast<std::streamsize>(start.size()));
  return start == "\x89HDF\r\n\x1a\n";
}

template std::vector<double> Reader::dataset(const std::string&, const Shape&) const;
template std::vector<float> Reader::dataset(const std::string&, const Shape&) const;
template std::vector<int> Reader::dataset(const std::string&, const Shape&) const;
template std::vector<std::int64_t> Reader::dataset(const std::string&, const Shape&) const;
template std::vector<std::uint64_t> Reader::dataset(const std::string&, const Shape&) const;
template double Reader::number(const std::string&, const std::string&) const;
template std::int64_t Reader::number(const std::string&, const std::string&) const;
template std::uint64_t Reader::number(const std::string&, const std::string&) const;

}  // namespace ccfm::hdf5
