#include "util/compress.hpp"

#include <isa-l/igzip_lib.h>

#include <memory>
#include <vector>

#include "util/fail.hpp"

namespace ccfm {
namespace {

std::string compressed(std::string_view bytes, std::uint16_t wrapper, std::uint32_t level,
                       std::vector<std::uint8_t> workspace) {
  if (bytes.size() > UINT32_MAX / 2) fail(ErrorKind::io, "{} bytes are too many to compress", bytes.size());
  const std::size_t room = bytes.size() + bytes.size() / 1024 + 1024;  // Enough for stored blocks.
  const auto packed = std::make_unique_for_overwrite<char[]>(room);
  const auto stream = std::make_unique<isal_zstream>();  // Cleared, as ISA-L leaves hist_bits unset.
  isal_deflate_stateless_init(stream.get());
  stream->gzip_flag = wrapper;
  stream->level = level;
  stream->level_buf = workspace.data();
  stream->level_buf_size = static_cast<std::uint32_t>(workspace.size());
  stream->next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(bytes.data()));
  stream->avail_in = static_cast<std::uint32_t>(bytes.size());
  stream->next_out = reinterpret_cast<std::uint8_t*>(packed.get());
  stream->avail_out = static_cast<std::uint32_t>(room);
  stream->end_of_stream = 1;
  if (isal_deflate_stateless(stream.get()) != COMP_OK)
    fail(ErrorKind::io, "the data could not be compressed");
  return {packed.get(), stream->total_out};
}

}  // namespace

std::string gzip(std::string_view bytes) {
  return compressed(bytes, IGZIP_GZIP, 2, std::vector<std::uint8_t>(ISAL_DEF_LVL2_DEFAULT));
}

std::string deflate_quickly(std::string_view bytes) { return compressed(bytes, IGZIP_ZLIB, 0, {}); }

bool inflate_exactly(std::string_view packed, std::span<unsigned char> bytes) {
  const auto state = std::make_unique<inflate_state>();
  isal_inflate_init(state.get());
  state->crc_flag = ISAL_ZLIB;
  state->next_in = reinterpret_cast<std::uint8_t*>(const_cast<char*>(packed.data()));
  state->avail_in = static_cast<std::uint32_t>(packed.size());
  state->next_out = bytes.data();
  state->avail_out = static_cast<std::uint32_t>(bytes.size());
  return isal_inflate_stateless(state.get()) == ISAL_DECOMP_OK && state->avail_out == 0;
}

}  // namespace ccfm
