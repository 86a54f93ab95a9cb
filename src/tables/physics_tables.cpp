#include "tables/physics_tables.hpp"

#include <stdexcept>

#include "kernels/sampler.hpp"

namespace ccfm {

double ln_top_scale(const Cascade& cascade) {
  return std::log(std::max(cascade.axes.p.back(), cascade.evolution.first_scale()) /
                  cascade.evolution.unit()) +
         0.1;
}

float largest_loss_share(kernels::Physics physics, std::uint32_t species, double ln_top) {
  physics.constraint = Constraint::none;  // Cuts only lower a loss.
  physics.kt_cut2 = 0;
  constexpr int kSteps = 48;
  const auto fraction = [](int i) { return std::clamp(static_cast<float>(i) / kSteps, 1e-4F, 1 - 1e-4F); };
  float largest = 0;
  for (int i = 0; i <= kSteps; ++i) {
    const float ln_q =
        std::max(fraction(i) * fraction(i) * static_cast<float>(ln_top), physics.fixed_range > 0 ? 0 : 0.01F);
    const kernels::Chain<float> chain{0, ln_q + 2, ln_q, 1, kernels::SpeciesField::put(species), 0, 0};
    const auto trial = kernels::next_soft_trial(physics, chain, 0.0F);  // The overestimate is lowest here.
    for (int j = 0; j <= kSteps; ++j) {
      const auto branching = kernels::branch<kernels::Overestimate::soft>(physics, chain, trial,
                                                                          {0, 0, fraction(j), 0, 0.5F, 0.5F});
      largest = std::max(largest, 1 - branching.parent);
    }
  }
  return largest;
}

kernels::Physics tabulate_physics(const Cascade& cascade, TableStore& store) {
  constexpr float kMargin = 1.02F;  // For what lies between the points at which the loss is looked at.
  const double top = ln_top_scale(cascade);
  kernels::Physics physics;
  cascade.evolution.scheme->tabulate(cascade, physics, store);
  physics.species = static_cast<std::uint32_t>(cascade.lines.size());
  kernels::with_channels(physics.channels, [&]<class List>(List /*channels*/) {
    physics.has_hard_trials = List::template kUses<kernels::Overestimate::hard>;
    if (physics.species < List::kSpecies)
      throw std::logic_error("the channels need more lines than the cascade has");
  });
  const auto z_max = cascade.evolution.fixed_z_max();
  physics.ln_x_min = static_cast<float>(std::log(cascade.axes.x_edges.front() / cascade.top_x));
  physics.fixed_range = static_cast<float>(-std::log1p(-z_max.value_or(0)));
  physics.ln_fixed_z_max = static_cast<float>(std::log(z_max.value_or(1)));

  for (std::uint32_t species = 0; species < physics.species; ++species) {
    physics.soft.strength[species] = 100;  // Far above any loss.
    physics.soft.strength[species] *= kMargin * largest_loss_share(physics, species, top);
    if (!std::isnormal(physics.soft.strength[species]) || largest_loss_share(physics, species, top) > 1)
      throw std::logic_error(
          "the soft trials cannot be given a rate above the loss; this is a fault of ccfm");
  }
  return physics;
}

}  // namespace ccfm
