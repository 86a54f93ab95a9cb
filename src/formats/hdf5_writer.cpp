#include <algorithm>
#include <cerrno>
#include <cstring>
#include <functional>
#include <numeric>
#include <optional>

#include "formats/hdf5.hpp"
#include "formats/hdf5_handle.hpp"
#include "util/byte_shuffle.hpp"
#include "util/compress.hpp"
#include "util/fail.hpp"
#include "util/parallel.hpp"
#include "util/zeros.hpp"

namespace ccfm::hdf5 {

/// The library's in-memory file, which outlasts it. Unlike a string's, this memory grows without a copy.
struct Image {
  std::unique_ptr<char, decltype(&std::free)> bytes{nullptr, &std::free};
  std::size_t size = 0;
};

namespace {

template <class Status>
Status checked(Status status) {
  if (status < 0 && errno == ENOMEM) throw std::bad_alloc();
  if (status < 0) fail(ErrorKind::io, "the HDF5 library could not build the file");
  return status;
}

H5FD_file_image_callbacks_t kept_in(Image& kept) {
  H5FD_file_image_callbacks_t callbacks{};
  callbacks.image_realloc = [](void* /*old*/, std::size_t size, H5FD_file_image_op_t /*why*/,
                               void* data) -> void* {
    auto& image = *static_cast<Image*>(data);
    char* const bytes = image.bytes.release();
    auto* grown = static_cast<char*>(std::realloc(bytes, size));
    image.bytes.reset(grown != nullptr ? grown : bytes);
    if (grown != nullptr) image.size = size;
    return grown;
  };
  callbacks.image_free = [](void* /*old*/, H5FD_file_image_op_t /*why*/, void* /*data*/) -> herr_t {
    return 0;
  };
  callbacks.udata_copy = [](void* data) { return data; };
  callbacks.udata_free = [](void* /*data*/) -> herr_t { return 0; };
  callbacks.udata = &kept;
  return callbacks;
}

}  // namespace

struct Writer::State {
  Turn turn;
  Image image;
  std::optional<Handle> file;
  std::size_t threads = 1;

  /// Without time stamps, the same result gives the same bytes.
  void make_groups(const std::string& path) const {
    const Handle properties(checked(H5Pcreate(H5P_GROUP_CREATE)));
    checked(H5Pset_obj_track_times(properties, false));
    for (auto end = path.find('/', 1); end != std::string::npos; end = path.find('/', end + 1)) {
      const std::string group = path.substr(0, end);
      if (checked(H5Lexists(file.value(), group.c_str(), H5P_DEFAULT)) > 0) continue;
      const Handle made(
          checked(H5Gcreate2(file.value(), group.c_str(), H5P_DEFAULT, properties, H5P_DEFAULT)));
    }
  }

  void attribute(const std::string& object, const std::string& name, hid_t type, const void* value) const {
    make_groups(object == "/" ? object : object + "/");
    const Handle space(checked(H5Screate(H5S_SCALAR)));
    const Handle made(checked(H5Acreate_by_name(file.value(), object.c_str(), name.c_str(), type, space,
                                                H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)));
    checked(H5Awrite(made, type, value));
  }
};

Writer::Writer(std::size_t threads) : state_(std::make_unique<State>()) {
  state_->threads = threads;
  const Handle access(checked(H5Pcreate(H5P_FILE_ACCESS)));
  const Handle creation(checked(H5Pcreate(H5P_FILE_CREATE)));
  auto callbacks = kept_in(state_->image);
  checked(H5Pset_fapl_core(access, kMebibyte, false));
  checked(H5Pset_file_image_callbacks(access, &callbacks));
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));  // Checksums on all metadata.
  checked(H5Pset_obj_track_times(creation, false));
  state_->file.emplace(checked(H5Fcreate(unused_name(this).c_str(), H5F_ACC_TRUNC, creation, access)));
}

Writer::~Writer() = default;

template <class T>
void Writer::dataset(const std::string& path, const Shape& shape, const std::vector<T>& values,
                     std::size_t chunk_axes) {
  const std::size_t length = std::accumulate(shape.begin() + static_cast<std::ptrdiff_t>(chunk_axes),
                                             shape.end(), std::size_t{1}, std::multiplies<>());
  chunks<T>(path, shape, chunk_axes, values.size() / length,
            [&](std::size_t number, std::vector<T>& /*room*/) {
              const auto part = std::span(values).subspan(number * length, length);
              return chunk_axes > 0 && is_all_zero(part) ? std::span<const T>() : part;
            });
}

// The chunks are packed here, which is several times faster than the library's own filters.
template <class T>
void Writer::chunks(const std::string& path, const Shape& shape, std::size_t chunk_axes, std::size_t count,
                    const ChunkSource<T>& source) {
  const std::vector<hsize_t> extent(shape.begin(), shape.end());
  std::vector<hsize_t> chunk = extent;
  std::fill_n(chunk.begin(), chunk_axes, 1);
  const auto rank = static_cast<int>(shape.size());
  const Handle space(checked(H5Screate_simple(rank, extent.data(), nullptr)));
  const Handle properties(checked(H5Pcreate(H5P_DATASET_CREATE)));
  checked(H5Pset_chunk(properties, rank, chunk.data()));
  checked(H5Pset_shuffle(properties));
  checked(H5Pset_deflate(properties, 1));
  checked(H5Pset_obj_track_times(properties, false));
  state_->make_groups(path);
  const Handle made(checked(H5Dcreate2(state_->file.value(), path.c_str(), native_type<T>(), space,
                                       H5P_DEFAULT, properties, H5P_DEFAULT)));

  std::vector<std::string> shuffled(state_->threads);
  std::vector<std::vector<T>> rooms(state_->threads);
  std::vector<std::string> chunks(count);
  parallel_for(chunks.size(), state_->threads, [&](std::size_t number, std::size_t thread) {
    const std::span<const T> part = source(number, rooms[thread]);
    if (part.empty()) return;  // A chunk that is left out reads as zeros.
    shuffled[thread].resize(part.size_bytes());
    shuffle_bytes(part, reinterpret_cast<unsigned char*>(shuffled[thread].data()));
    chunks[number] = deflate_quickly(shuffled[thread]);
  });
  for (std::size_t number = 0; number < chunks.size(); ++number) {
    const std::string packed = std::move(chunks[number]);
    if (packed.empty()) continue;
    std::vector<hsize_t> offset(shape.size());
    for (std::size_t axis = chunk_axes, rest = number; axis-- > 0; rest /= shape[axis])
      offset[axis] = rest % shape[axis];
    checked(H5Dwrite_chunk(made, H5P_DEFAULT, 0, offset.data(), packed.size(), packed.data()));
  }
}

template <class T>
void Writer::number(const std::string& object, const std::string& name, T value) {
  state_->attribute(object, name, native_type<T>(), &value);
}

void Writer::text(const std::string& object, const std::string& name, const std::string& value,
                  bool fixed_length) {
  const Handle type(checked(H5Tcopy(H5T_C_S1)));
  checked(H5Tset_size(type, fixed_length ? value.size() + 1 : H5T_VARIABLE));
  checked(H5Tset_cset(type, H5T_CSET_UTF8));
  const char* characters = value.c_str();
  state_->attribute(object, name, type, fixed_length ? static_cast<const void*>(characters) : &characters);
}

std::string_view Writer::finish() {
  checked(H5Fflush(state_->file.value(), H5F_SCOPE_GLOBAL));
  const auto size = static_cast<std::size_t>(checked(H5Fget_file_image(state_->file.value(), nullptr, 0)));
  state_->file.reset();
  return {state_->image.bytes.get(), std::min(size, state_->image.size)};
}

template void Writer::dataset(const std::string&, const Shape&, const std::vector<double>&, std::size_t);
template void Writer::dataset(const std::string&, const Shape&, const std::vector<float>&, std::size_t);
template void Writer::dataset(const std::string&, const Shape&, const std::vector<int>&, std::size_t);
template void Writer::dataset(const std::string&, const Shape&, const std::vector<std::int64_t>&,
                              std::size_t);
template void Writer::dataset(const std::string&, const Shape&, const std::vector<std::uint64_t>&,
                              std::size_t);
template void Writer::chunks(const std::string&, const Shape&, std::size_t, std::size_t,
                             const ChunkSource<std::int64_t>&);
template void Writer::number(const std::string&, const std::string&, double);
template void Writer::number(const std::string&, const std::string&, std::int64_t);
template void Writer::number(const std::string&, const std::string&, std::uint64_t);

}  // namespace ccfm::hdf5
