#include "formats/tmdlib_reader.hpp"

#include <cstdlib>

#include "config/toml_reader.hpp"
#include "density/linear_nodes.hpp"
#include "formats/tmdlib_rows.hpp"
#include "lhapdf/keys.hpp"
#include "settings/names.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kMaxSetInfoBytes = 4 * kMebibyte;
constexpr std::size_t kMaxSetMemberBytes = 1024 * kMebibyte;

bool is_regular(const Path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

std::string text_of(const Path& path, std::size_t limit) {
  return decode_text(read_file(path, limit), path.string());
}

/// Without a "." or a separator at its end, so that its last part is the set's name.
Path named_directory(const Path& directory) {
  std::error_code ignored;
  Path normal = directory.lexically_normal();
  if (!normal.has_filename()) normal = normal.parent_path();
  const bool unnamed = normal.empty() || normal.filename() == "." || normal.filename() == "..";
  return unnamed || !is_regular(set_info_file(normal))
             ? std::filesystem::weakly_canonical(std::filesystem::absolute(normal / "."), ignored)
             : normal;
}

class SetReader {
 public:
  SetReader(const SetPlace& place, std::string_view info) : name_(set_info_file(place.directory).string()) {
    keys_.add(info, name_);
    record_.directory = place.directory;
    record_.member = place.member;
    check_kind();
    const double members = keys_.number("NumMembers").value_or(1);
    if (members < 0 || members > 10000) keys_.refuse("NumMembers", "it must be from 1 to 10000");
    record_.errors = {std::max<std::size_t>(static_cast<std::size_t>(members), 1),
                      keys_.text("ErrorType").empty() ? "unknown" : keys_.text("ErrorType"),
                      keys_.number("ErrorConfLevel")};
    // xFitter counts the members without the central one.
    if (is_regular(set_member_file(place.directory, record_.errors.members))) {
      remark(fmt::format("it has NumMembers: {}, but there is a member {}, which counts too", members,
                         record_.errors.members));
      ++record_.errors.members;
    }
    record_.description = keys_.text("SetDesc");
  }

  [[nodiscard]] std::size_t members() const { return record_.errors.members; }

  ResultData read(std::string_view data) {
    const std::string file = set_member_file(record_.directory, record_.member).string();
    SetRows rows =
        parse_set_rows(data, file, [&](const std::string& warning) { result_.warnings.push_back(warning); });
    record_.nodes = rows.nodes;
    read_axes();
    for (const Parton parton : all_flavours())
      add_species(parton, std::move(rows.columns[set_column(parton)]));
    for (std::size_t column = kSetColumns - 1; column < rows.columns.size(); ++column) {
      if (!is_all_zero(std::span(rows.columns[column])))
        remark(column < kSetColumns
                   ? "its photon is left out"
                   : fmt::format("column {}, of a weak boson or the Higgs, is left out", column + 4));
    }
    read_settings();
    result_.provenance = Provenance::tmd_set;
    result_.set = std::make_shared<const SetRecord>(std::move(record_));
    return std::move(result_);
  }

 private:
  void remark(const std::string& text) { result_.warnings.push_back(name_ + ": " + text); }

  void check_kind() {
    if (keys_.text("Format") != "allflavorUpdf")
      keys_.refuse("Format", keys_.text("Format") == "lhagrid1"
                                 ? "this is a collinear set, which is given as start.pdf"
                                 : "only allflavorUpdf can be read");
    if (const std::string scheme = keys_.text("TMDScheme");
        !scheme.empty() && scheme != "PB TMD" && scheme != "PB TMD-EW")
      remark(fmt::format("its TMDScheme is '{}', and it is read as 'PB TMD'", excerpt(scheme)));
    if (const std::string type = keys_.text("TMDType"); !type.empty() && lower_case(type) != "pdf")
      remark(fmt::format("its TMDType is '{}', and it is read as a parton density", excerpt(type)));
    const std::string particle = keys_.text("Particle");
    if (parse_number(particle) == -2212) {
      result_.settings.start.hadron = Hadron::antiproton;
    } else if (!particle.empty() && parse_number(particle) != 2212) {
      remark(fmt::format("it has Particle: {}; its values are read as they are, but ccfm calls it a proton",
                         excerpt(particle)));
    }
  }

  /// The bins lie between the nodes. Those in x may pass 1.
  void read_axes() {
    Axes& axes = result_.axes;
    const std::array lists = {&axes.x_edges, &axes.kt2_edges, &axes.p};
    const std::array<std::pair<std::string, double>, 3> keys = {{{"X", 1}, {"Kt", 2}, {"Q", 1}}};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      for (const double node : record_.nodes[axis]) lists[axis]->push_back(std::exp(node));
      const auto& [key, power] = keys[axis];
      const auto low = parse_number(keys_.text(key + "Min"));
      const auto high = parse_number(keys_.text(key + "Max"));
      const auto [first, last] =
          std::pair{std::pow(lists[axis]->front(), 1 / power), std::pow(lists[axis]->back(), 1 / power)};
      if ((low && *low < first / 1.02) || high > 1.02 * last)
        remark(fmt::format(
            "its {0}Min and {0}Max go beyond its nodes, which cover {1:.6g} to {2:.6g} and decide", key,
            first, last));
    }
    if (std::erase_if(axes.x_edges, [](double edge) { return edge > 1 - 1e-9; }) > 0)
      axes.x_edges.push_back(1);
    if (axes.x_edges.size() < 2) reject("{}: its nodes in x lie above 1", name_);
    if (axes.bins() > kMaxTallyCells)
      reject("{}: it has more nodes than the limit of {}", name_, kMaxTallyCells);
  }

  /// The error of a bin is that of the interpolation. In its middle, the value is its average.
  void add_species(Parton parton, std::vector<double> values) {
    const Axes& axes = result_.axes;
    Species& species = result_.species.emplace_back(blank_species(parton, axes, false));
    species.nodes = std::move(values);
    if (is_all_zero(std::span(species.nodes))) return;
    const LinearNodes linear(record_.nodes, species.nodes);
    const auto& [xs, kt2s, ps] = record_.nodes;
    for (std::size_t bin = 0; bin < axes.bins(); ++bin) {
      const auto [ip, ik, ix] = axes.place(bin);
      const double ln_x = (xs[ix] + std::min(xs[ix + 1], 0.0)) / 2;
      const Estimate middle = linear.estimate({ln_x, (kt2s[ik] + kt2s[ik + 1]) / 2, ps[ip]});
      species.value[bin] = middle.value;
      species.error[bin] = middle.error;
      if (ik == 0) species.beyond[2 * ip * axes.nx() + ix] = linear.value({ln_x, kt2s.front(), ps[ip]});
    }
  }

  /// A value that is out of its key's range leaves the default.
  bool take(const std::string& path, const std::string& value) {
    try {
      set_key(result_.settings, path, value, name_);
      return true;
    } catch (const Error&) {
      return false;
    }
  }

  /// A set without a sea holds a CCFM density, and any other one of parton branching, unless ccfm wrote it.
  void read_settings() {
    Settings& settings = result_.settings;
    if (const std::string own = keys_.text(kEvolutionKey); !own.empty()) {
      settings.evolution =
          draft_from_toml(own, fmt::format("{} (its {})", name_, kEvolutionKey)).settings.evolution;
      // The values are physical, as those of the standard scheme are.
      if (!settings.evolution.scheme->has_flavours) settings.evolution.scheme = named<Scheme>("standard");
    } else if (is_all_zero(std::span(result_.at(Parton::s).nodes))) {
      take("evolution.q0", fmt::format("{:.6g}", result_.axes.p.front()));
      if (!take("evolution.lambda_qcd", keys_.text("AlphaS_QCDlam")))
        remark(
            "it has no usable AlphaS_QCDlam, so structure functions and exports take the default coupling");
    } else {
      settings.set_scheme(named<Scheme>("pb"));
      take("evolution.start_scale", fmt::format("{:.6g}", result_.axes.p.front()));
      take("evolution.order",
           keys_.text("OrderQCD") == "0" ? "lo" : (keys_.text("OrderQCD") == "2" ? "nnlo" : "nlo"));
      take("evolution.alpha_s", keys_.text("AlphaS_MZ"));
      take("evolution.masses",
           fmt::format("[{}, {}, {}]", keys_.text("MCharm"), keys_.text("MBottom"), keys_.text("MTop")));
    }
    settings.start.pdf = record_.directory.filename().string();
    settings.grid = {Preset::standard, result_.axes.x_edges, result_.axes.kt2_edges, result_.axes.p,
                     InnerGrid::none};
  }

  std::string name_;
  LhapdfKeys keys_;
  SetRecord record_;
  ResultData result_;
};

}  // namespace

Path set_member_file(const Path& directory, std::size_t member) {
  return directory / fmt::format("{}_{:04}.dat", directory.filename().string(), member);
}

Path set_info_file(const Path& directory) { return directory / (directory.filename().string() + ".info"); }

std::optional<SetPlace> find_tmdlib_set(const Path& path) {
  std::error_code ignored;
  if (path.empty()) return std::nullopt;
  if (std::filesystem::is_directory(path, ignored)) {
    const Path directory = named_directory(path);
    if (is_regular(set_info_file(directory))) return {{directory}};
    fail(ErrorKind::io, "cannot read {}: it is a directory, and no TMDlib set, which would have {}",
         path.string(), set_info_file(directory).filename().string());
  }
  if (!std::filesystem::exists(path, ignored)) {
    const char* places = std::getenv("TMDLIBPATH");
    for (const auto place : split(places != nullptr && !path.has_parent_path() ? places : "", ':')) {
      if (!place.empty() && is_regular(set_info_file(place / path))) return {{place / path}};
    }
    return std::nullopt;
  }
  const Path directory = named_directory(path.parent_path());
  if (!is_regular(set_info_file(directory))) return std::nullopt;
  if (path.filename() == set_info_file(directory).filename()) return {{directory}};
  const std::string stem = path.stem().string();
  const auto member = parse_count(stem.substr(std::max<std::size_t>(stem.size(), 4) - 4));
  if (!member || path.filename() != set_member_file(directory, *member).filename()) return std::nullopt;
  // TMDlib keeps its CCFM sets as text grids, in the same kind of directory.
  const bool all_flavours =
      text_of(set_info_file(directory), kMaxSetInfoBytes).find("allflavorUpdf") != std::string::npos;
  return all_flavours ? std::optional(SetPlace{directory, *member}) : std::nullopt;
}

ResultData load_tmdlib_set(const SetPlace& place) {
  SetReader reader(place, text_of(set_info_file(place.directory), kMaxSetInfoBytes));
  if (place.member >= reader.members())
    reject("{} has {} member(s), so there is no member {}", place.directory.string(), reader.members(),
           place.member);
  return reader.read(text_of(set_member_file(place.directory, place.member), kMaxSetMemberBytes));
}

ResultData parse_tmdlib_set(const SetPlace& place, std::string_view info, std::string_view data) {
  return SetReader(place, info).read(data);
}

}  // namespace ccfm
