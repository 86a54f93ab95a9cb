#include "convolution/species.hpp"

#include "results/known_faults.hpp"
#include "settings/names.hpp"
#include "util/parallel.hpp"

namespace ccfm {
namespace {

void insert_species(std::vector<Species>& all, std::vector<Species> more) {
  std::move(more.begin(), more.end(), std::back_inserter(all));
  std::sort(all.begin(), all.end(), [](const Species& a, const Species& b) { return a.parton < b.parton; });
}

/// The start that a fold really takes. Throws if it does not suit the kernel.
StartSettings start_to_fold(const ResultData& kernel, StartSettings start) {
  const StartSettings& own = kernel.settings.start;
  const Scheme& scheme = *kernel.settings.evolution.scheme;
  if (kernel.set) reject("a TMDlib set has no kernels, so it cannot be folded");
  if (start.usual_form != own.usual_form)
    reject(R"(the kernels of scheme = "{}" need a start of that scheme, such as form = "{}")", scheme.name,
           scheme.has_flavours ? scheme.form : "standard");
  if (scheme.has_flavours) {
    if (!kernel.has_sums() || kernel.chains() == 0)
      reject("this result is itself a fold, and has no kernels; fold the result of evolve or merge");
    if (start.main_form()->is_kernel) start.form.reset();
    return start;
  }

  if (!start.main_form()->factorises)
    reject("the {} form cannot be folded, since its x and kt do not factorise; evolve it directly",
           start.main_form()->name);
  if (start.valence_only()) return start;
  if (has_kernel(kernel, Parton::gluon) &&
      (own.has(Parton::gluon) != start.has(Parton::gluon) || own.has(Parton::sea) != start.has(Parton::sea)))
    reject("start.parton differs from the kernel's, which starts from the {}", name_of(own.partons.front()));
  // A steering file lists the valence quarks with every gluon, whether or not the kernel has them.
  std::erase_if(start.partons,
                [&](Parton parton) { return is_valence(parton) && !has_kernel(kernel, parton); });
  return start;
}

std::vector<KernelMoments> kernels_for(const ResultData& result, const std::vector<Parton>& partons,
                                       std::size_t threads) {
  std::vector<KernelMoments> kernels;
  for (const Parton parton : partons) {
    // This also says why, if there is no kernel.
    if (!result.has_sums() || !has_kernel(result, parton) || result.chains() == 0)
      kernels.push_back(kernel_moments(result, parton));
  }
  for (const CascadeSums& cascade : result.cascades) {
    if (has_kernel(result, cascade.layout.source)) kernels.push_back(kernel_view(result, cascade, threads));
  }
  return kernels;
}

void carry_valence(const ResultData& kernel, const Selection& selection, ResultData& folded) {
  Selection carried = selection;
  carried.partons.clear();
  StartSettings& start = folded.settings.start;
  for (const Species& one : kernel.species) {
    if (!is_valence(one.parton) || kernel.is_kernel(one.parton) || start.has(one.parton)) continue;
    carried.partons.push_back(one.parton);
    if (!kernel.has_sums()) insert_species(folded.species, {one});
    start.partons.push_back(one.parton);
    start.pdf = kernel.settings.start.pdf;
    start.valence_form.reset();
  }
  std::sort(start.partons.begin(), start.partons.end());
  if (kernel.has_sums() && !carried.partons.empty())
    insert_species(folded.species, species_of(kernel, carried));
}

}  // namespace

std::vector<Species> species_of(const ResultData& result, const Selection& selection) {
  std::vector<Species> species;
  std::vector<KernelMoments> kernels;
  for (const CascadeSums& cascade : result.cascades) {
    const auto is_wanted = [&](const Contribution& one) {
      return std::ranges::any_of(one.to, [&](const auto& to) { return selection.has(to.first); });
    };
    if (std::ranges::none_of(cascade.layout.contributions, is_wanted)) continue;
    if (cascade.layout.is_folded) {
      kernels.push_back(kernel_view(result, cascade, selection.threads));
    } else {
      insert_species(species, binned_species(result, cascade, selection));
    }
  }
  insert_species(species, fold(kernels, result.start.get(), selection));
  return species;
}

ResultData folded_header(const ResultData& kernel) {
  ResultData header{kernel, {}};
  header.provenance = Provenance::folded;
  header.target = 0;
  header.fit.reset();
  header.program_version = version_after(kernel);
  header.warnings.clear();
  return header;
}

StartSettings blank_start_for(const ResultData& kernel) {
  const StartSettings& own = kernel.settings.start;
  StartSettings start;
  start.usual_form = own.usual_form;
  start.pdf = own.pdf;
  start.hadron = own.hadron;
  start.partons = kernel.settings.evolution.scheme->has_flavours ? all_flavours() : own.partons;
  return start;
}

StartSettings start_from_set(const ResultData& kernel, const std::string& pdf) {
  if (!kernel.set && !kernel.settings.evolution.scheme->has_flavours)
    reject(R"(a fold with a whole set needs a result of scheme = "pb")");
  StartSettings start = blank_start_for(kernel);
  start.partons = kernel.settings.start.partons;
  start.pdf = pdf;
  return start;
}

ResultData fold(const ResultData& kernel, const StartSettings& start, const Selection& selection) {
  ResultData folded = folded_header(kernel);
  Settings& settings = folded.settings;
  settings.start = start_to_fold(kernel, start);
  const std::vector<Parton> partons = starting_partons(settings.cascades());
  const std::vector<KernelMoments> kernels = kernels_for(kernel, partons, selection.threads);
  const SampledStart sampled = sample_start(settings, partons, start.factor, [&](const std::string& warning) {
    folded.warnings.push_back(warning);
  });
  folded.species = fold(kernels, &sampled, selection);
  carry_valence(kernel, selection, folded);
  settings.start.factor *= kernels.front().factor;
  return folded;
}

ResultData fold(const ResultData& kernel, const StartSettings& start) {
  return fold(kernel, start, {true, usable_cores()});
}

}  // namespace ccfm
