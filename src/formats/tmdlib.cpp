#include "formats/tmdlib.hpp"

#include <fmt/format.h>

#include <charconv>
#include "formats/set_directory.hpp"
#include "formats/set_key_writer.hpp"
#include "formats/tmdlib_info.hpp"
#include "formats/tmdlib_nodes.hpp"
#include "formats/tmdlib_reader.hpp"
#include "formats/tmdlib_values.hpp"
#include "physics/start.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

/// The columns that a species goes into, with its share in each. The sea is shared equally among its quarks
/// and antiquarks.
std::vector<std::pair<std::size_t, double>> columns_of(const Settings& settings, Parton parton) {
  const double factor = physical_factor(settings.evolution.scheme, parton);
  if (is_valence(parton)) {
    const Parton quark = parton == Parton::u_valence ? Parton::u : Parton::d;
    return {{set_column(settings.start.hadron == Hadron::proton ? quark : antiparticle(quark)), factor}};
  }
  if (parton != Parton::sea) return {{set_column(parton), factor}};
  std::vector<std::pair<std::size_t, double>> columns;
  for (int flavour = 1; flavour <= settings.evolution.sea_flavours; ++flavour) {
    for (const int id : {flavour, -flavour})
      columns.emplace_back(set_column(parton_of(id)), factor / (2 * settings.evolution.sea_flavours));
  }
  return columns;
}

std::string member_text(const ResultData& result, const SetNodes& nodes, const NodeTables& values) {
  const std::size_t nx = nodes[0].size();
  const std::size_t np = nodes[2].size();
  std::vector<std::vector<std::pair<std::size_t, double>>> columns;
  columns.reserve(result.species.size());
  for (const Species& species : result.species)
    columns.push_back(columns_of(result.settings, species.parton));
  std::vector<std::string> blocks(nodes[1].size());
  parallel_for(blocks.size(), usable_cores(), [&](std::size_t ik, std::size_t /*thread*/) {
    fmt::memory_buffer text;
    for (std::size_t row = 0; row < nx * np; ++row) {
      std::array<double, kSetColumns> flavours{};
      for (std::size_t i = 0; i < columns.size(); ++i) {
        for (const auto& [column, share] : columns[i])
          flavours[column] += share * values[i][(row % np * blocks.size() + ik) * nx + row / np];
      }
      fmt::format_to(std::back_inserter(text), "{:.7f} {:.7f} {:.7f}", nodes[0][row / np], nodes[1][ik],
                     nodes[2][row % np]);
      for (const double value : flavours) {
        if (std::abs(value) < 1e-99) {
          text.append(std::string_view(" 0"));
        } else {
          std::array<char, 24> digits = {' '};
          text.append(digits.data(),
                      std::to_chars(&digits[1], digits.end(), value, std::chars_format::scientific, 6).ptr);
        }
      }
      text.push_back('\n');
    }
    blocks[ik] = fmt::to_string(text);
  });
  return set_header_lines(result) + join(blocks, "");
}

/// The range of a result. The slices of the updfevolv preset begin just above the start, and a set reaches
/// down to that.
Domain range_of(const ResultData& result) {
  const Domain bins(result.axes);
  const double start = result.settings.evolution.lowest_p();
  const bool just_above = std::abs(bins.low().p / preset_axes(Preset::updfevolv, start).p.front() - 1) < 1e-6;
  return {{bins.low().x, bins.low().kt2, just_above ? start : bins.low().p}, bins.high()};
}

/// What all members cover. A preset begins at q0, below which a member stays as it starts.
Domain shared_range(const std::vector<ResultData>& members) {
  const ResultData& central = members.front();
  Point low = range_of(central).low();
  Point high = range_of(central).high();
  for (const ResultData& member : members) {
    const auto kind = [](const ResultData& result) {
      Names kinds;
      for (const Species& one : result.species)
        kinds.push_back(name_of(one.parton) + (result.is_kernel(one.parton) ? " kernel" : " density"));
      return join(kinds);
    };
    if (kind(member) != kind(central))
      reject("member {} holds {}, and member 0 holds {}", &member - &central, kind(member), kind(central));
    const Domain own = range_of(member);
    low = {std::max(low.x, own.low().x), std::max(low.kt2, own.low().kt2),
           member.settings.grid.p ? std::max(low.p, own.low().p) : low.p};
    high = {std::min(high.x, own.high().x), std::min(high.kt2, own.high().kt2),
            std::min(high.p, own.high().p)};
  }
  if (low.x >= high.x || low.kt2 >= high.kt2 || low.p >= high.p)
    reject(
        "a TMDlib set needs at least two values of p, and a range in x, kt and p that all its members cover");
  return {low, high};
}

/// Throws unless the ranges that the user asks for lie inside the result's.
Domain chosen_range(const Domain& whole, const SetRanges& ranges) {
  constexpr double kSlack = 1 + 1e-6;
  Point low = whole.low();
  Point high = whole.high();
  const auto narrow = [&](const std::optional<std::array<double, 2>>& ends, double Point::*axis, double power,
                          const char* name) {
    if (!ends) return;
    const auto [from, to] = std::pair{std::pow((*ends)[0], power), std::pow((*ends)[1], power)};
    if (!((*ends)[0] > 0 && (*ends)[1] > 1.01 * (*ends)[0] && from * kSlack >= low.*axis &&
          to <= high.*axis * kSlack)) {
      reject(
          "the range of {} from {} to {} must rise, by 1% or more, inside the result's, from {:.7g} to "
          "{:.7g}",
          name, (*ends)[0], (*ends)[1], std::pow(low.*axis, 1 / power), std::pow(high.*axis, 1 / power));
    }
    low.*axis = from;
    high.*axis = to;
  };
  narrow(ranges.x, &Point::x, 1, "x");
  narrow(ranges.kt, &Point::kt2, 2, "kt");
  narrow(ranges.p, &Point::p, 1, "p");
  return {low, high};
}

}  // namespace

ExportReport write_tmdlib_set(const SetMembers& members, const Path& directory, const SetOptions& options) {
  const ResultData& central = members.results.front();
  const Domain range = chosen_range(shared_range(members.results), options.ranges);

  ExportReport report;
  SetDirectory set(directory, kTmdlibFormat, members.errors.members, options.info, report);
  if (const std::string& line = central.text_header.scale_line; !line.empty())
    report.warnings.push_back(fmt::format("a set has no room for the grid's header line '{}'", trim(line)));
  SetNodes nodes;

  // All members get the central one's factors, so that their ratios stay as they are.
  NodeTables factors;
  const auto write_member = [&](std::size_t number, const ResultData& member) {
    const SetDensities densities(member);
    if (number == 0) nodes = options.dense ? dense_nodes(central, range) : adapted_nodes(densities, range);
    NodeTables values = values_at_nodes(densities, nodes);
    if (number == 0 && member.settings.evolution.scheme->has_flavours && !options.dense)
      factors = best_factors(densities, nodes, values);
    for (std::size_t i = 0; i < factors.size(); ++i)
      std::transform(values[i].begin(), values[i].end(), factors[i].begin(), values[i].begin(),
                     std::multiplies());
    if (number == 0) measure_departures(densities, nodes, values, range, report);
    set.add_member(number, member_text(member, nodes, values));
    if (options.poll) options.poll();
  };
  members.for_each(write_member);
  set.commit(set_info_text(central, nodes, range, options.info, members.errors));
  return report;
}

}  // namespace ccfm
