#include "drell_yan/spectrum.hpp"

#include <complex>

#include "drell_yan/kt_nodes.hpp"
#include "drell_yan/phase_space.hpp"
#include "physics/electroweak.hpp"
#include "util/flush_to_zero.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kErrorOfRules = 5e-4;  // Relative, of all the integrals together.
constexpr int kBeamSpecies = 2 * kBeamFlavours;

/// The PDG id of each column of a beam's densities.
constexpr int id_of_column(int column) {
  return column < kBeamFlavours ? column + 1 : kBeamFlavours - 1 - column;
}

/// dsigma/(dM dy) in pb/GeV for x f = 1 in both beams, for each column.
Eigen::VectorXd annihilation(double mass) {
  const double m2 = mass * mass;
  const std::complex<double> chi = kZOverPhoton * m2 / std::complex(m2 - kZMass * kZMass, kZMass * kZWidth);
  Eigen::VectorXd factors(kBeamSpecies);
  for (int column = 0; column < kBeamSpecies; ++column) {
    const Fermion quark = quark_of(std::abs(id_of_column(column)));
    factors[column] = quark.charge * quark.charge -
                      2 * quark.charge * quark.vector() * kElectron.vector() * chi.real() +
                      quark.z_strength() * kElectron.z_strength() * std::norm(chi);
  }
  return kPicobarnGeV2 * 8 * std::numbers::pi * kAlphaAtZ * kAlphaAtZ / (9 * mass * m2) * factors;
}

}  // namespace

// The convolution is taken at the nodes in kt², for each mass and rapidity. Every qT in a bin then has its
// own sum of those, with its acceptance, so that a wider start is one more convolution at the very end.
class QtSpectrum::Sums {
 public:
  Sums(const Beam& beam, const PairSelection& pairs, std::vector<Range> bins, const Options& options)
      : pairs_(pairs),
        bins_(std::move(bins)),
        nodes_({std::max(beam.domain().low().kt2, 1e-8),
                std::min(beam.domain().high().kt2,
                         std::pow(std::max({6 * pairs.mass[1], 3 * qt_max(), 50.0}), 2))}) {
    for (std::size_t bin = 0; bin < bins_.size(); ++bin) {
      const double width = bins_[bin].high - bins_[bin].low;
      for (const auto [qt, weight] :
           panel_rule(bins_[bin], [](double low) { return std::max(0.5, 0.6 * low); }))
        points_.push_back({bin, qt, 2 * qt * weight / width});
    }
    if (options.widening > 0) {
      for (const QtPoint& point : points_) widenings_.push_back(nodes_.sum_of_two(point.qt * point.qt));
    }
    tabulate_convolutions(options);
    const std::vector<WeightedPlace> masses = mass_rule(pairs_);
    std::vector<Eigen::MatrixXd> parts(masses.size());
    std::vector<std::vector<PairPlace>> places(masses.size());
    parallel_for(masses.size(), options.threads, [&](std::size_t i, std::size_t /*worker*/) {
      parts[i] = sums_at(beam, masses[i], places[i]);
    });
    sums_.setZero(nodes_.size(), std::ssize(points_));
    for (const Eigen::MatrixXd& part : parts) sums_ += part;
    errors_.resize(bins_.size());
    if (options.with_errors) find_errors(beam, places, options);
  }

  [[nodiscard]] Eigen::VectorXd values(double widening) const {
    return binned(sums_.cwiseProduct(readings(widening)).colwise().sum());
  }

  [[nodiscard]] const std::vector<Errors>& errors() const { return errors_; }

 private:
  struct QtPoint {
    std::size_t bin;
    double qt;
    double weight;  ///< In its bin's average, of the density per qT².
  };

  /// A mass and a rapidity.
  struct PairPlace {
    double mass, rapidity;
    double share;  ///< Of the cross section, up to a factor.
  };

  [[nodiscard]] double qt_max() const { return std::ranges::max(bins_, {}, &Range::high).high; }

  void tabulate_convolutions(const Options& options) {
    // Interpolation reaches three nodes further, and a wide start much further.
    const double highest = options.widening > 0 ? std::pow(qt_max() + 50, 2) : 3 * qt_max() * qt_max();
    const Eigen::Index used =
        std::min(std::max<Eigen::Index>((nodes_.kt2().array() < highest).count(), 8), nodes_.size());
    convolutions_.resize(nodes_.size() * nodes_.size(), used);
    parallel_for(used, options.threads, [&](std::size_t i, std::size_t /*worker*/) {
      const auto node = static_cast<Eigen::Index>(i);
      convolutions_.col(node) = nodes_.kt2()[node] * nodes_.sum_of_two(nodes_.kt2()[node]).reshaped();
    });
  }

  /// [node][point]: how each qT is read off a distribution at the nodes.
  [[nodiscard]] Eigen::MatrixXd readings(double widening) const {
    Eigen::MatrixXd weights(nodes_.size(), std::ssize(points_));
    for (Eigen::Index i = 0; i < weights.cols(); ++i) {
      weights.col(i) = widening > 0 ? widenings_.at(i) * nodes_.gaussian(2 * widening)
                                    : nodes_.at(points_[i].qt * points_[i].qt);
    }
    return weights;
  }

  [[nodiscard]] Eigen::VectorXd binned(const Eigen::RowVectorXd& at_points) const {
    Eigen::VectorXd averages = Eigen::VectorXd::Zero(std::ssize(bins_));
    for (Eigen::Index i = 0; i < at_points.size(); ++i)
      averages[static_cast<Eigen::Index>(points_[i].bin)] += points_[i].weight * at_points[i];
    return averages;
  }

  /// Calls visit(node, column, evaluator, point) for a beam. The second one's column holds what annihilates
  /// the first one's.
  template <class Visitor>
  void for_each_density(const Beam& beam, const PairPlace& pair, bool second, const Visitor& visit) const {
    Point point{pair.mass / pairs_.sqrt_s * std::exp(second ? -pair.rapidity : pair.rapidity), 0, pair.mass};
    if (point.x > beam.domain().high().x) return;
    const int sign = second && pairs_.beams == Beams::pp ? -1 : 1;
    for (Eigen::Index node = 0; node < nodes_.size(); ++node) {
      point.kt2 = nodes_.kt2()[node];
      beam.domain().admit(point, Outside::clamp);
      for (int column = 0; column < kBeamSpecies; ++column)
        visit(node, column, beam[sign * id_of_column(column)], point);
    }
  }

  /// [node][column]
  [[nodiscard]] Eigen::MatrixXd densities(const Beam& beam, const PairPlace& pair, bool second) const {
    Eigen::MatrixXd values = Eigen::MatrixXd::Zero(nodes_.size(), kBeamSpecies);
    for_each_density(beam, pair, second,
                     [&](Eigen::Index node, int column, const Evaluator& own, const Point& at) {
                       values(node, column) = at.kt2 * own.value(at);
                     });
    return values;
  }

  [[nodiscard]] Eigen::RowVectorXd acceptances(const PairPlace& pair) const {
    Eigen::RowVectorXd shares(points_.size());
    for (Eigen::Index i = 0; i < shares.size(); ++i)
      shares[i] = acceptance(pairs_, pair.mass, pair.rapidity, points_[i].qt);
    return shares;
  }

  /// The part of sums_ that one mass gives.
  [[nodiscard]] Eigen::MatrixXd sums_at(const Beam& beam, const WeightedPlace& mass,
                                        std::vector<PairPlace>& places) const {
    [[maybe_unused]] const FlushToZero flush;
    const auto rapidities = panel_rule(rapidities_at(pairs_, mass.place), [](double /*low*/) { return 0.5; });
    const Eigen::VectorXd factors = mass.weight * annihilation(mass.place);
    Eigen::MatrixXd products(convolutions_.rows(), std::ssize(rapidities));
    Eigen::MatrixXd accepted(std::ssize(rapidities), std::ssize(points_));
    for (Eigen::Index i = 0; i < products.cols(); ++i) {
      PairPlace& pair = places.emplace_back(PairPlace{mass.place, rapidities[i].place, 0});
      const Eigen::MatrixXd product =
          densities(beam, pair, false) * factors.asDiagonal() * densities(beam, pair, true).transpose();
      products.col(i) = product.reshaped();
      accepted.row(i) = rapidities[i].weight * acceptances(pair);
      pair.share = std::abs(product.sum()) * accepted.row(i).mean();
    }
    Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(nodes_.size(), std::ssize(points_));
    sums.topRows(convolutions_.cols()) = convolutions_.transpose() * products * accepted;
    return sums;
  }

  /// Errors vary slowly with the mass and the rapidity, so one place stands for all that lie near it.
  [[nodiscard]] static std::vector<PairPlace> merged(const std::vector<std::vector<PairPlace>>& places) {
    std::map<std::array<long, 2>, PairPlace> cells;
    std::vector<PairPlace> all;
    for (const auto& own : places) all.insert(all.end(), own.begin(), own.end());
    for (const PairPlace& one : all) {
      PairPlace& cell = cells[{std::lround(std::log(one.mass / kZMass) / 0.3),
                               std::lround(std::floor(one.rapidity / 0.4))}];
      cell = {cell.mass + one.share * one.mass, cell.rapidity + one.share * one.rapidity,
              cell.share + one.share};
    }
    double largest = 0;
    for (const auto& [key, cell] : cells) largest = std::max(largest, cell.share);
    std::vector<PairPlace> list;
    for (const auto& [key, cell] : cells) {
      if (cell.share > 0.02 * largest)
        list.push_back({cell.mass / cell.share, cell.rapidity / cell.share, cell.share});
    }
    return list;
  }

  /// [bin][the value, the error of the interpolation, and the deviation of each batch]
  [[nodiscard]] Eigen::MatrixXd errors_at(const Beam& beam, const PairPlace& pair,
                                          const Eigen::MatrixXd& reading) const {
    [[maybe_unused]] const FlushToZero flush;
    const Eigen::VectorXd factors = annihilation(pair.mass);
    const std::array sides = {densities(beam, pair, false), densities(beam, pair, true)};
    // [node and column][as the result]
    std::array<Eigen::MatrixXd, 2> changes;
    for (const bool second : {false, true}) {
      Eigen::MatrixXd& own = changes.at(second ? 1 : 0).setZero(sides[0].size(), 2 + kBatches);
      own.col(0) = sides.at(second ? 1 : 0).reshaped() / 2;
      for_each_density(
          beam, pair, second, [&](Eigen::Index node, int column, const Evaluator& one, const Point& at) {
            const Errors errors = one.weighted_errors(at);
            auto row = own.row(column * nodes_.size() + node);
            row[1] = errors.interpolation;
            row.tail(kBatches) = Eigen::Map<const Eigen::RowVectorXd>(errors.deviations.data(), kBatches);
          });
    }
    const Eigen::RowVectorXd accepted = acceptances(pair);
    Eigen::MatrixXd weights = Eigen::MatrixXd::Zero(convolutions_.cols(), std::ssize(bins_));
    for (Eigen::Index i = 0; i < accepted.size(); ++i) {
      weights.col(static_cast<Eigen::Index>(points_[i].bin)) +=
          points_[i].weight * accepted[i] * reading.col(i).head(weights.rows());
    }
    Eigen::MatrixXd all = Eigen::MatrixXd::Zero(std::ssize(bins_), 2 + kBatches);
    for (Eigen::Index bin = 0; bin < all.rows(); ++bin) {
      const Eigen::MatrixXd form = (convolutions_ * weights.col(bin)).reshaped(nodes_.size(), nodes_.size());
      for (const std::size_t side : {0, 1}) {
        const Eigen::MatrixXd slopes = form * sides.at(1 - side) * factors.asDiagonal();
        all.row(bin) += slopes.reshaped().transpose() * changes.at(side);
      }
    }
    const double whole = (sides[0] * factors.asDiagonal() * sides[1].transpose()).sum() * accepted.mean();
    return whole != 0 ? (pair.share / std::abs(whole) * all).eval() : all.setZero();
  }

  void find_errors(const Beam& beam, const std::vector<std::vector<PairPlace>>& places,
                   const Options& options) {
    const std::vector<PairPlace> few = merged(places);
    const Eigen::MatrixXd reading = readings(options.widening);
    std::vector<Eigen::MatrixXd> parts(few.size());
    parallel_for(few.size(), options.threads,
                 [&](std::size_t i, std::size_t /*worker*/) { parts[i] = errors_at(beam, few[i], reading); });
    Eigen::MatrixXd all = Eigen::MatrixXd::Zero(std::ssize(bins_), 2 + kBatches);
    for (const Eigen::MatrixXd& part : parts) all += part;
    for (Eigen::Index bin = 0; bin < all.rows(); ++bin) {
      if (all(bin, 0) == 0) continue;
      errors_[bin].interpolation = std::hypot(all(bin, 1) / all(bin, 0), kErrorOfRules);
      Eigen::Map<Eigen::RowVectorXd>(errors_[bin].deviations.data(), kBatches) =
          all.row(bin).tail(kBatches) / all(bin, 0);
    }
  }

  PairSelection pairs_;
  std::vector<Range> bins_;
  KtNodes nodes_;
  std::vector<QtPoint> points_;
  std::vector<Eigen::MatrixXd> widenings_;  ///< For each point.
  Eigen::MatrixXd convolutions_;            ///< [pair of nodes][node of their sum]
  Eigen::MatrixXd sums_;                    ///< [node][point]
  std::vector<Errors> errors_;
};

std::vector<Range> qt_bins(std::span<const double> edges) {
  if (edges.size() < 2 || edges.size() > kMaxAxisLength)
    reject("the bins in qT need from 2 to {} edges, and there are {}", kMaxAxisLength, edges.size());
  std::vector<Range> bins;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (!(edges[i - 1] >= 0 && edges[i] > edges[i - 1] && edges[i] <= 1e7))
      reject("the edges in qT must rise, from 0 or more to at most 1e7 GeV; {} follows {}", edges[i],
             edges[i - 1]);
    bins.push_back({edges[i - 1], edges[i]});
  }
  return bins;
}

// The pairs of a range that holds the Z are mostly at its peak, and otherwise at the range's lower end.
void warn_of_hard_jets(const PairSelection& pairs, const std::vector<Range>& bins, const Warn& warn) {
  const bool on_peak = pairs.mass[0] > kZMass / 3 && pairs.mass[0] < kZMass && pairs.mass[1] > kZMass;
  const double limit = (on_peak ? kZMass : pairs.mass[0]) / 4;
  if (std::ranges::any_of(bins, [&](const Range& bin) { return bin.high > limit; }))
    warn(
        fmt::format("above qT = M/4 = {:.3g} GeV the spectrum is unreliable, and mostly too low, as this "
                    "order has no hard jets",
                    limit));
}

QtSpectrum::QtSpectrum(const Beam& beam, const PairSelection& pairs, std::vector<Range> bins,
                       const Options& options) {
  if (const std::string problem = problem_of(pairs); !problem.empty()) reject("{}", problem);
  beam.check_covers(pairs, std::ranges::max(bins, {}, &Range::high).high);
  sums_ = std::make_shared<const Sums>(beam, pairs, std::move(bins), options);
}

std::vector<double> QtSpectrum::values(double widening) const {
  const Eigen::VectorXd values = sums_->values(widening);
  return {values.begin(), values.end()};
}

const std::vector<Errors>& QtSpectrum::errors() const { return sums_->errors(); }

std::vector<Estimate> QtSpectrum::estimates() const {
  std::vector<Estimate> estimates;
  for (const double value : values())
    estimates.push_back({value, std::abs(value) * errors()[estimates.size()].total()});
  return estimates;
}

Range masses_of(std::span<const PairSelection> selections) {
  if (selections.empty()) reject("a spectrum needs a selection of pairs");
  Range masses{HUGE_VAL, 0};
  for (const PairSelection& pairs : selections) {
    if (const std::string problem = problem_of(pairs); !problem.empty()) reject("{}", problem);
    masses = {std::min(masses.low, pairs.mass[0]),
              std::max(masses.high, std::min(pairs.mass[1], pairs.sqrt_s))};
  }
  return masses;
}

std::vector<Estimate> spectra_of(const ResultData& result, std::span<const PairSelection> selections,
                                 const std::vector<Range>& bins, bool with_errors) {
  const Beam beam(result, masses_of(selections), usable_cores());
  std::vector<Estimate> all;
  for (const PairSelection& pairs : selections)
    std::ranges::copy(QtSpectrum(beam, pairs, bins, {usable_cores(), with_errors}).estimates(),
                      std::back_inserter(all));
  return all;
}

}  // namespace ccfm
