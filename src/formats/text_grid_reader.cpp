#include "config/toml_reader.hpp"
#include "density/evaluator.hpp"
#include "formats/steering.hpp"
#include "formats/text_grid.hpp"
#include "formats/text_grid_table.hpp"
#include "physics/start.hpp"
#include "settings/names.hpp"
#include "util/encoding.hpp"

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

bool labels_of_preset(const text_grid::Table& table, double q0) {
  const Axes axes = preset_axes(Preset::updfevolv, q0);
  for (std::size_t i = 0; i < text_grid::kLabels; ++i) {
    const std::array expected = {axes.x_edges[i], axes.kt2_edges[i], updfevolv_scale(q0, i)};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      if (std::abs(table.labels[axis][i] - std::log(expected[axis])) >= 2e-3) return false;
    }
  }
  return true;
}

/// Takes each label for a lower edge, as in the Fortran's own grids. The last step on each axis is repeated.
GridSettings grid_of_labels(const text_grid::Table& table) {
  std::array<std::vector<double>, 3> edges;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::vector<double>& labels = table.labels[axis];
    for (const double label : labels) edges[axis].push_back(std::exp(label));
    edges[axis].push_back(std::exp(2 * labels.back() - labels[labels.size() - 2]));
  }
  auto& [x, kt2, p] = edges;
  if (std::erase_if(x, [](double edge) { return edge > 0.998; }) > 0) x.push_back(1);
  for (std::size_t i = 0; i + 1 < p.size(); ++i) p[i] = (p[i] + p[i + 1]) / 2;
  p.pop_back();
  return {Preset::updfevolv, x, kt2, p};
}

class TextGridReader {
 public:
  TextGridReader(text_grid::Table table, const std::string& name) : table_(std::move(table)), name_(name) {}

  ResultData read() {
    result_.provenance = Provenance::text_grid;
    result_.text_header = table_.header;
    result_.warnings = table_.warnings;
    read_scheme();
    read_codes();
    read_grid();
    if (table_.slices > 0 && table_.slices < text_grid::kLabels) {
      result_.settings.grid.p = make_axes(result_.settings).p;
      result_.settings.grid.p->resize(table_.slices);
    }
    validate(result_.settings, {name_, {}});
    result_.settings.grid.inner = InnerGrid::none;
    result_.axes = make_axes(result_.settings);
    collect_species();
    return std::move(result_);
  }

 private:
  void remark(const std::string& text) { result_.warnings.push_back(name_ + ": " + text); }

  void read_scheme() {
    const auto marked = [&](std::string_view mark) {
      return table_.last_header_line.find(mark) != std::string::npos;
    };
    const bool with_pi = marked(text_grid::kMarkWithPi);
    result_.settings.evolution.scheme =
        with_pi || marked(text_grid::kNodeMark) ? named<Scheme>("standard") : named<Scheme>("updfevolv");
    factor_of_ = with_pi ? named<Scheme>("updfevolv") : result_.settings.evolution.scheme;
    if (with_pi) {
      remark(
          "ccfm 1.0.0 wrote this grid with gluon and sea pi times too high for a generator; ccfm reads it "
          "correctly, and ccfm export writes it anew");
    }
  }

  void read_codes() {
    auto& evolution = result_.settings.evolution;
    const auto code = [&](const std::optional<int>& stated, const char* key, int last, int usual) {
      if (stated && (*stated < 0 || *stated > last))
        remark(fmt::format(
            "{} = {} in its header is no setting of ccfm; the values are read as they are, but a fold "
            "records {} = {}",
            key, *stated, key, usual));
      return stated && *stated >= 0 && *stated <= last ? *stated : usual;
    };
    evolution.constraint = static_cast<Constraint>(code(table_.header.ikincut, "ikincut", 3, 2));
    set_ipgg(evolution, code(table_.header.ipgg, "Ipgg", 3, 1));
    evolution.non_sudakov = static_cast<NonSudakovForm>(code(table_.header.ns, "ns_sel", 2, 1));
    if (table_.header.lambda.value_or(0) > 0)  // The Fortran takes 0 for no value.
      set_key(result_.settings, "evolution.lambda_qcd", fmt::format("{}", *table_.header.lambda),
              name_ + ": QCDlam");
  }

  void read_grid() {
    const double first_p = std::exp(table_.labels[2].front());
    const bool agrees = table_.q0 && std::abs(*table_.q0 / first_p - 1) < 2e-3;
    if (table_.q0 && !agrees)
      remark(fmt::format("its header has Qg0 = {}, but its first p is {:.6g}, which is used", *table_.q0,
                         first_p));
    set_key(result_.settings, "evolution.q0",
            agrees ? fmt::format("{}", *table_.q0) : fmt::format("{:.6e}", first_p), name_ + ": the first p");
    result_.settings.grid.preset = Preset::updfevolv;
    if (labels_of_preset(table_, result_.settings.evolution.q0)) return;
    if (!result_.settings.evolution.scheme->has_fortran_bins)
      reject("{}: its header is one that ccfm writes, but its labels are not", name_);
    result_.settings.grid = grid_of_labels(table_);
    remark("its labels are not those of uPDFevolv; each is taken as the lower edge of a bin");
  }

  void collect_species() {
    if (table_.columns.empty()) reject("{}: every value in the grid is zero", name_);
    auto& start = result_.settings.start;
    start.partons.clear();
    for (const auto& [parton, column] : table_.columns) {
      std::vector<double> values(result_.axes.bins());
      for (std::size_t row = 0; row < text_grid::kRows; ++row) {
        if (const auto bin = text_grid::bin_of(result_.axes, row))
          values[*bin] = column[row] / physical_factor(factor_of_, parton);
      }
      Species& species = result_.species.emplace_back(blank_species(parton, result_.axes, false));
      const bool points = !result_.settings.evolution.scheme->has_fortran_bins;
      (points ? species.points : species.value) = std::move(values);
      if (points) average_points(result_, species);
      const bool kernel = looks_like_kernel(result_.axes, species);
      if (is_valence(parton)) start.valence_form = kernel ? ValenceForm::kernel : ValenceForm::collinear;
      if (!is_valence(parton) && !start.form) start.form = named<StartForm>(kernel ? "kernel" : "standard");
      if (parton != Parton::sea || start.partons.empty()) start.partons.push_back(parton);
    }
  }

  text_grid::Table table_;
  const std::string& name_;
  const Scheme* factor_of_{};  ///< The values have the physical_factor of this scheme.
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
  return TextGridReader(text_grid::parse_table(text, name), name).read();
}

}  // namespace ccfm
