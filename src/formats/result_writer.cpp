#include "config/toml_reader.hpp"
#include "config/toml_writer.hpp"
#include "formats/fit_file.hpp"
#include "formats/result_file.hpp"
#include "formats/result_shapes.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

void write_sums(hdf5::Writer& file, const CascadeSums& own, std::size_t line) {
  const std::string sums = own.layout.groups[line] + "/sums";
  const Tally& tally = own.tallies[line];
  file.number(sums, "start_weight", own.start_weight);
  file.number(sums, "conserved", own.conserved);
  file.dataset(sums + "/ln_x_edges", {tally.shape().nx()}, tally.shape().ln_x_edges);
  file.dataset(sums + "/exponent", {tally.shape().nk, tally.shape().nx(), tally.shape().np}, tally.units());
  for (const bool high : {false, true}) {
    if (high && !tally.is_wide()) break;
    file.chunks<std::int64_t>(
        sums + (high ? "/high" : "/low"), sums_shape(tally.shape()), 2, tally.shape().columns(),
        [&](std::size_t column, std::vector<std::int64_t>& room) {
          room.resize(tally.shape().sums_per_column());
          return std::span(room).first(tally.column_words(column, high, room) ? room.size() : 0);
        });
  }
}

void write_bins(hdf5::Writer& file, const std::string& group, const Bins& bins, const Axes& axes,
                bool with_deviations) {
  file.dataset(group + "/value", value_shape(axes), bins.value, 1);
  file.dataset(group + "/error", value_shape(axes), bins.error, 1);
  file.dataset(group + "/beyond_kt", beyond_shape(axes), bins.beyond);
  if (with_deviations && !bins.deviations.empty())
    file.dataset(group + "/deviations", deviation_shape(axes), bins.deviations, 2);
}

void write_species(hdf5::Writer& file, const Species& species, const ResultData& result) {
  const std::string group = "/" + name_of(species.parton);
  const bool with_deviations = !result.has_sums();  // Otherwise they follow from the sums.
  write_bins(file, group, species, result.axes, with_deviations);
  if (!species.inner.value.empty())
    write_bins(file, group + "/inner", species.inner, result.inner(), with_deviations);
}

}  // namespace

std::int64_t format_version_of(const ResultData& result) {
  const bool has_flavours = result.settings.evolution.scheme->has_flavours;
  if (!result.species.front().inner.value.empty() || (result.start && !has_flavours)) return 3;
  const auto has_negative = [](const Species& one) {
    const auto is_negative = [](double value) { return value < 0; };
    return std::any_of(one.value.begin(), one.value.end(), is_negative) ||
           std::any_of(one.beyond.begin(), one.beyond.end(), is_negative);
  };
  const auto is_wide = [](const CascadeSums& one) {
    return std::any_of(one.tallies.begin(), one.tallies.end(), std::mem_fn(&Tally::is_wide));
  };
  return has_flavours || std::any_of(result.species.begin(), result.species.end(), has_negative) ||
                 std::any_of(result.cascades.begin(), result.cascades.end(), is_wide)
             ? 2
             : 1;
}

void save_result(const ResultData& result, const Path& path) { save_on_threads(result, path, 1); }

void save_on_threads(const ResultData& result, const Path& path, std::size_t threads) {
  const std::string config = to_toml(result.settings, result.fit ? Spelling::complete : Spelling::stored);
  // A fold can take a key out of its range, and such a file would never open again.
  if (result.provenance == Provenance::folded)
    parse_toml(config, fmt::format("cannot write {}: its configuration", path.string()));
  hdf5::Writer file(threads);
  file.number("/", "format_version", format_version_of(result));
  file.number("/", "seed", result.settings.run.seed);
  file.number("/", "chains", result.chains());
  file.text("/", "config", config, false);
  file.text("/", "program_version", result.program_version, false);

  file.text("/run", "config", config, true);
  file.text("/run", "program_version", result.program_version, true);
  file.text("/run", "provenance", name_of(result.provenance), true);
  file.text("/run", "backend", result.backend, true);
  file.number("/run", "target", result.target);
  file.number("/run", "steps", result.effort.steps);
  file.number("/run", "frozen_steps", result.effort.frozen_steps);
  std::vector<std::uint64_t> streams;
  for (const ChainRange& stream : result.streams)
    streams.insert(streams.end(), {stream.seed, stream.shard.index, stream.shard.count, stream.end});
  if (!streams.empty()) file.dataset("/run/streams", {result.streams.size(), 4}, streams);

  const Axes& axes = result.axes;
  file.dataset("/axes/x_edges", {axes.x_edges.size()}, axes.x_edges);
  file.dataset("/axes/kt2_edges", {axes.kt2_edges.size()}, axes.kt2_edges);
  if (const Axes inner = result.inner(); !result.species.front().inner.value.empty()) {
    file.dataset("/axes/inner_kt2_edges", {inner.kt2_edges.size()}, inner.kt2_edges);
    file.dataset("/axes/inner_p", {inner.p.size()}, inner.p);
  }
  file.dataset("/axes/p", {axes.p.size()}, axes.p);
  for (const Species& species : result.species) write_species(file, species, result);
  for (const CascadeSums& cascade : result.cascades) {
    for (std::size_t line = 0; line < cascade.tallies.size(); ++line) write_sums(file, cascade, line);
  }
  if (result.start) {
    for (const auto& [parton, samples] : result.start->samples)
      file.dataset("/input/" + name_of(parton), {samples.size()}, samples);
    for (const auto& [parton, number] : result.start->valence_numbers)
      file.number("/input", name_of(parton) + "_number", number);
    if (const double x = result.start->continued_below; x > 0) file.number("/input", "continued_below", x);
  }
  for (const auto& [name, shift] : result.member_shifts) file.number("/member", name, shift);
  if (result.fit) write_fit(file, result);
  write_file(path, file.finish());
}

}  // namespace ccfm
