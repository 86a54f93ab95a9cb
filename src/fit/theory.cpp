#include "fit/theory.hpp"

namespace ccfm {
namespace {

Predictor joined(std::vector<Predictor> parts) {
  return [parts = std::move(parts)](std::span<const Settings> starts) {
    std::vector<std::vector<double>> all(starts.size());
    for (const Predictor& part : parts) {
      const auto own = part(starts);
      for (std::size_t i = 0; i < all.size(); ++i) all[i].insert(all[i].end(), own[i].begin(), own[i].end());
    }
    return all;
  };
}

Sample joined(std::vector<Sample> parts) {
  return [parts = std::move(parts)](LeftOut left_out) {
    std::vector<Predictor> predictors;
    predictors.reserve(parts.size());
    for (const Sample& part : parts) predictors.push_back(part(left_out));
    return joined(std::move(predictors));
  };
}

}  // namespace

// Sets that follow one another and have the same observable share its work.
Theory theory_of(const Settings& settings, std::span<const DataSet> sets, KernelSource& kernels) {
  std::vector<Theory> parts;
  for (auto first = sets.begin(), end = first; first != sets.end(); first = end) {
    const ObservableModel& observable = observable_for(settings, *first);
    end = std::find_if(first, sets.end(),
                       [&](const DataSet& set) { return &observable_for(settings, set) != &observable; });
    parts.push_back(observable.theory(settings, {first, end}, kernels));
  }
  return [parts = std::move(parts)](const Settings& at) {
    std::vector<Sample> samples;
    samples.reserve(parts.size());
    for (const Theory& part : parts) samples.push_back(part(at));
    return joined(std::move(samples));
  };
}

}  // namespace ccfm
