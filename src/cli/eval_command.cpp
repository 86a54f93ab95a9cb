#include <unistd.h>

#include "cli/member_values.hpp"
#include "density/evaluator.hpp"
#include "formats/point_list.hpp"
#include "util/parallel.hpp"

namespace ccfm::cli {
namespace {

Path list_path(const EvalOptions& options) { return options.points.empty() ? "-" : options.points; }

std::vector<ListedPoint> points_of(const EvalOptions& options) {
  const bool any_coordinate = options.x || options.kt2 || options.p;
  if (options.integrate && options.kt2) reject("--integrate sums over kt, so it takes no --kt2");
  if (options.points.empty() && (any_coordinate || isatty(STDIN_FILENO) != 0)) {
    if (!options.x || !options.p || (!options.kt2 && !options.integrate))
      reject("give --x, --kt2 and --p, or --points FILE; with --integrate, leave out --kt2");
    return {{{*options.x, options.kt2.value_or(0), *options.p}, 0}};
  }
  if (any_coordinate) reject("give either --points or --x, --kt2 and --p");
  return parse_point_list(read_file(list_path(options), kMaxPointListBytes), input_name(list_path(options)),
                          !options.integrate, warn);
}

Estimate estimate_at(const Evaluator& evaluator, const ListedPoint& listed, const EvalOptions& options) {
  const auto& [point, line] = listed;
  try {
    return options.integrate ? evaluator.integrated(point.x, point.p, *options.integrate, options.outside)
                             : evaluator.estimate(point, options.outside);
  } catch (const Error& error) {
    fail(error.kind(), "{}{}{}", line > 0 ? fmt::format("{}:{}: ", input_name(list_path(options)), line) : "",
         error.what(),
         error.kind() == ErrorKind::out_of_range ? "; --outside clamp or --outside zero allows it" : "");
  }
}

/// A TMDlib set has flavours, from which its sea and its valence quarks follow.
Evaluator evaluator_of(const ResultData& result, Parton parton, const std::optional<Selection>& around) {
  if (result.set && result.find(parton) == nullptr) return {with_ccfm_species(result), parton};
  return around ? Evaluator(result, parton, *around) : Evaluator(result, parton);
}

}  // namespace

int eval_command(const EvalOptions& options) {
  const auto points = points_of(options);
  std::optional<Selection> around;
  const ResultData central = load_input(options.file, true, [&](const ResultHeader& header) {
    std::vector<Point> places;
    places.reserve(points.size());
    for (const ListedPoint& one : points) places.push_back(one.point);
    if (!options.integrate) around = selection_around(header, places);
    Selection selection = around.value_or(Selection{});
    selection.with_deviations = true;
    selection.threads = usable_cores();
    if (!options.all_partons) selection.partons = {options.parton.value_or(Parton::gluon)};
    return selection;
  });
  std::vector<Parton> partons;
  partons.reserve(central.species.size());
  for (const Species& species : central.species) partons.push_back(species.parton);
  if (!options.all_partons) partons = {options.parton.value_or(partons.front())};
  const auto estimates = member_values(central, options.file, options.members, [&](const ResultData& result) {
    std::vector<Estimate> all;  // [parton][point]
    for (const Parton parton : partons) {
      const Evaluator evaluator = evaluator_of(result, parton, around);
      for (const ListedPoint& point : points) all.push_back(estimate_at(evaluator, point, options));
    }
    return all;
  });

  std::string text;
  if (options.all_partons) {
    text = points.empty() || points.front().line == 0 ? "#" : (options.integrate ? "# x p" : "# x kt2 p");
    for (const Parton parton : partons) text += fmt::format(" {0} {0}_error", name_of(parton));
    text += '\n';
  }
  for (std::size_t i = 0; i < points.size(); ++i) {
    const auto& [point, line] = points[i];
    if (line > 0)
      text += options.integrate ? fmt::format("{} {} ", point.x, point.p)
                                : fmt::format("{} {} {} ", point.x, point.kt2, point.p);
    for (std::size_t at = i; at < estimates.size(); at += points.size())
      text += fmt::format("{:.8e} {:.3e}{}", estimates[at].value, estimates[at].error,
                          at + points.size() < estimates.size() ? ' ' : '\n');
  }
  print(text);
  return kSuccess;
}

}  // namespace ccfm::cli
