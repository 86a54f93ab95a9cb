#include "run/merge.hpp"

#include <map>
#include <numeric>
#include <tuple>

#include "config/toml_writer.hpp"
#include "convolution/species.hpp"
#include "results/known_faults.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

bool overlap(const ChainRange& a, const ChainRange& b) {
  const std::uint32_t period = std::gcd(a.shard.count, b.shard.count);
  return a.seed == b.seed && a.shard.index % period == b.shard.index % period;
}

bool earlier(const ChainRange& a, const ChainRange& b) {
  return std::tie(a.seed, a.shard.count, a.shard.index) < std::tie(b.seed, b.shard.count, b.shard.index);
}

/// Returns whether any bins or slices were lost.
bool coarsen(ResultData& result, InnerGrid inner) {
  const Axes before = result.inner();
  result.settings.grid.inner = inner;
  const Axes after = result.inner();
  if (after.bins() == before.bins()) return false;
  for (CascadeSums& cascade : result.cascades) {
    for (Tally& tally : cascade.tallies)
      tally = tally.pooled(outer_rows(before, after), inner_slices(before, after));
  }
  return true;
}

/// "1, 4-7"
std::string ranges_text(const std::vector<std::uint32_t>& numbers) {
  Names items;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    items.push_back(last > first + 1 ? fmt::format("{}-{}", numbers[first], numbers[last])
                                     : std::to_string(numbers[last = first]));
  }
  return join(items);
}

/// Replaces each complete set of shards with the run that they make up, and reports the other sets.
std::vector<ChainRange> join_shards(const std::vector<ChainRange>& sorted, const Warn& warn) {
  std::vector<ChainRange> joined;
  for (auto first = sorted.begin(), last = first; first != sorted.end(); first = last) {
    last = std::find_if(first, sorted.end(), [&](const ChainRange& other) {
      return other.seed != first->seed || other.shard.count != first->shard.count;
    });
    std::vector<std::uint32_t> missing;
    auto present = first;
    for (std::uint32_t index = 0; index < first->shard.count; ++index) {
      if (present != last && present->shard.index == index) {
        ++present;
      } else {
        missing.push_back(index);
      }
    }
    if (!missing.empty())
      warn(fmt::format("missing shards of {} (seed {}): {}", first->shard.count, first->seed,
                       ranges_text(missing)));
    if (missing.empty() &&
        std::all_of(first, last, [&](const ChainRange& other) { return other.end == first->end; })) {
      joined.push_back({first->seed, Shard{}, 0, first->end});
    } else {
      joined.insert(joined.end(), first, last);
    }
  }
  return joined;
}

}  // namespace

void Merger::add(ResultData part, const std::string& name) {
  if (!part.has_sums())
    reject("{} cannot be merged: only the results of evolve and merge hold the sums for it", name);
  if (part.target > 0) unfinished_.push_back(name);
  names_.insert(names_.end(), part.streams.size(), name);
  if (!total_) {
    total_ = std::move(part);
    return;
  }
  ResultData& total = *total_;
  auto differences = physics_differences(total.settings, part.settings);
  if (differences.empty() && !has_cascades_of(total, part.settings)) {
    reject(
        R"({} and {} cannot be merged: one was evolved directly, and the other through a kernel; set run.method = "direct" to add to a result of an earlier release)",
        names_.front(), name);
  }
  // The same name may stand for two different LHAPDF sets on two machines.
  for (std::size_t i = 0; differences.empty() && i < total.cascades.size(); ++i) {
    if (std::abs(total.cascades[i].start_weight / part.cascades[i].start_weight - 1) > 1e-9 ||
        (total.start && !total.start->matches(*part.start, total.axes.x_edges.front())))
      differences.emplace_back("the starting distribution");
  }
  if (!differences.empty())
    reject("{} and {} cannot be merged: their physics or grids differ in {}", names_.front(), name,
           join(differences));
  for (const ChainRange& stream : part.streams) {
    for (std::size_t i = 0; i < total.streams.size(); ++i) {
      if (!overlap(stream, total.streams[i])) continue;
      reject(
          "{} and {} cannot be merged: their random streams overlap (seed {}, shards {}/{} and {}/{}), so "
          "they hold the same chains",
          names_[i], name, stream.seed, total.streams[i].shard.index, total.streams[i].shard.count,
          stream.shard.index, stream.shard.count);
    }
  }
  const InnerGrid inner = std::min(total.settings.grid.inner, part.settings.grid.inner);
  for (ResultData* result : {&total, &part}) pooled_ |= coarsen(*result, inner);
  for (std::size_t i = 0; i < total.cascades.size(); ++i) {
    CascadeSums& sums = total.cascades[i];
    const CascadeSums& more = part.cascades[i];
    for (std::size_t line = 0; line < sums.tallies.size(); ++line) sums.tallies[line].add(more.tallies[line]);
    // Release 1.0.0 took every LHAPDF set for a proton.
    if (is_valence(more.layout.source) && more.conserved == more.start_weight)
      sums.conserved = more.conserved;
  }
  if (!known_fault(part).empty()) total.program_version = part.program_version;
  if (earlier(part.streams.front(), *std::min_element(total.streams.begin(), total.streams.end(), earlier)))
    total.settings = part.settings;
  total.streams.insert(total.streams.end(), part.streams.begin(), part.streams.end());
  total.effort += part.effort;
  total.backend = joint_backends(total.backend, part.backend);
}

ResultData Merger::finish(const Warn& warn, bool with_deviations) {
  if (!total_) reject("there is nothing to merge");
  ResultData total = *std::move(total_);
  total_.reset();
  for (const auto& name : unfinished_) warn(fmt::format("{} is the checkpoint of an unfinished run", name));
  if (pooled_)
    warn("some of the results are of an earlier release, so their sum has that release's coarser inner grid");
  std::sort(total.streams.begin(), total.streams.end(), earlier);
  total.streams = join_shards(total.streams, warn);
  total.settings.run.shard = total.streams.size() == 1 ? total.streams.front().shard : Shard{};
  total.settings.run.chains = total.streams.size() == 1
                                  ? total.streams.front().end
                                  : std::clamp<std::uint64_t>(total.chains(), 1, kMaxChains);
  total.target = 0;
  if (names_.size() > 1) total.fit.reset();  // Its report and members were those of one part.
  total.program_version = version_after(total);
  total.warnings.clear();
  if (const std::string fault = known_fault(total); !fault.empty()) warn("the merged result: " + fault);
  total.species.clear();
  total.species = species_of(total, {with_deviations, usable_cores()});
  return total;
}

}  // namespace ccfm
