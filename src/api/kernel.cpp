#include "ccfm/kernel.hpp"

#include "api/access.hpp"
#include "convolution/point_fold.hpp"
#include "convolution/species.hpp"
#include "starts/standard.hpp"
#include "util/fail.hpp"

namespace ccfm {

namespace {

void check_parameters(const Parameters& a) {
  if (const std::string problem = standard_form_problem(a); !problem.empty()) reject("{}", problem);
}

}  // namespace

struct Kernel::Data {
  KernelMoments moments;
  ResultData header;  ///< Of a fold: all but its species.
  Parton parton;
  double form_factor;
  std::vector<std::string> warnings;
};

struct PreparedFold::Data {
  PointFold fold;
  double form_factor;
};

Kernel::Kernel(const Result& result, Parton parton) {
  const ResultData& kernel = Access::of(result);
  static_cast<void>(kernel.at(parton));
  Data data{kernel_moments(kernel, parton), folded_header(kernel), parton,
            is_valence(parton) ? 1 : kernel.settings.evolution.scheme->form_factor, result.warnings()};
  auto& start = data.header.settings.start;
  std::erase_if(start.partons,
                [&](Parton other) { return other != parton && (is_valence(other) || is_valence(parton)); });
  start.form = named<StartForm>("kernel");
  start.factor = data.moments.factor;
  start.a.reset();
  start.parameters.clear();
  start.valence_form.reset();
  data_ = std::make_shared<const Data>(std::move(data));
}

Result Kernel::fold(const Parameters& a) const {
  check_parameters(a);
  ResultData folded = data_->header;
  folded.species =
      ccfm::fold(data_->moments, [&](double x) { return data_->form_factor * standard_form(a, x); });
  if (!is_valence(data_->parton)) {
    folded.settings.start.form = named<StartForm>("standard");
    folded.settings.start.a = a;
  }
  return Access::wrap(std::move(folded), data_->warnings);
}

Result Kernel::fold(const StartFunction& start) const {
  ResultData folded = data_->header;
  folded.species = ccfm::fold(data_->moments, start);
  return Access::wrap(std::move(folded), data_->warnings);
}

PreparedFold Kernel::prepare(std::span<const Point> points) const { return prepare(points, {}); }

PreparedFold Kernel::prepare(std::span<const Point> points, const std::function<void()>& poll) const {
  return PreparedFold(std::make_shared<const PreparedFold::Data>(
      PreparedFold::Data{PointFold(data_->moments, data_->parton, points, poll), data_->form_factor}));
}

std::size_t PreparedFold::size() const { return data_->fold.size(); }

void PreparedFold::evaluate(const Parameters& a, std::span<double> values,
                            std::span<double> gradients) const {
  check_parameters(a);
  data_->fold.evaluate([&](double x) { return standard_form_with_gradient(a, data_->form_factor, x); },
                       values, gradients);
}

void PreparedFold::evaluate(const StartFunction& start, std::span<double> values) const {
  data_->fold.evaluate(start, values);
}

}  // namespace ccfm
