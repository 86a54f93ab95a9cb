#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/member_values.hpp"
#include "config/toml_reader.hpp"
#include "dis/any_evaluator.hpp"
#include "formats/point_list.hpp"
#include "util/parallel.hpp"

namespace ccfm::cli {
namespace {

Path list_path(const DisOptions& options) { return options.points.empty() ? "-" : options.points; }

std::vector<ListedRow> rows_of(const DisOptions& options) {
  const bool needs_y = is_cross_section(options.observable);
  if (options.y && !needs_y)
    warn(fmt::format("{} does not depend on y; a cross section needs --observable sigma_r",
                     name_of(options.observable)));
  if (options.points.empty() && (options.x || options.q2 || isatty(STDIN_FILENO) != 0)) {
    if (!options.x || !options.q2) reject("give --x and --Q2, or --points FILE");
    if (needs_y && !options.y) reject("{} needs --y, the inelasticity", name_of(options.observable));
    return {{{*options.x, *options.q2, options.y.value_or(0)}, 0}};
  }
  if (options.x || options.q2) reject("give either --points or --x and --Q2");
  ListLayout layout{{"x", "Q2"}, needs_y ? "y" : ""};
  if (needs_y && !options.y) layout = {{"x", "Q2", "y"}, ""};
  auto rows = parse_rows(read_file(list_path(options), kMaxPointListBytes), input_name(list_path(options)),
                         layout, warn);
  for (ListedRow& row : rows) row.values[2] = options.y.value_or(row.values[2]);
  return rows;
}

QuarkMasses masses_of(Settings settings, const std::vector<std::string>& assignments) {
  for (const std::string& assignment : assignments) {
    const auto equals = assignment.find('=');
    const std::string path(trim(assignment.substr(0, equals)));
    if (equals == std::string::npos || !path.starts_with("dis."))
      reject("--set: '{}' is not dis.KEY=VALUE; the other settings are the density's own",
             excerpt(assignment));
    set_key(settings, path, assignment.substr(equals + 1), "--set " + excerpt(path));
  }
  return settings.dis;
}

}  // namespace

int dis_command(const DisOptions& options, const std::vector<std::string>& assignments) {
  const auto rows = rows_of(options);
  if (options.process && !is_cross_section(options.observable))
    reject("--process is for a cross section, and {} is that of the photon alone; add --observable sigma_r",
           name_of(options.observable));
  const ResultData result = load_input(options.file, true, [](const ResultHeader& header) {
    return Selection{!header.settings.evolution.scheme->has_flavours, usable_cores()};
  });
  const QuarkMasses masses = masses_of(result.settings, assignments);
  std::vector<DisPoint> points;
  points.reserve(rows.size());
  for (const ListedRow& row : rows) points.push_back({row.values[0], row.values[1], row.values[2]});
  double q2_max = 0;
  for (const DisPoint& point : points) q2_max = std::max(q2_max, point.q2);
  bool has_valence = false;
  const auto estimates = member_values(result, options.file, options.members, [&](const ResultData& member) {
    const DisEvaluator evaluator(member, masses, std::sqrt(q2_max));
    for (std::size_t i = 0; i < points.size(); ++i) {
      try {
        evaluator.check(options.observable, points[i]);
      } catch (const Error& error) {
        if (rows[i].line == 0) throw;
        fail(error.kind(), "{}:{}: {}", input_name(list_path(options)), rows[i].line, error.what());
      }
    }
    has_valence = evaluator.has_valence();
    return evaluator(options.observable, options.process.value_or(Process::nc_positron), points);
  });
  if (!has_valence && flavours_of(options.observable) == Flavours::all &&
      options.observable != Observable::fl)
    note("this file holds no valence quarks, so they are left out");
  std::string text;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (rows[i].line > 0) text += fmt::format("{} {} ", points[i].x, points[i].q2);
    if (rows[i].line > 0 && is_cross_section(options.observable)) text += fmt::format("{} ", points[i].y);
    text += fmt::format("{:.8e} {:.3e}\n", estimates[i].value, estimates[i].error);
  }
  print(text);
  return kSuccess;
}

}  // namespace ccfm::cli
