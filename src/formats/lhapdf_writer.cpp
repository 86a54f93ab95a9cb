// The format is lhagrid1 of LHAPDF 6 (A. Buckley et al., arXiv:1412.7420).
#include "formats/lhapdf_writer.hpp"

#include <fmt/ranges.h>

#include <charconv>
#include <utility>

#include "collinear/solution.hpp"
#include "formats/set_directory.hpp"

namespace ccfm {
namespace {

/// LHAPDF takes one-sided slopes at the ends of a subgrid, so the knots close up towards both.
std::vector<double> knots_between(double low, double high) {
  const double length = 2 * std::log(high / low);
  std::vector<double> places = {0};
  while (places.back() < length || places.size() < 5) {
    const double t = places.back();
    places.push_back(t + std::min({0.01 + 0.5 * t, 0.06 + 0.1 * (t + 2 * std::log(std::max(low, 1.0))), 0.5,
                                   0.05 + 0.6 * std::max(length - t, 0.0)}));
  }
  std::vector<double> knots;
  knots.reserve(places.size());
  for (const double t : places) knots.push_back(low * std::pow(high / low, t / places.back()));
  knots.back() = high;
  return knots;
}

/// The knots in Q. A subgrid ends wherever the densities have a kink.
std::vector<std::vector<double>> subgrids_of(const EvolutionSettings& evolution, const Range& q) {
  std::vector<double> kinks = {evolution.first_scale()};
  for (const double mass : evolution.quark_masses()) kinks.push_back(evolution.fixed_flavours ? 0 : mass);
  std::sort(kinks.begin(), kinks.end());
  std::vector<std::vector<double>> subgrids;
  double low = q.low;
  for (const double kink : kinks) {
    if (kink > low * (1 + 1e-5) && kink * (1 + 1e-5) < q.high)
      subgrids.push_back(knots_between(std::exchange(low, kink), kink));
  }
  subgrids.push_back(knots_between(low, q.high));
  return subgrids;
}

/// A mass is there twice, once for each side.
std::vector<double> all_knots(const EvolutionSettings& evolution, const Range& q) {
  std::vector<double> knots;
  for (const auto& subgrid : subgrids_of(evolution, q))
    knots.insert(knots.end(), subgrid.begin(), subgrid.end());
  return knots;
}

std::string subgrid_text(const CollinearSolution& solution, const std::vector<double>& knots, int flavours) {
  const std::vector<double>& x = solution.grid().x();
  const std::vector<int> ids = column_ids(flavours);
  std::vector<std::vector<double>> values;  // [Q][flavour]
  for (const double q : knots) {
    // At NNLO the densities step at the ends.
    const NodeValues at = solution.at(std::clamp(q, knots.front() * (1 + 1e-9), knots.back() * (1 - 1e-9)));
    for (const int id : ids) values.push_back(species_values(at, parton_of(id), x.size()));
  }
  std::string text = fmt::format("{:.9e}\n{:.9e}\n{}\n", fmt::join(x.rbegin(), x.rend(), " "),
                                 fmt::join(knots, " "), fmt::join(ids, " "));
  for (std::size_t ix = x.size(); ix-- > 0;) {
    for (std::size_t column = 0; column < values.size(); ++column) {
      // Ten digits, since s - sbar is a hundred thousandth of s.
      std::array<char, 24> digits = {'0'};
      const double value = values[column][ix];
      text.append(
          digits.data(),
          std::abs(value) < 1e-30
              ? digits.data() + 1
              : std::to_chars(digits.data(), digits.end(), value, std::chars_format::scientific, 9).ptr);
      text += (column + 1) % ids.size() == 0 ? '\n' : ' ';
    }
  }
  return text + "---\n";
}

}  // namespace

ExportReport write_lhapdf_set(const SetMembers& members, const Path& directory, const SetOptions& options) {
  if (options.ranges.x || options.ranges.kt || options.ranges.p)
    reject("an LHAPDF set has the whole range of its result; only a TMDlib set takes others");
  double x_min = 0;
  Range q{0, HUGE_VAL};
  int flavours = 0;
  for (const ResultData& member : members.results) {
    const Settings settings = collinear_problem(member).settings;
    x_min = std::max(x_min, member.axes.x_edges.front());
    q = {std::max(q.low, settings.evolution.input_scale()), std::min(q.high, member.axes.p.back())};
    flavours = std::max(flavours, settings.evolution.scheme->summary(settings).flavours);
  }
  if (q.high < 1.001 * q.low) reject("an LHAPDF set needs a range of scales, and grid.p ends at the start");
  ExportReport report;
  SetDirectory set(directory, kLhapdfFormat, members.errors.members, options.info, report);
  members.for_each([&](std::size_t number, const ResultData& member) {
    const CollinearProblem problem = collinear_problem(member);
    const CollinearSolution solution(problem, XGrid(x_min, kFineSpacing), q.high);
    // A member may have its own coupling and masses.
    SetKeyWriter keys(problem.settings);
    keys.put("PdfType",
             number == 0 ? "central" : (members.errors.type.starts_with("replicas") ? "replica" : "error"));
    keys.put("Format", kLhapdfFormat);
    keys.put_qcd(all_knots(problem.settings.evolution, q));
    std::string text = keys.finish() + "---\n";
    for (const auto& knots : subgrids_of(problem.settings.evolution, q))
      text += subgrid_text(solution, knots, flavours);
    set.add_member(number, text);
    if (options.poll) options.poll();
  });
  const Settings central = collinear_problem(members.results.front()).settings;
  SetKeyWriter keys(central);
  keys.put_identity(options.info, "");
  keys.put("Format", kLhapdfFormat);
  keys.put("DataVersion", 1);
  keys.put_members(members.errors);
  keys.put_flavours(flavours);
  keys.put("ForcePositive", 0);
  keys.put_range("X", x_min, 1);
  keys.put_range("Q", q.low, q.high);
  keys.put_qcd(all_knots(central.evolution, q));
  set.commit(keys.finish());
  return report;
}

}  // namespace ccfm
