// The little of HDF5 that result files need, with errors as exceptions.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "util/files.hpp"

namespace ccfm::hdf5 {

using Shape = std::vector<std::size_t>;

/// Builds a file in memory, so that the library never meets a full disk. Paths are absolute, and groups are
/// made as needed. T is double, float, int, std::int64_t or std::uint64_t.
class Writer {
 public:
  explicit Writer(std::size_t threads = 1);
  ~Writer();

  /// A compressed dataset, with one chunk for each value of its first `chunk_axes` indices.
  template <class T>
  void dataset(const std::string& path, const Shape& shape, const std::vector<T>& values,
               std::size_t chunk_axes = 0);

  /// The same, for an array that is not in memory as a whole. `source` gives the values of each of the first
  /// `count` chunks, and may keep them in `room`. An empty span stands for zeros. Threads call it at once.
  template <class T>
  using ChunkSource = std::function<std::span<const T>(std::size_t number, std::vector<T>& room)>;
  template <class T>
  void chunks(const std::string& path, const Shape& shape, std::size_t chunk_axes, std::size_t count,
              const ChunkSource<T>& source);

  template <class T>
  void number(const std::string& object, const std::string& name, T value);

  /// h5py reads a string of variable length as text, but only one of fixed length has a checksum.
  void text(const std::string& object, const std::string& name, const std::string& value, bool fixed_length);

  /// Closes the file, and returns its bytes, which last as long as this.
  std::string_view finish();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Reads a file that may be damaged or foreign. No array is allocated before its shape has been checked.
class Reader {
 public:
  explicit Reader(const Path& path);
  ~Reader();

  [[nodiscard]] bool has(const std::string& path) const;
  [[nodiscard]] bool has_attribute(const std::string& object, const std::string& name) const;
  [[nodiscard]] Shape shape(const std::string& path) const;

  template <class T>
  [[nodiscard]] std::vector<T> dataset(const std::string& path, const Shape& expected) const;

  /// Reads a large array one value of its first index at a time, and hands each part that is wanted to
  /// `take`. Several threads may call that at once.
  using RowSink = std::function<void(std::size_t row, std::span<const std::int64_t> values)>;
  void rows(const std::string& path, const Shape& expected, std::size_t threads, const RowSink& take,
            const std::function<bool(std::size_t row)>& wanted) const;

  template <class T>
  [[nodiscard]] T number(const std::string& object, const std::string& name) const;

  [[nodiscard]] std::string text(const std::string& object, const std::string& name) const;

  /// Throws an error that names the file.
  [[noreturn]] void refuse(const std::string& cause) const;

 private:
  void check_array(const std::string& path, const Shape& expected) const;
  struct State;
  std::unique_ptr<State> state_;
};

/// After it has met a corrupt file, the library prints a screenful while it shuts down. A program that uses
/// it through this header alone leaves it nothing to flush, and may call this before anything else.
void skip_shutdown();

/// Whether the file begins as an HDF5 file does.
bool has_signature(const Path& path);

}  // namespace ccfm::hdf5
