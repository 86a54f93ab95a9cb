// A new start, source of data and observable, all from this file. docs/architecture.md goes through them.
#include "data/source.hpp"
#include "density/evaluator.hpp"
#include "fit/data.hpp"
#include "fit/fitted_density.hpp"
#include "formats/result_file.hpp"
#include "observables/observable.hpp"
#include "support.hpp"

namespace ccfm::test {
namespace {

/// xA0 = height (1 - x)^fall
class ToyStart final : public StartForm {
 public:
  ToyStart() : StartForm("toy") {
    numbers = {{"height", 1, {0, 100}, {0.1, 10}}, {"fall", 3, {0, 50}, {1, 20}}};
  }

  [[nodiscard]] std::map<Parton, Start> starts(const Settings& settings, const std::vector<Parton>& partons,
                                               const Warn& /*warn*/) const override {
    const auto density = [height = number(settings, "height"), fall = number(settings, "fall")](double x) {
      return height * std::pow(1 - x, fall);
    };
    return {{partons.front(), {density}}};
  }
};

/// With G the gluon over all kt, this is G(x1, p) G(x2, p) - offset. It is bilinear, and has both signs.
double luminosity(double first, double second) { return first * second - 20; }

class ToyObservable final : public ObservableModel {
 public:
  [[nodiscard]] bool serves(const Scheme& scheme) const override { return !scheme.has_flavours; }
  [[nodiscard]] bool predicts(const std::string& quantity) const override { return quantity == "luminosity"; }

  [[nodiscard]] Theory theory(const Settings& /*settings*/, std::span<const DataSet> sets,
                              KernelSource& kernels) const override {
    return [points = sets.front().points, &kernels](const Settings& settings) -> Sample {
      const KernelMoments kernel = kernels.kernel(settings, Parton::gluon);
      std::vector<Functional> gluons;
      for (const Measurement& point : points) {
        const std::size_t first = 2 * gluons.size();
        const Probe over_all_kt{1, point.kinematics[2], {std::vector(kernel.axes.rows(), 1.0)}};
        gluons.push_back(
            {{over_all_kt}, {{point.kinematics[0], {1}, first}, {point.kinematics[1], {1}, first + 1}}});
      }
      const SampledStart start = sample_start(settings, {Parton::gluon}, 1, ignore);
      const Response response(kernel, normalisation_of(kernel, start, Parton::gluon), gluons,
                              2 * points.size(), NodeBasis(1e-4), {1, [] {}});
      return [response](LeftOut left_out) { return predictor(response.without(left_out)); };
    };
  }

 private:
  static Predictor predictor(const std::function<std::vector<double>(const XFunction&)>& gluons_for) {
    return [gluons_for](std::span<const Settings> starts) {
      std::vector<std::vector<double>> all;
      for (const Settings& at : starts) {
        const auto gluons = gluons_for(starts_of(at, {Parton::gluon}, ignore).at(Parton::gluon).x_density);
        all.emplace_back();
        for (std::size_t i = 0; i < gluons.size(); i += 2)
          all.back().push_back(luminosity(gluons[i], gluons[i + 1]));
      }
      return all;
    };
  }
};

Settings toy_settings(Keys keys) {
  keys.insert(keys.end(), {"start.form=toy", "grid.p=[2.2, 3, 5, 10, 20, 30]", "grid.kt2_edges=[1, 100]",
                           "region.kt_min=0", "run.backend=cpu"});
  return settings_with(keys);
}

/// Pseudo-data from a direct evolution, which shares no fold with the fit.
class ToySource final : public DataSource {
 public:
  [[nodiscard]] Names names() const override { return {"toy"}; }

  [[nodiscard]] std::vector<DataSet> load(const std::string& entry,
                                          const DataRequest& /*request*/) const override {
    const Settings truth = toy_settings(
        {"start.parameters={height=2.5, fall=6}", "evolution.lambda_qcd=0.25", "run.method=direct"});
    const Evaluator gluon(run(truth, 3'000'000, BackendKind::cpu, 5), Parton::gluon);
    DataSet set{entry, entry, "luminosity", {"x1", "x2", "p"}, {}, {}};
    for (const double p : {5, 20}) {
      for (const double x1 : {1e-3, 1e-2}) {
        for (const double x2 : {1e-3, 0.03, 0.1, 0.2}) {
          const double value = luminosity(gluon.integral(x1, p), gluon.integral(x2, p));
          set.points.push_back({{x1, x2, p}, value, 0, 0, 0.03 * (value + 20) / value, {}, 0});
        }
      }
    }
    return {set};
  }
};

/// Keeps a member on its list while it lives.
template <class Kind, class Member>
class OnTheList {
 public:
  OnTheList() { Kind::all().push_back(&member_); }
  OnTheList(const OnTheList&) = delete;
  OnTheList& operator=(const OnTheList&) = delete;
  ~OnTheList() { Kind::all().pop_back(); }

 private:
  Member member_;
};

TEST(Extension, AToyStartIsFittedToAToyObservable) {
  const OnTheList<StartForm, ToyStart> start;
  const OnTheList<ObservableModel, ToyObservable> observable;
  const OnTheList<DataSource, ToySource> source;
  const Settings settings = prepared_for_fit(
      toy_settings({"fit.data=toy", R"(fit.free=["height", "fall", "lambda_qcd"])", "run.chains=3e5"}));
  const FitControl control{hardware_of(BackendKind::cpu), {}, {}};
  const FitOutcome outcome = search(settings, load_data(settings, 1, ignore), control);

  EXPECT_EQ(outcome.report.status, FitStatus::converged) << outcome.report.message;
  const std::map<std::string, double> truth = {{"height", 2.5}, {"fall", 6}, {"lambda_qcd", 0.25}};
  ASSERT_EQ(outcome.report.parameters.size(), truth.size());
  for (const FittedParameter& one : outcome.report.parameters) {
    EXPECT_NEAR(one.value, truth.at(one.name), one.error) << one.name;
    EXPECT_LT(one.error, 0.15 * one.value) << one.name;
  }

  const Scratch scratch;
  save_result(fitted_density(outcome, control).value(), scratch / "toy.h5");
  const ResultData stored = load_result(scratch / "toy.h5");
  const FittedData& data = stored.fit->data.at(0);
  EXPECT_EQ(data.columns, (Names{"x1", "x2", "p"}));
  EXPECT_EQ(data.points.back().kinematics, (std::vector{1e-2, 0.2, 20.0}));
  const auto [lowest, highest] = std::ranges::minmax(data.points, {}, &FittedMeasurement::prediction);
  EXPECT_LT(lowest.prediction, 0);
  EXPECT_GT(highest.prediction, 0);
  EXPECT_EQ(stored.settings.start.parameters.at("fall"), outcome.report.parameters[1].value);
  expect_error([] { validate(toy_settings({"start.parameters.slope=1"})); }, {"no 'slope'", "height, fall"});
}

}  // namespace
}  // namespace ccfm::test
