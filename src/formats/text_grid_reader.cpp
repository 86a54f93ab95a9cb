#include <map>

#include "config/names.hpp"
#include "config/toml_reader.hpp"
#include "density/evaluator.hpp"
#include "formats/steering.hpp"
#include "formats/text_grid.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"

namespace ccfm {
namespace {

/// In the first slice, a kernel still has nearly all of its momentum at the top, where a density has next to
/// none.
bool looks_like_kernel(const Axes& axes, const Species& species) {
  double top = 0;
  double all = 0;
  for (std::size_t bin = 0; bin < axes.nkt() * axes.nx(); ++bin) {
    const std::size_t ix = bin % axes.nx();
    const double momentum = species.value[bin] * (axes.x_edges[ix + 1] - axes.x_edges[ix]);
    all += momentum;
    top += axes.x_edges[ix] > 0.8 ? momentum : 0;
  }
  return top > 0.8 * all;
}

void average_points(ResultData& result, Species& species) {
  const Evaluator evaluator(result, species.parton);
  const auto weighted = [&](const Point& point) { return point.kt2 * evaluator.value(point); };
  for (std::size_t bin = 0; bin < result.axes.bins(); ++bin)
    species.value[bin] = bin_average<2>(result.axes, bin, weighted);
}

class TextGridReader {
 public:
  TextGridReader(std::string_view text, const std::string& name) : rest_(text), name_(name) {}

  ResultData read() {
    result_.provenance = Provenance::text_grid;
    result_.settings.evolution.scheme = Scheme::updfevolv;
    result_.settings.grid.preset = Preset::updfevolv;
    bool more = next_line();
    for (int count = 0; more && !parse_number(fields_.front()); ++count, more = next_line())
      read_header_line(count);
    if (!more) reject("{}: this is neither an HDF5 result nor a text grid: it has no rows of numbers", name_);
    begin_rows();
    for (std::size_t row = 0; row < text_grid::kRows; ++row, more = next_line()) {
      if (!more) reject("{}: the grid is truncated: it has {} of {} rows", name_, row, text_grid::kRows);
      read_row(row);
    }
    if (more) refuse(fmt::format("the grid goes on after its {} rows", text_grid::kRows));
    collect_species();
    return std::move(result_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const { reject("{}:{}: {}", name_, number_, cause); }

  bool next_line() {
    constexpr std::size_t kLongestLine = 4096;
    for (fields_.clear(); fields_.empty() && !rest_.empty();) {
      ++number_;
      line_ = take_line(rest_);
      if (line_.size() > kLongestLine)
        refuse("this is neither an HDF5 result nor a text grid: the line is too long");
      fields_ = words(line_.substr(0, line_.find('#')));
    }
    return !fields_.empty();
  }

  void read_header_line(int count) {
    auto& evolution = result_.settings.evolution;
    const std::string line = lower_case(trim(line_));
    if (line.find(text_grid::kPointMark) != std::string::npos) evolution.scheme = Scheme::standard;
    const auto starts = [&](const char* word) { return line.starts_with(word); };
    if (count < 8 && (starts("ln(x") || starts("qscal"))) return;
    if (count >= 8 || !(starts("qg") || starts("ipgg") || starts("qcdlam"))) {
      refuse(fmt::format("this is neither an HDF5 result nor a text grid: '{}' is no header line of one",
                         excerpt(trim(line_))));
    }
    std::string spaced = line;
    std::replace(spaced.begin(), spaced.end(), '=', ' ');
    const auto parts = words(spaced);
    for (std::size_t i = 0; i < parts.size(); i += 2) {
      const double value = number(i + 1 < parts.size() ? parts[i + 1] : "");
      const int code = std::abs(value) < 10 ? static_cast<int>(value) : -1;
      const std::string where = fmt::format("{}:{}: {}", name_, number_, excerpt(parts[i]));
      if (parts[i].starts_with("qg")) set_key(result_.settings, "evolution.q0", parts[i + 1], where);
      if (parts[i] == "qcdlam") set_key(result_.settings, "evolution.lambda_qcd", parts[i + 1], where);
      if (parts[i] == "ikincut" && code >= 0 && code <= 3)
        evolution.constraint = static_cast<Constraint>(code);
      if (parts[i] == "ipgg" && code >= 0 && code <= 3) set_ipgg(evolution, code);
      if (parts[i] == "ns_sel" && code >= 0 && code <= 2)
        evolution.non_sudakov = static_cast<NonSudakovForm>(code);
      has_q0_ = has_q0_ || parts[i].starts_with("qg");
    }
  }

  [[nodiscard]] double number(std::string_view field) const {
    const auto value = parse_number(field);
    if (!value) refuse(fmt::format("'{}' is not a finite number", excerpt(field)));
    return *value;
  }

  void begin_rows() {
    width_ = fields_.size();
    if (width_ != 4 && width_ != 3 + text_grid::kColumns)
      refuse(fmt::format("a row of a text grid has 4 or 12 numbers, not {}", width_));
    if (!has_q0_) {
      set_key(result_.settings, "evolution.q0", fmt::format("{:.6e}", std::exp(number(fields_[2]))),
              fmt::format("{}:{}: the first p", name_, number_));
    }
    validate(result_.settings, {name_, {}});
    result_.axes = make_axes(result_.settings);
  }

  void read_row(std::size_t row) {
    if (fields_.size() != width_)
      refuse(fmt::format("the row has {} numbers, not {}; the grid is truncated or corrupt", fields_.size(),
                         width_));
    const Point label = text_grid::label_of(result_.axes, result_.settings.evolution.q0, row);
    const std::array expected = {std::log(label.x), std::log(label.kt2), std::log(label.p)};
    for (std::size_t i = 0; i < expected.size(); ++i) {
      if (std::abs(number(fields_[i]) - expected[i]) < 2e-3) continue;
      refuse(
          fmt::format("the labels should be {:.4f} {:.4f} {:.4f}; rows are missing or out of order, or this "
                      "is another kind of grid",
                      expected[0], expected[1], expected[2]));
    }
    const auto bin = text_grid::bin_of(result_.axes, row);
    for (std::size_t i = 3; i < width_; ++i) {
      const double value = number(fields_[i]);
      if (value == 0 || !bin) continue;
      if (value < 0) refuse("the density is negative");
      const auto* column = std::find(text_grid::kColumnOf.begin(), text_grid::kColumnOf.end(),
                                     width_ == 4 ? text_grid::kColumnOf[0] : i - 3);
      if (column == text_grid::kColumnOf.end())
        refuse(fmt::format("column {} is not zero, and stands for no parton that ccfm knows", i + 1));
      const auto parton = static_cast<Parton>(column - text_grid::kColumnOf.begin());
      values_[parton].resize(result_.axes.bins());
      values_[parton][*bin] = value / text_grid::factor_of(parton);
    }
  }

  void collect_species() {
    if (values_.empty()) reject("{}: every value in the grid is zero", name_);
    auto& start = result_.settings.start;
    start.partons.clear();
    for (auto& [parton, values] : values_) {
      Species& species = result_.species.emplace_back(blank_species(parton, result_.axes, false));
      const bool points = result_.settings.evolution.scheme == Scheme::standard;
      (points ? species.points : species.value) = std::move(values);
      if (points) average_points(result_, species);
      const bool kernel = looks_like_kernel(result_.axes, species);
      if (is_valence(parton)) start.valence_form = kernel ? ValenceForm::kernel : ValenceForm::collinear;
      if (!is_valence(parton) && !start.form) start.form = kernel ? Form::kernel : Form::standard;
      if (parton != Parton::sea || start.partons.empty()) start.partons.push_back(parton);
    }
  }

  std::string_view rest_;
  const std::string& name_;
  std::string_view line_;
  std::vector<std::string_view> fields_;
  std::size_t number_ = 0;
  std::size_t width_ = 0;
  bool has_q0_ = false;
  std::map<Parton, std::vector<double>> values_;
  ResultData result_;
};

}  // namespace

ResultData parse_text_grid(std::string_view bytes, const std::string& name) {
  if (bytes.starts_with("\x89HDF"))
    reject("{}: an HDF5 result must be a plain file, not gzipped or piped", name);
  std::string text;
  try {
    text = decode_text(bytes, name);
  } catch (const Error&) {
    reject("{}: this is neither an HDF5 result nor a text grid, or it is corrupt", name);
  }
  return TextGridReader(text, name).read();
}

}  // namespace ccfm
