// The libFuzzer targets. Any input may be refused with an Error, and nothing else may go wrong.
#include <cstdlib>

#include "config/toml_writer.hpp"
#include "data/spectra.hpp"
#include "data/xfitter_data.hpp"
#include "fit/data.hpp"
#include "formats/config_file.hpp"
#include "formats/point_list.hpp"
#include "formats/start_table_file.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib_reader.hpp"
#include "lhapdf/grid.hpp"
#include "util/encoding.hpp"

namespace ccfm::fuzz {

/// What is accepted must be written in a form that reads back.
void check_round_trip(const Settings& settings) {
  if (settings.evolution.scheme->has_flavours && settings.start.pdf != "builtin")
    return;  // It awaits the keys of its set.
  const std::string text = to_toml(settings);
  try {
    if (to_toml(parse_toml(text, "copy")) != text) std::abort();
  } catch (const Error&) {
    std::abort();
  }
}

void toml(std::string_view bytes) { check_round_trip(parse_toml(decode_text(bytes, "in"), "in")); }

void steering(std::string_view bytes) {
  const std::string text = decode_text(bytes, "in");
  if (looks_like_steering(text))
    check_round_trip(parse_steering(text, "in", [](const std::string& /*warning*/) {}).settings);
}

void point_list(std::string_view bytes) { parse_point_list(bytes, "in", bytes.size() % 2 == 0); }

void text_grid(std::string_view bytes) { parse_text_grid(bytes, "in"); }

/// The .info comes first, and the member from "---" on.
void tmdlib(std::string_view bytes) {
  const std::size_t split = std::min(bytes.find("---"), bytes.size());
  parse_tmdlib_set({"in"}, bytes.substr(0, split), bytes.substr(split));
}

void xfitter_data(std::string_view bytes) {
  check_data({}, {parse_xfitter_data(bytes, "in", [](const std::string& /*warning*/) {})});
}

void spectrum(std::string_view bytes) {
  Settings settings;
  settings.set_scheme(named<Scheme>("pb"));
  check_data(settings, {parse_spectrum(bytes, "in", {8000, {66, 116}}, ignore_warning)});
}

void start_table(std::string_view bytes) {
  StartSettings start;
  parse_start_table(bytes, "in", {}, start);
}

void lhapdf(std::string_view bytes) {
  const LhapdfGrid grid(decode_text(bytes, "in"), "in");
  static_cast<void>(grid.xf(2, grid.x_min(), grid.q_max()) + grid.xf(21, grid.x_max(), grid.q_min()));
}

}  // namespace ccfm::fuzz

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    ccfm::fuzz::CCFM_READER({reinterpret_cast<const char*>(data), size});
  } catch (const ccfm::Error&) {
    return 0;
  }
  return 0;
}
