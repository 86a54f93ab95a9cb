// The pb scheme's structure functions, in a fit. They are linear in the start, so one solution for each node
// in x serves every start.
#include "collinear/solution.hpp"
#include "collinear/solver.hpp"
#include "dis/coefficients.hpp"
#include "dis/observable.hpp"
#include "observables/dis_data.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

constexpr double kFitSpacing = 0.14;
constexpr Eigen::Index kNodesAtOnce = 32;

struct DisTarget {
  Observable observable;
  Process process;
  DisPoint point;
};

/// For each component of the start, [point][node]: the prediction for a start that is 1 at that node alone.
class DisTable {
 public:
  DisTable(const EvolutionSettings& evolution, XGrid grid, const std::vector<DisTarget>& targets,
           KernelSource& kernels)
      : grid_(std::move(grid)), active_(evolution.flavours_at(evolution.input_scale())) {
    std::vector<NodeValues> weights(targets.size());
    std::map<double, std::vector<std::size_t>> by_q2;
    for (std::size_t i = 0; i < targets.size(); ++i) by_q2[targets[i].point.q2].push_back(i);
    parallel_for(targets.size(), kernels.threads(), [&](std::size_t i, std::size_t /*worker*/) {
      weights[i] = dis_weights(evolution, grid_, targets[i].observable, targets[i].process, targets[i].point);
    });
    const auto size = std::ssize(grid_.x());
    blocks_[kGluonComponent].setZero(std::ssize(targets), size);
    for (int flavour = 1; flavour <= active_; ++flavour)
      blocks_[sum_component(flavour)] = blocks_[difference_component(flavour)] = blocks_[kGluonComponent];

    // Even states start from gluons, and odd ones from d quarks.
    std::vector<CollinearState> states;
    for (Eigen::Index first = 0; first < size; first += kNodesAtOnce) {
      const Eigen::MatrixXd nodes =
          Eigen::MatrixXd::Identity(size, size).middleCols(first, std::min(kNodesAtOnce, size - first));
      states.emplace_back()[kGluonComponent] = nodes;
      CollinearState& quark = states.emplace_back();
      quark[sum_component(1)] = quark[difference_component(1)] = nodes;
    }
    std::vector pending(states.size(), by_q2.begin());
    solve_on_grid(evolution, grid_, std::move(states), std::sqrt(by_q2.rbegin()->first), kernels.threads(),
                  [&](std::size_t number, const CollinearStep& step) {
                    kernels.poll();
                    for (auto& next = pending[number];
                         next != by_q2.end() && std::log(next->first) <= step.ln_q2.high + 1e-6; ++next) {
                      const CollinearState state = step.at(std::sqrt(next->first));
                      for (const std::size_t point : next->second) fill(point, weights[point], number, state);
                    }
                  });
  }

  [[nodiscard]] std::vector<std::vector<double>> operator()(std::span<const Settings> starts) const {
    std::vector<NodeValues> values;
    for (const Settings& at : starts) values.push_back(node_values(grid_.x(), collinear_problem(at).start));
    Eigen::MatrixXd sums = Eigen::MatrixXd::Zero(blocks_[kGluonComponent].rows(), std::ssize(starts));
    for (std::size_t c = 0; c < blocks_.size(); ++c) {
      // A parameter mostly changes few components, so only the starts that differ from the first are taken.
      std::vector<Eigen::Index> column_of(starts.size());
      Eigen::MatrixXd distinct = Eigen::MatrixXd::Zero(blocks_[c].cols(), std::ssize(starts));
      Eigen::Index columns = 0;
      for (std::size_t k = 0; k < starts.size() && blocks_[c].size() > 0; ++k) {
        if (k > 0 && values[k][c] == values[0][c]) continue;
        std::copy(values[k][c].begin(), values[k][c].end(), distinct.col(column_of[k] = columns++).data());
      }
      if (distinct.isZero(0)) continue;
      const Eigen::MatrixXd products = blocks_[c] * distinct.leftCols(columns);
      for (Eigen::Index k = 0; k < sums.cols(); ++k) sums.col(k) += products.col(column_of[k]);
    }
    std::vector<std::vector<double>> predictions;
    for (const auto& column : sums.colwise()) predictions.emplace_back(column.begin(), column.end());
    return predictions;
  }

 private:
  // Any quark does what the d does: it makes the same gluons and the same sea, and keeps what d has over u.
  void fill(std::size_t point, const NodeValues& weights, std::size_t number, const CollinearState& state) {
    const Eigen::Index columns = state[kGluonComponent].cols();
    const auto weighted = [&](std::size_t weight, std::size_t component) -> Eigen::RowVectorXd {
      if (weights[weight].empty() || state[component].size() == 0) return Eigen::RowVectorXd::Zero(columns);
      return Eigen::Map<const Eigen::RowVectorXd>(weights[weight].data(), state[component].rows()) *
             state[component];
    };
    const auto row = [&](std::size_t component) {
      return blocks_[component].block(static_cast<Eigen::Index>(point),
                                      static_cast<Eigen::Index>(number / 2) * kNodesAtOnce, 1, columns);
    };
    Eigen::RowVectorXd shared = weighted(kGluonComponent, kGluonComponent);
    for (int flavour = 1; flavour <= kQuarks; ++flavour)
      shared += weighted(sum_component(flavour), sum_component(std::max(flavour, 2)));
    if (number % 2 == 0) {
      row(kGluonComponent) = shared;
      return;
    }
    for (int flavour = 1; flavour <= active_; ++flavour) {
      const std::size_t sum = sum_component(flavour);
      row(sum) = shared + weighted(sum, sum_component(1)) - weighted(sum, sum_component(2));
      row(difference_component(flavour)) = weighted(difference_component(flavour), difference_component(1));
    }
  }

  XGrid grid_;
  int active_;
  CollinearState blocks_;
};

double condition_of(const DataSet& set, const char* name) {
  const auto found = set.conditions.find(name);
  return found != set.conditions.end() ? found->second : 0;
}

class CollinearDis final : public DisModel {
 public:
  [[nodiscard]] bool serves(const Scheme& scheme) const override { return scheme.has_flavours; }
  [[nodiscard]] bool is_exact() const override { return true; }

  [[nodiscard]] bool predicts(const std::string& quantity) const override {
    return quantity == kChargedCurrent || std::ranges::count(names(Observable{}), quantity) > 0;
  }

  [[nodiscard]] std::string problem_of(const DataSet& set, const Measurement& point) const override {
    // Up to kMaxQ2, the two leptons differ by less than a percent.
    const bool feels_beam =
        set.quantity == kChargedCurrent || (set.quantity == "sigma_r" && dis_point(point).q2 > kMaxQ2);
    if (feels_beam && std::abs(condition_of(set, kLeptonCharge)) != 1)
      return "it depends on the lepton, so the file must give an 'e charge' of 1 or -1";
    if (feels_beam && condition_of(set, kLeptonPolarisation) != 0)
      return "its 'e polarity' is not 0, and polarised beams are not supported";
    return DisModel::problem_of(set, point);
  }

  [[nodiscard]] Theory theory(const Settings& settings, std::span<const DataSet> sets,
                              KernelSource& kernels) const override {
    check_dis_order(settings.evolution);
    std::vector<DisTarget> targets;
    const double lowest_q2 = std::pow(settings.evolution.input_scale(), 2);
    for (const DataSet& set : sets) {
      const bool charged = set.quantity == kChargedCurrent;
      const Observable observable =
          charged ? Observable::sigma_r : from_name<Observable>(set.quantity, set.file);
      const bool electron = condition_of(set, kLeptonCharge) < 0;
      const auto process = static_cast<Process>((charged ? 2 : 0) + (electron ? 1 : 0));
      for (const Measurement& point : set.points) {
        if (dis_point(point).q2 * (1 + 1e-6) < lowest_q2)
          reject("{}:{}: Q2 = {} is below the start, whose square is {:.6g}; raise fit.q2_min", set.file,
                 point.line, dis_point(point).q2, lowest_q2);
        targets.push_back({observable, process, dis_point(point)});
      }
    }
    const XGrid grid(0.7 * lowest_x(sets, make_axes(settings).x_edges.front()), kFitSpacing);
    return [grid, targets, &kernels](const Settings& at) -> Sample {
      return
          [table = std::make_shared<const DisTable>(at.evolution, grid, targets, kernels)](LeftOut /*none*/) {
            return [table](std::span<const Settings> starts) { return (*table)(starts); };
          };
    };
  }
};

}  // namespace

const ObservableModel& collinear_dis() {
  static const CollinearDis observable;
  return observable;
}

}  // namespace ccfm
