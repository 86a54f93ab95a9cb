// The interpolation of each species of a result, made once for an export.
#pragma once

#include "density/evaluator.hpp"
#include "util/parallel.hpp"
#include "util/zeros.hpp"

namespace ccfm {

class SetDensities {
 public:
  explicit SetDensities(const ResultData& source) : result(source), evaluators_(source.species.size()) {
    const std::vector<Species>& species = result.species;
    for (const Species& one : species) {
      // An antiquark often equals its quark.
      const auto is_same = [&](const Species& other) {
        return &other == &one || (other.parton == antiparticle(one.parton) &&
                                  other.finest().value == one.finest().value && other.nodes == one.nodes);
      };
      originals_.push_back(std::find_if(species.begin(), species.end(), is_same) - species.begin());
    }
    parallel_for(species.size(), usable_cores(), [&](std::size_t i, std::size_t /*thread*/) {
      if (originals_[i] == i && !is_all_zero(std::span(species[i].value)))
        evaluators_[i].emplace(result, species[i].parton);
    });
  }

  /// Null for a species that is zero.
  [[nodiscard]] const Evaluator* operator[](std::size_t i) const {
    return evaluators_[originals_[i]] ? &*evaluators_[originals_[i]] : nullptr;
  }

  /// make(place, evaluator) for each species, and `of_zero` for those that are zero.
  template <class T, class Make>
  [[nodiscard]] std::vector<T> map(const T& of_zero, const Make& make) const {
    std::vector<T> all(originals_.size(), of_zero);
    parallel_for(all.size(), usable_cores(), [&](std::size_t i, std::size_t /*thread*/) {
      if (evaluators_[i]) all[i] = make(i, *evaluators_[i]);
    });
    for (std::size_t i = 0; i < all.size(); ++i) all[i] = all[originals_[i]];
    return all;
  }

  const ResultData& result;

 private:
  std::vector<std::size_t> originals_;  ///< For each species, the first that has its values.
  std::vector<std::optional<Evaluator>> evaluators_;
};

}  // namespace ccfm
