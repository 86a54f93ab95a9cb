#include <algorithm>

#include "host/reference.hpp"
#include "run/batch_tasks.hpp"
#include "run/engine.hpp"
#include "util/fail.hpp"

namespace ccfm {
namespace {

constexpr int kUnit = -24;  // Weights start near 1.

/// The number of `edges` at or below `value`.
std::size_t count_up_to(const std::vector<double>& edges, double value) {
  return static_cast<std::size_t>(std::upper_bound(edges.begin(), edges.end(), value) - edges.begin());
}

class ReferenceEngine final : public Engine {
 public:
  ReferenceEngine(const Cascade& cascade, const Hardware& hardware)
      : cascade_(cascade),
        axes_(cascade.axes),
        shape_(axes_, cascade.top_x),
        evolution_(cascade.evolution.scheme->reference(cascade)),
        threads_(hardware.threads) {}

  [[nodiscard]] std::vector<TallyUnits> suggested_units() const override {
    return {cascade_.lines.size(), TallyUnits(shape_.columns() * shape_.np, kUnit)};
  }

  Effort work(const Tasks& tasks, Tallies tallies) override {
    if (tallies.front()->units() != suggested_units().front())
      reject("the reference back end cannot continue the run of another");
    return threads_.run(tasks, tallies,
                        [&](std::size_t /*thread*/, std::uint32_t batch, const Serials& serials,
                            WideCell* cells, Effort& effort) {
                          double sum = 0;
                          for (std::uint64_t i = 0; i < serials.count; ++i) {
                            const std::uint64_t chain =
                                (serials.first + i * serials.stride) * kBatches + batch;
                            reference::Random random(tasks.range.seed, chain, cascade_.id());
                            effort.steps += evolution_->evolve_history(
                                random, [&](const reference::State& state, double from, double to) {
                                  sum += std::abs(state.weight);
                                  if (sum > std::ldexp(1.0, 120 + kUnit)) fail_overflow();
                                  deposit(state, from, to, random(), cells);
                                });
                          }
                        });
  }

 private:
  void deposit(const reference::State& state, double from, double to, double dither, WideCell* cells) const {
    const auto first = std::lower_bound(axes_.p.begin(), axes_.p.end(), from) - axes_.p.begin();
    const auto last = std::lower_bound(axes_.p.begin(), axes_.p.end(), to) - axes_.p.begin();
    if (last <= first) return;
    const auto& edges = shape_.ln_x_edges;
    const double ln_x = std::log(state.x);
    const std::size_t ix = std::max<std::size_t>(count_up_to(edges, ln_x), 1) - 1;
    const double position = ix + 1 < edges.size() ? (ln_x - edges[ix]) / (edges[ix + 1] - edges[ix]) : 0;
    const std::size_t species = state.parton == Parton::sea ? 1 : state.line;
    const std::size_t column = count_up_to(axes_.kt2_edges, std::pow(state.k(), 2)) * shape_.nx() + ix;

    const double units = std::ldexp(state.weight, -kUnit);
    const WideCell amount{static_cast<Int128>(std::floor(units + dither)),
                          static_cast<Int128>(std::floor(units * position + dither))};
    WideCell* slices = cells + species * shape_.cells() + column * (shape_.np + 1);

    slices[first] = {slices[first].weight + amount.weight, slices[first].moment + amount.moment};
    slices[last] = {slices[last].weight - amount.weight, slices[last].moment - amount.moment};
  }

  Cascade cascade_;
  Axes axes_;
  TallyShape shape_;
  std::unique_ptr<reference::Evolver> evolution_;
  BatchTasks<WideCell> threads_;
};

}  // namespace

std::unique_ptr<Engine> make_reference_engine(const Cascade& cascade, const Hardware& hardware) {
  return std::make_unique<ReferenceEngine>(cascade, hardware);
}

}  // namespace ccfm
