#include "data/spectra.hpp"

#include "data/nnpdf_data.hpp"
#include "drell_yan/phase_space.hpp"
#include "formats/point_list.hpp"
#include "util/encoding.hpp"

namespace ccfm {
namespace {

using Ends = std::array<double, 2>;

DataSet blank_spectrum(const std::string& name, const std::string& file, const MeasuredPairs& measured) {
  const PairSelection& pairs = measured.pairs;
  DataSet set{name, file, kQtSpectrum, {"qt_min", "qt_max"}, {}, {}, {}, true};
  set.conditions = {{"sqrt_s", pairs.sqrt_s},
                    {"lepton_pt", pairs.lepton_pt},
                    {"antiproton", pairs.beams == Beams::ppbar ? 1 : 0},
                    {"both_signs", measured.both_signs ? 1 : 0}};
  for (const auto& [key, ends] : std::map<std::string, std::optional<Ends>>{
           {"mass", pairs.mass}, {"rapidity", pairs.rapidity}, {"lepton_eta", pairs.lepton_eta}}) {
    if (ends) set.conditions.insert({{key + "_min", (*ends)[0]}, {key + "_max", (*ends)[1]}});
  }
  return set;
}

void add_theory_error(std::vector<DataSet>& sets, const Settings& settings) {
  for (DataSet& set : sets) {
    for (Measurement& point : set.points)
      point.constant = std::hypot(point.constant, settings.fit.theory_error);
  }
}

class SpectrumSource : public DataSource {
 public:
  [[nodiscard]] std::string own_parameter() const override { return "intrinsic_kt2"; }
};

/// The package does not hold the cuts, which are those of the papers.
class LhcSpectra final : public SpectrumSource {
 public:
  [[nodiscard]] std::vector<std::string> names() const override { return {"atlas-z-8tev", "lhcb-z-13tev"}; }

  [[nodiscard]] std::vector<DataSet> load(const std::string& entry,
                                          const DataRequest& request) const override {
    const Path commondata = find_commondata(request.package);
    std::vector<DataSet> sets = entry == names().front() ? atlas(commondata) : lhcb(commondata);
    add_theory_error(sets, request.settings);
    return sets;
  }

 private:
  static DataSet whole(const Path& commondata, const char* name, const char* folder, const char* label,
                       std::vector<std::string> columns) {
    return load_packaged({{name, "", kQtSpectrum, std::move(columns), {}, {}}, folder, label}, commondata,
                         [](const DataSet& /*set*/, const Measurement& /*point*/) { return true; });
  }

  /// arXiv:1512.02192. Its six ranges of |y| share their systematic errors.
  static std::vector<DataSet> atlas(const Path& commondata) {
    const DataSet all =
        whole(commondata, "ATLAS 8 TeV", "ATLAS_Z0J_8TEV", "PT-Y", {"pT min", "pT max", "y min", "y max"});
    std::vector<DataSet> sets;
    for (Measurement point : all.points) {
      const Ends y = {point.kinematics[2], point.kinematics[3]};
      if (sets.empty() || measured_pairs(sets.back()).pairs.rapidity != y) {
        sets.push_back(blank_spectrum(fmt::format("{}, {} < |y| < {}", all.name, y[0], y[1]), all.file,
                                      {{8000, {66, 116}, y, 20, Ends{-2.4, 2.4}}, true}));
        sets.back().sources = all.sources;
      }
      point.kinematics.resize(2);
      point.value /= 1000;  // From fb.
      sets.back().points.push_back(std::move(point));
    }
    return sets;
  }

  /// arXiv:2112.07458
  static std::vector<DataSet> lhcb(const Path& commondata) {
    DataSet all = whole(commondata, "LHCb 13 TeV", "LHCB_Z0J_13TEV_2022", "dimuon_pT", {"pT min", "pT max"});
    DataSet set = blank_spectrum(all.name, all.file, {{13000, {60, 120}, std::nullopt, 20, Ends{2, 4.5}}});
    set.sources = std::move(all.sources);
    set.points = std::move(all.points);
    return {set};
  }
};

/// Any file but xFitter's, which have the namelist &Data.
class SpectrumFiles final : public SpectrumSource {
 public:
  [[nodiscard]] bool has(const std::string& entry) const override {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(entry, ignored)) return false;
    const std::string text = lower_case(decode_text(read_file(entry, 64 * kMebibyte), entry));
    return text.find("&data") == std::string::npos && text.find("$data") == std::string::npos;
  }

  [[nodiscard]] std::vector<DataSet> load(const std::string& entry,
                                          const DataRequest& request) const override {
    std::vector sets = {parse_spectrum(read_file(entry, 64 * kMebibyte), entry,
                                       pairs_of(entry, request.settings), request.warn)};
    add_theory_error(sets, request.settings);
    return sets;
  }

 private:
  [[nodiscard]] PairSelection pairs_of(const std::string& entry, const Settings& settings) const {
    const DrellYanSettings& keys = settings.drell_yan;
    if (!keys.sqrt_s || !keys.mass)
      reject(
          "{}: this is no xFitter data file: it has no namelist &Data. A spectrum in qT needs sqrt_s and "
          "mass in [drell_yan]",
          entry);
    std::vector<std::string> tables = settings.fit.data;
    std::erase_if(tables, [this](const std::string& one) { return !has(one); });
    const auto place = static_cast<std::size_t>(std::ranges::find(tables, entry) - tables.begin());
    const auto ends = [&](const char* key,
                          const std::optional<std::vector<double>>& list) -> std::optional<Ends> {
      if (!list) return std::nullopt;
      if (list->size() != 2 && list->size() != 2 * tables.size())
        reject("drell_yan.{}: it has {} numbers, and needs two, or two for each of the {} table(s)", key,
               list->size(), tables.size());
      const std::size_t first = list->size() == 2 ? 0 : 2 * place;
      return Ends{list->at(first), list->at(first + 1)};
    };
    const PairSelection pairs{*keys.sqrt_s,
                              *ends("mass", keys.mass),
                              ends("rapidity", keys.rapidity),
                              keys.lepton_pt.value_or(0),
                              ends("lepton_eta", keys.lepton_eta),
                              keys.beams.value_or(Beams::pp)};
    if (const std::string problem = problem_of(pairs); !problem.empty())
      reject("[drell_yan], for {}: {}", entry, problem);
    return pairs;
  }
};

}  // namespace

MeasuredPairs measured_pairs(const DataSet& spectrum) {
  const auto& all = spectrum.conditions;
  const auto ends = [&](const std::string& key) {
    return all.contains(key + "_min") ? std::optional(Ends{all.at(key + "_min"), all.at(key + "_max")})
                                      : std::nullopt;
  };
  return {{all.at("sqrt_s"), ends("mass").value(), ends("rapidity"), all.at("lepton_pt"), ends("lepton_eta"),
           all.at("antiproton") != 0 ? Beams::ppbar : Beams::pp},
          all.at("both_signs") != 0};
}

std::vector<Range> bins_of(const DataSet& spectrum) {
  std::vector<Range> bins;
  bins.reserve(spectrum.points.size());
  for (const Measurement& point : spectrum.points) bins.push_back({point.kinematics[0], point.kinematics[1]});
  return bins;
}

DataSet parse_spectrum(std::string_view bytes, const std::string& name, const PairSelection& pairs,
                       const Warn& warn) {
  DataSet set = blank_spectrum(name, name, {pairs});
  std::vector<ListedRow> rows = parse_rows(bytes, name, {{"qt_min", "qt_max", "value", "error"}, ""}, warn);
  if (rows.size() > 1000) reject("{}: it has {} bins, and the limit is 1000", name, rows.size());
  std::ranges::stable_sort(rows, {}, [](const ListedRow& row) { return row.values[0]; });
  for (const auto& [values, line] : rows) {
    const auto [low, high, value, error] = values;
    if (low < 0 || high <= low || high > 1e7)
      reject("{}:{}: the bin from {} to {} must rise, from 0 or more to at most 1e7 GeV", name, line, low,
             high);
    if (!set.points.empty() && low * (1 + 1e-9) < set.points.back().kinematics[1])
      reject("{}:{}: the bin overlaps that of line {}", name, line, set.points.back().line);
    if (!(value > 0)) reject("{}:{}: the value {} must be above 0", name, line, value);
    if (!(error > 0)) reject("{}:{}: the error {} must be above 0", name, line, error);
    set.points.push_back({{low, high}, value, 0, 0, error / value, {}, line});
  }
  return set;
}

const DataSource& lhc_spectra() {
  static const LhcSpectra source;
  return source;
}

const DataSource& spectrum_files() {
  static const SpectrumFiles source;
  return source;
}

}  // namespace ccfm
