// form = "kernel": one parton at x = 1, whose evolution is folded with other starts.
#include "physics/start.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

class KernelStart final : public StartForm {
 public:
  KernelStart() : StartForm("kernel") { is_kernel = true; }

  [[nodiscard]] bool serves(const Scheme& /*scheme*/, Parton /*parton*/) const override { return true; }

  [[nodiscard]] std::map<Parton, Start> starts(const Settings& /*settings*/,
                                               const std::vector<Parton>& partons,
                                               const Warn& /*warn*/) const override {
    reject(
        "[start] gives no distribution to fold the {} with; set {}", name_of(partons.front()),
        is_valence(partons.front()) ? R"(form = "collinear")" : R"(form = "standard" and A = [A1, ..., A6])");
  }
};

}  // namespace

const StartForm& kernel_start() {
  static const KernelStart form;
  return form;
}

}  // namespace ccfm
