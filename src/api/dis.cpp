#include "ccfm/dis.hpp"

#include "api/access.hpp"
#include "config/toml_reader.hpp"
#include "dis/any_evaluator.hpp"

namespace ccfm {

struct StructureFunctions::Data {
  DisEvaluator evaluator;
  QuarkMasses masses;
};

StructureFunctions::StructureFunctions(const Result& density)
    : StructureFunctions(density, Access::of(density).settings.dis) {}

StructureFunctions::StructureFunctions(const Result& density, const QuarkMasses& masses) {
  Settings checked;
  for (const auto& [key, mass] : {std::pair{"dis.m_light", masses.m_light},
                                  {"dis.m_charm", masses.m_charm},
                                  {"dis.m_bottom", masses.m_bottom}})
    set_key(checked, key, fmt::format("{}", mass), key);
  data_ = std::make_shared<const Data>(Data{DisEvaluator(Access::of(density), masses), masses});
}

Estimate StructureFunctions::operator()(Observable observable, double x, double q2, double y) const {
  return (*this)(observable, std::array{DisPoint{x, q2, y}}).front();
}

std::vector<Estimate> StructureFunctions::operator()(Observable observable,
                                                     std::span<const DisPoint> points) const {
  return (*this)(observable, points, Process::nc_positron);
}

std::vector<Estimate> StructureFunctions::operator()(Observable observable, std::span<const DisPoint> points,
                                                     Process process) const {
  return data_->evaluator(observable, process, points);
}

QuarkMasses StructureFunctions::masses() const { return data_->masses; }

}  // namespace ccfm
