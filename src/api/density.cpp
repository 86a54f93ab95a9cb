#include "ccfm/density.hpp"

#include "api/access.hpp"
#include "density/evaluator.hpp"

namespace ccfm {

struct Density::Data {
  Evaluator evaluator;
  Outside outside;
};

Density::Density(const Result& result, Parton parton, Outside outside)
    : data_(std::make_shared<const Data>(Data{Evaluator(Access::of(result), parton), outside})) {}

double Density::operator()(double x, double kt2, double p) const {
  return data_->evaluator.value({x, kt2, p}, data_->outside);
}

Estimate Density::estimate(double x, double kt2, double p) const {
  return data_->evaluator.estimate({x, kt2, p}, data_->outside);
}

Estimate Density::integrated(double x, double p, KtRange range) const {
  return data_->evaluator.integrated(x, p, range, data_->outside);
}

}  // namespace ccfm
