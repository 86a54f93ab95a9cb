// Structure functions of a density of any scheme.
#pragma once

#include <variant>

#include "dis/collinear_evaluator.hpp"
#include "dis/structure_evaluator.hpp"

namespace ccfm {

class DisEvaluator {
 public:
  /// The masses are those of the CCFM schemes' quark box. It will be asked for no Q above `q_max`.
  DisEvaluator(const ResultData& result, const QuarkMasses& masses, double q_max = HUGE_VAL)
      : evaluator_(result.settings.evolution.scheme->has_flavours
                       ? Either(CollinearEvaluator(result, q_max))
                       : Either(StructureEvaluator(result, masses))) {
    if (result.settings.evolution.scheme->has_flavours && masses != result.settings.dis)
      reject("the masses of [dis] are for the CCFM schemes; a pb density has those of its evolution");
  }

  void check(Observable observable, const DisPoint& point) const {
    std::visit([&](const auto& one) { one.check(observable, point); }, evaluator_);
  }

  [[nodiscard]] std::vector<Estimate> operator()(Observable observable, Process process,
                                                 std::span<const DisPoint> points) const {
    if (const auto* collinear = std::get_if<CollinearEvaluator>(&evaluator_))
      return (*collinear)(observable, process, points);
    if (is_charged(process)) reject(R"(a charged current needs a density of scheme = "pb")");
    const auto values = std::get<StructureEvaluator>(evaluator_)(observable, points);
    return {values.begin(), values.end()};
  }

  [[nodiscard]] bool has_valence() const {
    const auto* by_kt = std::get_if<StructureEvaluator>(&evaluator_);
    return by_kt == nullptr || by_kt->has_valence();
  }

 private:
  using Either = std::variant<CollinearEvaluator, StructureEvaluator>;

  Either evaluator_;
};

}  // namespace ccfm
