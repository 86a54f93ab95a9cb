#include "density/fold.hpp"

#include <map>

#include "results/flavour_fold.hpp"
#include "results/fold_weights.hpp"
#include "results/inner_bins.hpp"
#include "results/known_faults.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"
#include "util/upper_integral.hpp"

namespace ccfm {
namespace {

UpperIntegral upper_integral(const KernelMoments& kernel, const XFunction& input, int power) {
  const double x_min = kernel.axes.x_edges.front();
  return {UpperIntegral::samples_of([&](double x) { return checked_input(input, x); }, x_min), x_min, power};
}

void check_start_fits(const ResultData& kernel, const StartSettings& start, Parton parton) {
  const Form form = start.form_of(parton);
  if (form == Form::saturation || form == Form::table)
    reject("the {} form cannot be folded, since its x and kt do not factorise; evolve it directly",
           name_of(form));
  if (form == Form::kernel) {
    reject("[start] gives no distribution to fold the {} with; set {}", name_of(parton),
           is_valence(parton) ? R"(form = "collinear")" : R"(form = "standard" and A = [A1, ..., A6])");
  }
  const auto& own = kernel.settings.start;
  if (!is_valence(parton) && (own.has(Parton::gluon) != start.has(Parton::gluon) ||
                              own.has(Parton::sea) != start.has(Parton::sea))) {
    reject("start.parton differs from the kernel's, which starts from the {}", name_of(own.partons.front()));
  }
}

}  // namespace

Normalisation normalisation_of(const KernelMoments& kernel, const XFunction& input,
                               std::optional<double> valence) {
  Normalisation result{std::vector<PerBatch>(kernel.axes.np()), kernel.factor};
  if (!kernel.normalise) {
    for (std::size_t ip = 0; ip < kernel.axes.np(); ++ip) {
      for (std::size_t batch = 0; batch < kBatches; ++batch)
        result.parts[ip][batch] = kernel.chains[batch] / (kernel.scales[ip] * total_of(kernel.chains));
    }
    return result;
  }
  const UpperIntegral carried = upper_integral(kernel, input, kernel.valence() ? 0 : 1);
  const double ln_x_min = std::log(kernel.axes.x_edges.front());
  const auto lines = term_weights(kernel.ln_x_edges, [&](double ln_xi) {
    return (kernel.valence() ? 1 : std::exp(ln_xi)) * carried(ln_x_min - ln_xi);
  });
  result.target *=
      kernel.valence() ? valence.value_or(valence_number(kernel.species.front().parton)) : carried(ln_x_min);
  const double* sums = kernel.slice_sums.data();
  for (PerBatch& parts : result.parts) {
    for (const TermWeights& line : lines) {
      for (std::size_t batch = 0; batch < kBatches; ++batch)
        parts[batch] += line.a * sums[batch] + line.b * sums[kBatches + batch];
      sums += std::size_t{2} * kBatches;
    }
  }
  return result;
}

std::vector<Species> fold(const KernelMoments& kernel, const XFunction& input,
                          std::optional<double> valence) {
  const Axes& axes = kernel.axes;
  const UpperIntegral number = upper_integral(kernel, input, 0);
  const Normalisation normalisation = normalisation_of(kernel, input, valence);
  std::vector<Divisor> divisors;
  divisors.reserve(axes.np());
  for (const PerBatch& parts : normalisation.parts)
    divisors.emplace_back(parts, normalisation.target, kernel.chains);
  const BinFiller filler(axes, kernel.outer, std::move(divisors));
  std::vector<FoldWeights> responses;
  responses.reserve(axes.nx());
  for (std::size_t ix = 0; ix < axes.nx(); ++ix)
    responses.emplace_back(kernel.ln_x_edges, number, std::log(axes.x_edges[ix]),
                           std::log(axes.x_edges[ix + 1]));

  const bool with_errors = kernel.chains[1] > 0;
  std::vector<Species> folded;
  for (const auto& source : kernel.species) {
    Species& species = folded.emplace_back(filler.blank(source.parton, with_errors));
    std::vector<PerBatch> parts;
    for (std::size_t i = 0; i < axes.np() * kernel.outer.rows(); ++i) {
      const std::size_t ip = i / kernel.outer.rows();
      const std::size_t row = i % kernel.outer.rows();
      const auto rows =
          std::span(source.rows).subspan(ip * axes.rows() + filler.first_part(row), filler.parts(row));
      if (std::all_of(rows.begin(), rows.end(), [](const auto& one) { return one.sums.empty(); })) continue;
      for (std::size_t ix = 0; ix < axes.nx(); ++ix) {
        parts.assign(rows.size(), {});
        for (std::size_t part = 0; part < rows.size(); ++part) {
          if (!rows[part].sums.empty())
            add_fold(responses[ix], rows[part].first, rows[part].sums.data(), parts[part]);
          // Where the density ends, the lines of a response can give a little less than zero.
          if (!kernel.has_negative_sums && total_of(parts[part]) < 0) parts[part] = {};
        }
        filler.fill(species, ip, row, ix, parts);
      }
    }
    if (!with_errors) std::fill(species.error.begin(), species.error.end(), 0.0);
  }
  return folded;
}

ResultData folded_header(const ResultData& kernel) {
  ResultData header{kernel, {}};
  header.provenance = Provenance::folded;
  header.target = 0;
  header.input.reset();
  header.program_version = version_after(kernel);
  header.warnings.clear();
  return header;
}

ResultData fold_set(const ResultData& kernels, const StartSettings& start, bool with_deviations,
                    std::size_t threads) {
  if (kernels.set) reject("a TMDlib set has no kernels, so it cannot be folded");
  if (!kernels.settings.evolution.pb()) reject(R"(a fold with a whole set needs a result of scheme = "pb")");
  if (!kernels.has_sums() || kernels.chains() == 0)
    reject("this result is itself a fold, and has no kernels; fold the result of evolve or merge");
  if (!start.by_flavour)
    reject(R"(the kernels of scheme = "pb" are folded with a collinear set; give pdf in [start])");
  ResultData result = folded_header(kernels);
  result.settings.start = start;
  result.settings.start.form = Form::collinear;
  const FlavourInput input =
      load_flavours(result.settings, [&](const std::string& warning) { result.warnings.push_back(warning); });
  result.species = fold_flavours(kernels, &input, start.factor, with_deviations, threads);
  result.settings.start.factor *= kernels.settings.start.factor;
  return result;
}

ResultData fold(const ResultData& kernel, const StartSettings& start) {
  if (kernel.settings.evolution.pb()) return fold_set(kernel, start, true, usable_cores());
  Settings settings = kernel.settings;
  settings.start = start;
  ResultData result = folded_header(kernel);
  std::map<Parton, Species> species;
  for (const auto& cascade : cascade_species(settings)) {
    const Parton parton = cascade.front();
    // A steering file lists the valence quarks with every gluon, whether or not the kernel has them.
    if (is_valence(parton) && !start.valence_only() &&
        (kernel.find(parton) == nullptr || !kernel.is_kernel(parton))) {
      std::erase(settings.start.partons, parton);
      continue;
    }
    const KernelMoments moments = kernel_moments(kernel, parton);
    check_start_fits(kernel, start, parton);
    const Cascade input = make_cascade(settings, cascade);
    if (!input.warning.empty()) result.warnings.push_back(input.warning);
    const double factor = is_valence(parton) ? 1 : start.factor;
    for (Species& one : fold(
             moments, [&](double x) { return factor * input.x_density(x); }, input.conserved))
      species[one.parton] = std::move(one);
  }
  for (const Species& one : kernel.species) {
    if (!is_valence(one.parton) || kernel.is_kernel(one.parton)) continue;
    species[one.parton] = {one, one.parton, one.inner};
    if (!settings.start.has(one.parton)) settings.start.partons.push_back(one.parton);
    settings.start.pdf = kernel.settings.start.pdf;
    settings.start.valence_form.reset();
  }
  std::sort(settings.start.partons.begin(), settings.start.partons.end());
  settings.start.factor *= kernel.settings.start.factor;
  for (auto& [parton, one] : species) result.species.push_back(std::move(one));
  result.settings = std::move(settings);
  return result;
}

}  // namespace ccfm
