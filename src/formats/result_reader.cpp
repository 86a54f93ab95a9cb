#include <set>
#include "config/toml_reader.hpp"
#include "convolution/species.hpp"
#include "formats/fit_file.hpp"
#include "formats/knee_bins.hpp"
#include "formats/result_file.hpp"
#include "formats/result_shapes.hpp"
#include "formats/text_grid.hpp"
#include "formats/tmdlib_reader.hpp"
#include "physics/start.hpp"
#include "results/known_faults.hpp"
#include "results/memory.hpp"
#include "settings/names.hpp"
#include "util/out_of_memory.hpp"
#include "util/parallel.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

using hdf5::Shape;

constexpr std::size_t kMaxStreams = 10'000'000;

class ResultReader {
 public:
  explicit ResultReader(const Path& path) : file_(path), name_(path.string()) {}

  /// With `select`, only that part is read, and the sums serve the deviations alone.

  ResultData read(bool with_deviations, const Select& select) {
    read_header();
    read_axes();
    if (file_.has("/run")) read_run();
    if (select) part_ = select(result_);
    const auto is_stored = [&](Parton parton) { return file_.has("/" + name_of(parton)); };
    if (part_ && !std::all_of(part_->partons.begin(), part_->partons.end(), is_stored))
      part_->partons.clear();
    try {
      read_densities(with_deviations && (!part_ || part_->with_deviations));
    } catch (const std::bad_alloc&) {
      throw OutOfMemory(name_, result_bytes(result_.settings, result_.provenance == Provenance::evolved));
    }
    if (const std::string fault = known_fault(result_); !fault.empty())
      result_.warnings.push_back(name_ + ": " + fault);
    return std::move(result_);
  }

 private:
  void read_densities(bool with_deviations) {
    for (std::size_t i = 0; i < names(Parton{}).size(); ++i) {
      const auto parton = static_cast<Parton>(i);
      if (!file_.has("/" + name_of(parton))) continue;
      stored_.push_back(parton);
      if (!part_ || part_->has(parton)) result_.species.push_back(read_species(parton, with_deviations));
    }
    if (result_.species.empty()) file_.refuse("it holds no species, such as /gluon");
    const bool has_flavours = result_.settings.evolution.scheme->has_flavours;
    if (has_flavours && stored_ != all_flavours())
      file_.refuse("it does not have the 13 species of the pb scheme");
    const auto has_sums = [&](Parton parton) { return file_.has("/" + name_of(parton) + "/sums"); };
    if (file_.has("/kernels") || (!has_flavours && std::any_of(stored_.begin(), stored_.end(), has_sums))) {
      read_cascades();
      if (with_deviations) derive_deviations();
      if (part_) result_.cascades.clear();
    }
    for (const std::string& name : file_.has("/member") ? parameter_names() : std::vector<std::string>{}) {
      if (file_.has_attribute("/member", name))
        result_.member_shifts[name] = file_.number<double>("/member", name);
    }
    if (file_.has("/fit")) result_.fit = std::make_shared<const FitRecord>(read_fit(file_, result_));
  }

  void read_header() {
    if (!file_.has_attribute("/", "format_version"))
      file_.refuse("this HDF5 file is not a ccfm result: it has no format_version");
    const auto version = result_.stored_version = version_ =
        file_.number<std::int64_t>("/", "format_version");
    if (version < 1 || version > kFormatVersion) {
      file_.refuse(fmt::format("its format_version is {}, and this program reads up to {}{}", version,
                               kFormatVersion, version > kFormatVersion ? "; use a newer ccfm" : ""));
    }
    const std::string config = file_.text(file_.has_attribute("/run", "config") ? "/run" : "/", "config");
    result_.settings = parse_toml(config, name_ + " (its config)");
  }

  [[nodiscard]] std::vector<double> read_axis(const std::string& path, std::size_t least) const {
    const Shape shape = file_.shape(path);
    if (shape.size() != 1 || shape[0] < least || shape[0] > kMaxAxisLength) {
      file_.refuse(
          fmt::format("{} must be a list of {} to {} numbers, the limit", path, least, kMaxAxisLength));
    }
    auto values = amounts(path, shape);
    if (values.front() <= 0 ||
        std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) != values.end()) {
      file_.refuse(path + " is not positive and increasing");
    }
    return values;
  }

  void read_axes() {
    result_.axes = {read_axis("/axes/x_edges", 2), read_axis("/axes/kt2_edges", 2), read_axis("/axes/p", 1)};
    if (result_.axes.x_edges.back() > 1 + 1e-12) file_.refuse("/axes/x_edges goes above 1");
    if (result_.axes.bins() > kMaxTallyCells)
      file_.refuse(fmt::format("its grid has more bins than the limit of {}", kMaxTallyCells));
    read_inner_grid();
  }

  /// A run that began in an earlier release keeps that release's inner grid, so the axes say which it is.
  void read_inner_grid() {
    result_.settings.grid.inner = InnerGrid::none;
    if (version_ == 1 || !file_.has("/axes/inner_kt2_edges")) return;
    const auto matches = [&](const std::string& path, const std::vector<double>& wanted) {
      const auto same = [](double a, double b) { return std::abs(a / b - 1) < 1e-6; };
      return file_.shape(path) == Shape{wanted.size()} &&
             std::equal(wanted.begin(), wanted.end(), amounts(path, {wanted.size()}).begin(), same);
    };
    for (const InnerGrid kind : {InnerGrid::full, InnerGrid::knee}) {
      if (version_ == 2 && kind == InnerGrid::full) continue;
      result_.settings.grid.inner = kind;
      const Axes inner = result_.inner();
      if (inner.bins() > result_.axes.bins() && matches("/axes/inner_kt2_edges", inner.kt2_edges) &&
          (version_ == 2 || matches("/axes/inner_p", inner.p)))
        return;
    }
    file_.refuse("its inner grid does not match its config");
  }

  void read_run() {
    result_.provenance = from_name<Provenance>(file_.text("/run", "provenance"), name_);
    if (result_.provenance > Provenance::folded) file_.refuse("its provenance is corrupt");
    result_.backend = file_.text("/run", "backend");
    result_.program_version = file_.text("/run", "program_version");
    result_.target = file_.number<std::uint64_t>("/run", "target");
    result_.effort = {file_.number<std::uint64_t>("/run", "steps"),
                      file_.number<std::uint64_t>("/run", "frozen_steps")};
    if (!file_.has("/run/streams")) return;
    const Shape shape = file_.shape("/run/streams");
    if (shape.empty() || shape[0] > kMaxStreams) file_.refuse("/run/streams is not a table of a sane length");
    const auto table = file_.dataset<std::uint64_t>("/run/streams", {shape[0], 4});
    for (std::size_t i = 0; i < table.size(); i += 4) {
      if (table[i + 1] >= table[i + 2] || table[i + 2] > kMaxShards || table[i + 3] > kMaxChains)
        file_.refuse("/run/streams is corrupt");
      result_.streams.push_back(
          {table[i],
           {static_cast<std::uint32_t>(table[i + 1]), static_cast<std::uint32_t>(table[i + 2])},
           0,
           table[i + 3]});
    }
  }

  /// An array of finite numbers.
  [[nodiscard]] std::vector<double> amounts(const std::string& path, const Shape& shape,
                                            bool any_sign = false) const {
    auto values = file_.dataset<double>(path, shape);
    if (!std::all_of(values.begin(), values.end(),
                     [&](double value) { return (any_sign || value >= 0) && std::isfinite(value); })) {
      file_.refuse(path + " holds a number that is negative or not finite");
    }
    return values;
  }

  /// Empty if the group has none, or if they are not wanted.
  [[nodiscard]] std::vector<float> read_deviations(const std::string& group, const Shape& shape,
                                                   bool wanted) const {
    const std::string path = group + "/deviations";
    if (!file_.has(path) || (part_ && !wanted)) return {};
    auto deviations = file_.dataset<float>(path, shape);
    if (!std::all_of(deviations.begin(), deviations.end(), [](float value) { return std::isfinite(value); }))
      file_.refuse(path + " is not finite");
    return wanted ? deviations : std::vector<float>();
  }

  [[nodiscard]] Bins read_bins(const std::string& group, const Axes& axes, bool with_deviations) const {
    Bins bins = blank_bins(axes, false);
    bins.value = amounts(group + "/value", value_shape(axes), version_ > 1);
    bins.error = amounts(group + "/error", value_shape(axes));
    if (file_.has(group + "/beyond_kt"))
      bins.beyond = amounts(group + "/beyond_kt", beyond_shape(axes), version_ > 1);
    bins.deviations = read_deviations(group, deviation_shape(axes), with_deviations);
    return bins;
  }

  [[nodiscard]] Bins read_inner_bins(const std::string& group, const Bins& outer) const {
    const Axes inner = result_.inner();
    const bool with_deviations = !outer.deviations.empty();
    if (version_ > 2) return read_bins(group, inner, with_deviations);
    Shape shape = knee_shape(inner, result_.axes);
    const std::vector<double> values = amounts(group + "/value", shape, true);
    shape.push_back(kBatches);
    return with_knee_bins(outer, inner, result_.axes, values, read_deviations(group, shape, with_deviations));
  }

  [[nodiscard]] Species read_species(Parton parton, bool with_deviations) const {
    const std::string group = "/" + name_of(parton);
    Species species{read_bins(group, result_.axes, with_deviations), parton};
    if (result_.settings.grid.inner != InnerGrid::none)
      species.inner = read_inner_bins(group + "/inner", species);

    return species;
  }

  void read_cascades() {
    Settings& settings = result_.settings;
    if (!same_axes(result_.axes, make_axes(settings))) file_.refuse("its axes do not match its config");
    std::vector<CascadeLayout> folded = settings.cascades();
    std::erase_if(folded,
                  [&](const CascadeLayout& one) { return !one.is_folded || result_.is_kernel(one.source); });
    if (!folded.empty() && !file_.has("/kernels")) {  // Earlier releases evolved every density directly.
      settings.run.method = Method::direct;
      folded.clear();
    }
    if (!folded.empty()) read_start(starting_partons(folded));

    std::set<Parton> expected;
    for (const CascadeLayout& layout : settings.cascades()) {
      for (const Contribution& contribution : layout.contributions) {
        for (const auto& [parton, share] : contribution.to) expected.insert(parton);
      }
      CascadeSums& cascade = result_.cascades.emplace_back(CascadeSums{layout, {}});
      for (const std::string& group : layout.groups) {
        if (!file_.has(group + "/sums")) refuse_incomplete();
        if (!part_ || part_->with_deviations) read_line(group + "/sums", cascade);
      }
    }
    if (result_.streams.empty() || !std::ranges::equal(expected, stored_)) refuse_incomplete();
  }

  [[noreturn]] void refuse_incomplete() const {
    file_.refuse("some of the species, sums or streams that its config calls for are missing");
  }

  void read_start(const std::vector<Parton>& partons) {
    SampledStart start;
    for (const Parton parton : partons) {
      start.samples[parton] = amounts("/input/" + name_of(parton), {UpperIntegral::kSamples}, true);
      if (const std::string key = name_of(parton) + "_number"; file_.has_attribute("/input", key))
        start.valence_numbers[parton] = file_.number<double>("/input", key);
    }
    if (file_.has_attribute("/input", "continued_below"))
      start.continued_below = file_.number<double>("/input", "continued_below");
    result_.start = std::make_shared<const SampledStart>(std::move(start));
  }

  /// Normalisation needs all of a cascade.
  [[nodiscard]] std::vector<bool> rows_to_read(const CascadeLayout& layout, std::size_t line) const {
    bool counts = !part_;
    for (const Contribution& one : layout.contributions) {
      for (const auto& [parton, share] : one.to)
        counts = counts || ((layout.is_normalised || one.line == line) && part_->has(parton));
    }
    std::vector<bool> wanted;
    for (const std::size_t row : outer_rows(result_.inner(), result_.axes))
      wanted.push_back(counts && (!part_ || layout.is_normalised || part_->has_row(result_.axes, row)));
    return wanted;
  }

  void read_line(const std::string& group, CascadeSums& cascade) const {
    const bool at_kernel_x = !cascade.layout.is_folded && result_.is_kernel(cascade.layout.source);
    Axes axes = result_.inner();
    axes.divides_tally_bins = cascade.layout.has_fine_tallies;
    const TallyShape shape(axes, at_kernel_x ? result_.settings.evolution.scheme->kernel_x : 1);
    const auto edges = file_.dataset<double>(group + "/ln_x_edges", {shape.nx()});
    const std::vector<bool> wanted = rows_to_read(cascade.layout, cascade.tallies.size());
    const auto is_wanted = [&](std::size_t row) -> bool { return wanted[row]; };
    if (std::ranges::count(wanted, true) == 0) {
      cascade.tallies.emplace_back(shape, TallyUnits());
      return;
    }
    auto units = file_.dataset<int>(group + "/exponent", {shape.nk, shape.nx(), shape.np});
    const auto start_weight = cascade.start_weight = file_.number<double>(group, "start_weight");
    const auto conserved = cascade.conserved = file_.number<double>(group, "conserved");
    const bool sane =
        std::equal(edges.begin(), edges.end(), shape.ln_x_edges.begin(),
                   [](double a, double b) { return std::abs(a - b) < 1e-9; }) &&
        std::all_of(
            units.begin(), units.end(),
            [](int unit) { return unit >= -Tally::kLargestExponent && unit <= Tally::kLargestExponent; }) &&
        start_weight > 0 && conserved > 0 && std::isfinite(start_weight + conserved);
    if (!sane) file_.refuse(group + " is corrupt");
    Tally& tally = cascade.tallies.emplace_back(shape, std::move(units));
    file_.rows(
        group + "/low", sums_shape(shape), usable_cores(),
        [&](std::size_t row, std::span<const std::int64_t> words) { tally.add_row(row, words, false); },
        is_wanted);
    const auto add_high = [&](std::size_t row, std::span<const std::int64_t> words) {
      const std::int64_t least = version_ > 1 ? INT64_MIN / 2 : 0;
      if (std::any_of(words.begin(), words.end(),
                      [&](std::int64_t word) { return word < least || word > INT64_MAX / 2; }))
        file_.refuse(group + "/high is corrupt");
      tally.add_row(row, words, true);
    };
    if (file_.has(group + "/high"))
      file_.rows(group + "/high", sums_shape(shape), usable_cores(), add_high, is_wanted);
  }

  /// The stored values stay as they are.
  void derive_deviations() {
    for (Species& derived : species_of(result_, part_.value_or(Selection{true, usable_cores()}))) {
      Species& stored = *std::find_if(result_.species.begin(), result_.species.end(),
                                      [&](const Species& one) { return one.parton == derived.parton; });
      stored.deviations = std::move(derived.deviations);
      stored.inner.deviations = std::move(derived.inner.deviations);
    }
  }

  hdf5::Reader file_;
  std::string name_;
  std::int64_t version_ = 0;
  std::optional<Selection> part_;
  std::vector<Parton> stored_;
  ResultData result_;
};

}  // namespace

ResultData load_result(const Path& path, bool with_deviations, const Select& select) {
  if (hdf5::has_signature(path)) return ResultReader(path).read(with_deviations, select);
  if (const auto place = find_tmdlib_set(path)) return load_tmdlib_set(*place);
  return parse_text_grid(read_file(path, kMaxTextGridBytes), input_name(path));
}

}  // namespace ccfm
