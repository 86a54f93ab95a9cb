#include "formats/tmdlib.hpp"

#include <yaml-cpp/yaml.h>

#include "config/names.hpp"
#include "density/evaluator.hpp"
#include "physics/coupling.hpp"
#include "util/build_info.hpp"
#include "util/samples.hpp"

namespace ccfm {
namespace {

constexpr int kGluonColumn = 6;  // Of the 14: antiquarks from top to down, the gluon, quarks, the photon.

/// Readers interpolate linearly, so the nodes are finer than the bins. They reject a label that is exactly 0.
struct Labels {
  std::vector<double> ln_x, ln_kt2, ln_p;

  explicit Labels(const Axes& axes) {
    // Version 1 of PDFxTMD needs as many nodes in x as in kt².
    const std::size_t count = std::clamp<std::size_t>(2 * std::max(axes.nx(), axes.nkt()) + 1, 121, 201);
    // Even in ln x + 12 x, since densities fall fastest at large x.
    const auto crowded = Samples::of([](double value) { return value + 12 * std::exp(value); },
                                     std::log(axes.x_edges.front()), std::log(axes.x_edges.back()), 4096);
    for (std::size_t i = 0; i < count; ++i) {
      const double share = static_cast<double>(i) / static_cast<double>(count - 1);
      ln_x.push_back(
          off_zero(crowded.inverse(std::lerp(crowded.values.front(), crowded.values.back(), share)), i));
    }

    ln_kt2 = spread(axes.kt2_edges, count);
    ln_p = spread(axes.p, std::clamp<std::size_t>(axes.np(), 30, 100));
  }

 private:
  static double off_zero(double label, std::size_t index) {
    return std::abs(label) < 1e-6 ? (index == 0 ? 1e-6 : -1e-6) : label;
  }

  static std::vector<double> spread(const std::vector<double>& edges, std::size_t count) {
    std::vector<double> labels;
    for (std::size_t i = 0; i < count; ++i) {
      const double position = static_cast<double>(i * (edges.size() - 1)) / static_cast<double>(count - 1);
      const std::size_t below = std::min(static_cast<std::size_t>(position), edges.size() - 2);
      const double label = std::lerp(std::log(edges[below]), std::log(edges[below + 1]),
                                     position - static_cast<double>(below));
      labels.push_back(off_zero(label, i));
    }
    return labels;
  }
};

std::string info_text(const ResultData& result, const Labels& labels, const std::string& description) {
  const auto& evolution = result.settings.evolution;
  const Coupling coupling(evolution);
  std::vector<double> scales;
  std::vector<double> couplings;
  for (const double ln_p : labels.ln_p) {
    scales.push_back(std::exp(ln_p));
    couplings.push_back(coupling.alpha_s(scales.back()));
  }
  YAML::Emitter out;
  out.SetDoublePrecision(10);
  const auto put = [&](const char* key, const auto& value) {
    out << YAML::Key << key << YAML::Value << value;
  };
  out.SetSeqFormat(YAML::Flow);
  out << YAML::BeginMap << YAML::Key << "SetDesc" << YAML::Value << YAML::DoubleQuoted
      << (description.empty() ? fmt::format("CCFM evolution in the {} scheme, by ccfm {}",
                                            name_of(evolution.scheme), kVersion)
                              : description);
  put("Format", "allflavorUpdf");
  put("TMDScheme", "PB TMD");
  put("OrderQCD", 0);
  put("NumMembers", 1);
  put("Particle", result.settings.start.hadron == Hadron::proton ? 2212 : -2212);
  put("Flavors", std::vector{-6, -5, -4, -3, -2, -1, 1, 2, 3, 4, 5, 6, 21});
  // YAML 1.1 needs the point.
  const auto put_real = [&](const char* key, double value) { put(key, fmt::format("{:.9e}", value)); };
  put_real("XMin", std::exp(labels.ln_x.front()));
  put_real("XMax", std::exp(labels.ln_x.back()));
  put_real("QMin", scales.front());
  put_real("QMax", scales.back());
  put_real("KtMin", std::exp(labels.ln_kt2.front() / 2));
  put_real("KtMax", std::exp(labels.ln_kt2.back() / 2));
  put("MZ", kZMass);
  put("AlphaS_MZ", coupling.alpha_s(kZMass));
  put("AlphaS_OrderQCD", evolution.coupling_loops - 1);
  put("AlphaS_Type", "ipol");
  put("AlphaS_Qs", scales);
  put("AlphaS_Vals", couplings);
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

/// The sea is shared equally among its quarks and antiquarks.
void add_to_flavours(const Settings& settings, Parton parton, double value,
                     std::array<double, 14>& flavours) {
  if (parton == Parton::gluon) flavours[kGluonColumn] = value;
  for (int flavour = 1; parton == Parton::sea && flavour <= settings.evolution.sea_flavours; ++flavour) {
    for (const int sign : {-1, 1})
      flavours[kGluonColumn + sign * flavour] += value / (2 * settings.evolution.sea_flavours);
  }
  if (is_valence(parton))
    flavours[kGluonColumn + (settings.start.hadron == Hadron::proton ? 1 : -1) *
                                (parton == Parton::u_valence ? 2 : 1)] += value;
}

std::string data_text(const ResultData& result, const Labels& labels) {
  std::vector<Evaluator> evaluators;
  evaluators.reserve(result.species.size());
  for (const Species& species : result.species) evaluators.emplace_back(result, species.parton);
  std::string text =
      "PdfType: central\nFormat: allflavorUpdf\n---\nln(x) ln(kt2) ln(p) tbar bbar cbar sbar ubar dbar g d u "
      "s c b t photon\n";
  for (const double ln_kt2 : labels.ln_kt2) {
    for (const double ln_x : labels.ln_x) {
      for (const double ln_p : labels.ln_p) {
        const Point point{std::exp(ln_x), std::exp(ln_kt2), std::exp(ln_p)};
        std::array<double, 14> flavours{};
        for (std::size_t i = 0; i < evaluators.size(); ++i) {
          add_to_flavours(result.settings, result.species[i].parton,
                          point.kt2 * evaluators[i].value(point, Outside::clamp), flavours);
        }
        text += fmt::format("{:.7f} {:.7f} {:.7f}", ln_x, ln_kt2, ln_p);
        for (const double value : flavours) text += value < 1e-99 ? " 0" : fmt::format(" {:.6e}", value);
        text += '\n';
      }
    }
  }
  return text;
}

}  // namespace

void write_tmdlib_set(const ResultData& result, const Path& directory, const std::string& description) {
  if (result.axes.np() < 2) reject("a TMDlib set needs a grid with at least two values of p");
  std::error_code error;
  std::filesystem::create_directory(directory, error);
  const Path set = error ? directory : std::filesystem::canonical(directory, error);
  if (error) fail(ErrorKind::io, "cannot make the directory {}: {}", directory.string(), error.message());
  const std::string name = set.filename().string();
  check_writable(set / (name + ".info"));
  const Labels labels(result.axes);
  write_file(set / (name + "_0000.dat"), data_text(result, labels));
  write_file(set / (name + ".info"), info_text(result, labels, description));
}

}  // namespace ccfm
