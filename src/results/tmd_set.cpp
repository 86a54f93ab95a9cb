#include "results/tmd_set.hpp"

#include "physics/start.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

using Terms = std::vector<std::pair<Parton, double>>;

Species combination(const ResultData& set, Parton parton, const Terms& terms, double factor) {
  Species sum = blank_species(parton, set.axes, false);
  sum.nodes.resize(set.species.front().nodes.size());
  for (const auto& [flavour, weight] : terms) {
    const auto add = [&, &one = set.at(flavour)](std::vector<double> Species::*field, double times) {
      for (std::size_t i = 0; i < (sum.*field).size(); ++i) (sum.*field)[i] += times * (one.*field)[i];
    };
    add(&Species::value, factor * weight);
    add(&Species::beyond, factor * weight);
    add(&Species::nodes, factor * weight);
    add(&Species::error, factor * std::abs(weight));
  }
  return sum;
}

}  // namespace

ResultData with_ccfm_species(const ResultData& set, const Scheme* scheme) {
  const int sign = set.settings.start.hadron == Hadron::proton ? 1 : -1;
  std::map<Parton, Terms> recipes = {{Parton::gluon, {{Parton::gluon, 1}}}};
  for (const auto& [valence, id] : {std::pair{Parton::u_valence, 2 * sign}, {Parton::d_valence, sign}}) {
    recipes[valence] = {{parton_of(id), 1}, {parton_of(-id), -1}};
    recipes[Parton::sea].emplace_back(parton_of(-id), 2);
  }
  for (const int id : {3, 4, 5, 6, -3, -4, -5, -6}) recipes[Parton::sea].emplace_back(parton_of(id), 1);

  ResultData result{set, {}};
  result.settings.evolution.scheme = scheme;
  for (const auto& [parton, terms] : recipes) {
    Species species = combination(set, parton, terms, 1 / physical_factor(scheme, parton));
    if (parton == Parton::gluon || !is_all_zero(std::span(species.nodes)))
      result.species.push_back(std::move(species));
  }
  return result;
}

}  // namespace ccfm
