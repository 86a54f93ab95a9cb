// scheme = "standard": the CCFM equation of the uPDFevolv manual, equations (7) to (13) of docs/physics.md.
#include "host/reference.hpp"
#include "schemes/ccfm.hpp"

namespace ccfm {
namespace {

class StandardScheme final : public CcfmScheme {
 public:
  StandardScheme() : CcfmScheme("standard") {}

  [[nodiscard]] std::unique_ptr<reference::Evolver> reference(const Cascade& cascade) const override {
    return std::make_unique<reference::Evolution>(cascade, false);
  }
};

}  // namespace

const Scheme& standard_scheme() {
  static const StandardScheme scheme;
  return scheme;
}

}  // namespace ccfm
