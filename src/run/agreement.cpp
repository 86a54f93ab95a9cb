#include "run/agreement.hpp"

#include "config/toml_reader.hpp"
#include "config/toml_writer.hpp"
#include "physics/start.hpp"
#include "settings/names.hpp"
#include "util/numbers.hpp"

namespace ccfm {
namespace {

// Release 1.0.0 begins by exchanging a size of up to 2^20, which this bit tells apart from a version.
constexpr std::uint64_t kVersionMark = 1 << 24;

std::uint64_t version_code(std::string_view version) {
  std::uint64_t code = 0;
  for (const auto part : split(version, '.')) code = code << 8 | parse_count(part).value();
  return kVersionMark | code;
}

std::string version_text(std::uint64_t code) {
  if (code < kVersionMark) return "1.0.0";
  return fmt::format("{}.{}.{}", code >> 16 & 255, code >> 8 & 255, code & 255);
}

/// One name may stand for different files on two machines.
bool starts_as_root(Ranks& ranks, const XFunction& start) {
  std::vector<double> own;
  for (int i = 1; i <= 256; ++i) own.push_back(start(std::exp(-std::pow(i / 64.0, 2))));
  std::vector<double> roots = own;
  ranks.broadcast(std::as_writable_bytes(std::span(roots)));
  return std::equal(own.begin(), own.end(), roots.begin(),
                    [](double a, double b) { return std::abs(a - b) <= 1e-9 * std::abs(a); });
}

void refuse_any(Ranks& ranks, const Names& differences) {
  if (!differences.empty())
    reject("rank 0 and rank {} differ in {}; all ranks must make the same run", ranks.rank(),
           join(differences));
  static_cast<void>(ranks.all_gather({0}));
}

}  // namespace

void check_same_version(Ranks& ranks, std::string_view version) {
  const auto codes = ranks.all_gather({version_code(version)});
  for (std::size_t rank = 1; rank < codes.size(); ++rank) {
    if (version_text(codes[rank]) == version_text(codes[0])) continue;
    reject("rank 0 and rank {} differ in the program version ({} and {})", rank, version_text(codes[0]),
           version_text(codes[rank]));
  }
}

std::string from_root(Ranks& ranks, std::string text) {
  text.resize(ranks.all_gather({text.size()}).front());
  ranks.broadcast(std::as_writable_bytes(std::span(text)));
  return text;
}

void check_same_run(Ranks& ranks, const Settings& settings, const std::string& task) {
  if (ranks.size() == 1) return;
  Settings roots = parse_toml(from_root(ranks, to_toml(settings)), "the configuration of rank 0");
  roots.run.backend = settings.run.backend;
  Names differences = all_differences(roots, settings);
  if (const std::string root_task = from_root(ranks, task); root_task != task)
    differences.push_back(fmt::format("the command ({} and {})", root_task, task));
  refuse_any(ranks, differences);

  // The kernels of a scheme with flavours do not depend on the start, so only the root needs that.
  std::vector<Parton> partons = starting_partons(settings.cascades());
  std::erase_if(partons, [&](Parton parton) {
    return settings.evolution.scheme->has_flavours || settings.start.form_of(parton)->is_kernel;
  });
  for (const auto& [parton, start] : starts_of(settings, partons, ignore_warning)) {
    if (starts_as_root(ranks, start.x_density)) continue;
    differences.push_back(fmt::format("the file behind the starting distribution of the {} (start.pdf = {})",
                                      name_of(parton), settings.start.pdf));
  }
  refuse_any(ranks, differences);
}

}  // namespace ccfm
