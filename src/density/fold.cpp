#include "density/fold.hpp"

#include <map>

#include "results/inner_bins.hpp"
#include "results/known_faults.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

/// The integral of x^power xA0(x) over ln x, from a given ln x up to 0.
class UpperIntegral {
 public:
  static constexpr std::size_t kIntervals = 2048;

  /// `samples` are xA0 at the 2 kIntervals + 1 points of `root`.
  UpperIntegral(const std::vector<double>& samples, double step, int power) : step_(step) {
    const auto integrand = [&](std::size_t i) {
      return 2 * root(i, step) * std::exp(-power * std::pow(root(i, step), 2)) * samples[i];
    };
    nodes_.push_back({0, 0});
    for (std::size_t i = 2; i < samples.size(); i += 2) {
      const double slope = step * integrand(i);
      nodes_.push_back(
          {nodes_.back().sum + (nodes_.back().slope + 4 * step * integrand(i - 1) + slope) / 6, slope});
    }
  }

  /// The variable is sqrt(-ln x), in which a power of 1 - x is smooth.
  static double root(std::size_t half_steps, double step) {
    return step * static_cast<double>(half_steps) / 2;
  }

  double operator()(double ln_x) const {
    const double position = std::min(std::sqrt(std::max(-ln_x, 0.0)) / step_, kIntervals - 1e-9);
    const auto i = static_cast<std::size_t>(position);
    const double t = position - static_cast<double>(i);
    const double rise = nodes_[i + 1].sum - nodes_[i].sum;
    return nodes_[i].sum +
           t * (t * (3 - 2 * t) * rise + (1 - t) * ((1 - t) * nodes_[i].slope - t * nodes_[i + 1].slope));
  }

 private:
  struct Node {
    double sum, slope;
  };
  double step_;
  std::vector<Node> nodes_;
};

/// What each term of the kernel adds to one x bin of the result, relative to `scale`.
struct Response {
  std::size_t first = 0;  ///< Terms before this lie below the bin.
  double scale = 0;
  std::vector<float> weights;
};

Response response_of(const KernelMoments& kernel, const UpperIntegral& number, std::size_t ix) {
  const double low = std::log(kernel.axes.x_edges[ix]);
  const double high = std::log(kernel.axes.x_edges[ix + 1]);
  const auto lines =
      fit_lines(kernel.ln_x_edges, [&](double ln_xi) { return number(low - ln_xi) - number(high - ln_xi); });
  Response response;
  for (const Line& line : lines)
    response.scale = std::max({response.scale, std::abs(line.a), std::abs(line.b)});
  for (const Line& line : lines) {
    for (const double weight : {line.a, line.b}) {
      response.weights.push_back(
          std::abs(weight) > 1e-18 * response.scale ? static_cast<float>(weight / response.scale) : 0);
    }
  }
  while (response.first < kernel.terms() && response.weights[response.first] == 0) ++response.first;
  return response;
}

PerBatch apply(const Response& response, const KernelMoments::Row& row) {
  std::array<float, kBatches> sums{};
  for (std::size_t term = std::max(response.first, row.first); term < response.weights.size(); ++term) {
    const float* batches = &row.sums[(term - row.first) * kBatches];
    for (std::size_t batch = 0; batch < kBatches; ++batch)
      sums[batch] += response.weights[term] * batches[batch];
  }
  PerBatch result{};
  for (std::size_t batch = 0; batch < kBatches; ++batch) result[batch] = response.scale * sums[batch];
  return result;
}

UpperIntegral upper_integral(const KernelMoments& kernel, const XFunction& input, int power) {
  const double step = std::sqrt(-std::log(kernel.axes.x_edges.front())) / UpperIntegral::kIntervals;
  std::vector<double> samples = {0};  // The sample at x = 1 has no weight, so the input may diverge there.
  for (std::size_t i = 1; i <= 2 * UpperIntegral::kIntervals; ++i)
    samples.push_back(checked_input(input, std::exp(-std::pow(UpperIntegral::root(i, step), 2))));
  return {samples, step, power};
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
  const auto lines = fit_lines(kernel.ln_x_edges, [&](double ln_xi) {
    return (kernel.valence() ? 1 : std::exp(ln_xi)) * carried(ln_x_min - ln_xi);
  });
  result.target *=
      kernel.valence() ? valence.value_or(valence_number(kernel.species.front().parton)) : carried(ln_x_min);
  const double* sums = kernel.slice_sums.data();
  for (PerBatch& parts : result.parts) {
    for (const Line& line : lines) {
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
  std::vector<Response> responses;
  responses.reserve(axes.nx());
  for (std::size_t ix = 0; ix < axes.nx(); ++ix) responses.push_back(response_of(kernel, number, ix));

  const bool with_errors = kernel.chains[1] > 0;
  std::vector<Species> folded;
  for (const auto& source : kernel.species) {
    Species fine = blank_species(source.parton, axes, with_errors || axes.nkt() > kernel.outer.nkt());
    for (std::size_t i = 0; i < source.rows.size(); ++i) {
      const std::size_t ip = i / kernel.axes.rows();
      for (std::size_t ix = 0; ix < axes.nx() && !source.rows[i].sums.empty(); ++ix) {
        const PerBatch sums = apply(responses[ix], source.rows[i]);
        // Where the density ends, the lines of a response can give a little less than zero.
        if (kernel.has_negative_sums || total_of(sums) > 0)
          divisors[ip].fill(fine, axes, ip, i % kernel.axes.rows(), ix, sums);
      }
    }
    Species& species = folded.emplace_back(pooled(std::move(fine), axes, kernel.outer, with_errors));
    if (!with_errors) std::fill(species.error.begin(), species.error.end(), 0.0);
  }
  return folded;
}

ResultData folded_header(const ResultData& kernel) {
  ResultData header{kernel, {}};
  header.provenance = Provenance::folded;
  header.target = 0;
  header.program_version = version_after(kernel);
  header.warnings.clear();
  return header;
}

ResultData fold(const ResultData& kernel, const StartSettings& start) {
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
    species[one.parton] = {one.parton, one.value, one.error,       one.beyond,          one.deviations,
                           {},         {},        one.inner_value, one.inner_deviations};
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
