#include "schemes/ccfm.hpp"

#include "kernels/channels.hpp"
#include "physics/non_sudakov.hpp"
#include "settings/names.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm {
namespace {

constexpr double kTopMass = 173;  // GeV. A set must state one, but the coupling has no threshold there.

void check_coupling(const Checker& checker) {
  const EvolutionSettings& evolution = checker.settings.evolution;
  checker.require(!evolution.alpha_s || !evolution.lambda_qcd, {"evolution.alpha_s"},
                  "give alpha_s or lambda_qcd, not both");
  const auto lambda = lambda_of(evolution);
  checker.require(lambda.has_value(), {"evolution.alpha_s"},
                  "no Lambda from 0.001 to 1 GeV gives this value at alpha_s_scale");
  const double lowest = 2 * *lambda / evolution.coupling_scale_factor;
  checker.require(
      evolution.q0 >= lowest,
      {"evolution.q0", "evolution.lambda_qcd", "evolution.alpha_s", "evolution.coupling_scale_factor"},
      fmt::format("q0 = {} is too near Lambda (lambda_qcd = {:.4g}), where the coupling diverges; q0 "
                  "must be at least {:.4g}",
                  evolution.q0, *lambda, lowest));
}

kernels::RunningCoupling running_coupling(const EvolutionSettings& evolution, const Coupling& coupling) {
  const auto flavours = [&](int active) {
    const auto [lambda2, b0, b1] = coupling.coefficients(active);
    return kernels::RunningCoupling::Flavours{
        static_cast<float>(std::log(std::pow(evolution.coupling_scale_factor * evolution.q0, 2) / lambda2)),
        static_cast<float>(2 * kCa / b0), static_cast<float>(b1 / (b0 * b0))};
  };
  const auto threshold = [&](std::size_t i) {
    return static_cast<float>(std::log(coupling.thresholds()[i] / evolution.q0));
  };
  return {flavours(3), flavours(4), flavours(5), threshold(0), threshold(1)};
}

CascadeLayout gluon_cascade(const Settings& settings, bool folded) {
  const StartSettings& start = settings.start;
  CascadeLayout cascade{"gluon", Parton::gluon,
                        start.has(Parton::gluon) ? (start.has(Parton::sea) ? 0.5 : 0) : 1};
  for (const Parton parton : {Parton::gluon, Parton::sea}) {
    if (parton == Parton::sea && settings.evolution.sea == Sea::off) break;
    cascade.contributions.push_back({cascade.lines.size(), {Parton::gluon}, {{parton, 1}}});
    cascade.lines.push_back(parton == Parton::gluon ? Line::gluon : Line::sea);
    cascade.groups.push_back((folded ? "/kernels/from_gluon/" : "/") + name_of(parton));
  }
  cascade.is_folded = cascade.has_fine_tallies = folded;
  cascade.carries_factor = !folded;
  return cascade;
}

/// u and d evolve alike, so in a fold they share one kernel.
CascadeLayout valence_cascade(const std::vector<Parton>& quarks, bool folded) {
  const std::string name = quarks.size() > 1 ? "valence quarks" : name_of(quarks.front());
  CascadeLayout cascade{
      name, quarks.front(), 1, {Line::quark}, {folded ? "/kernels/from_quark/same" : "/" + name}};
  for (const Parton quark : quarks) cascade.contributions.push_back({0, {quark}, {{quark, 1}}});
  cascade.is_folded = cascade.has_fine_tallies = folded;
  return cascade;
}

}  // namespace

CcfmScheme::CcfmScheme(const std::string& scheme_name)
    : Scheme({.name = scheme_name,
              .q0 = 2.2,
              .partons = {Parton::gluon},
              .form = "kernel",
              .has_kt_cut = true,
              .finest_tally_bin = 0.04}) {}

std::string CcfmScheme::refusal_of(const std::string& key) const {
  if (key == "evolution.order") return R"(this needs scheme = "pb"; here, set coupling_loops)";
  if (key == "evolution.coupling_scale")
    return R"(this needs scheme = "pb"; here, set soft_coupling_scale or hard_coupling_scale)";
  const bool of_pb = key == "evolution.masses" || key == "fit.starting_points" || key == "fit.qt_max" ||
                     key == "fit.theory_error" || key.starts_with("drell_yan.");
  return of_pb ? R"(this needs scheme = "pb")" : "";
}

void CcfmScheme::check(const Checker& checker) const {
  const EvolutionSettings& evolution = checker.settings.evolution;
  const StartSettings& start = checker.settings.start;
  checker.require(evolution.z_max != kDynamicZMax, {"evolution.z_max"},
                  R"("dynamic" needs scheme = "pb"; here, leave the key out)");
  checker.require(!is_flavour(start.partons.back()), {"start.parton"},
                  R"(single flavours need scheme = "pb")");
  checker.require(!evolution.z_max || evolution.soft_coupling_scale == SoftScale::q, {"evolution.z_max"},
                  R"(this needs soft_coupling_scale = "q", since (1 - z) q would fall below Lambda)");
  checker.require(!start.has(Parton::sea) || evolution.sea != Sea::off, {"start.parton"},
                  R"(starting from "sea" needs sea = "collinear" or "tmd" in [evolution])");
  checker.require(start.main_form() == start.form.value_or(start.main_form()), {"start.form"},
                  R"(valence quarks take "collinear" or "kernel", and valence_form must agree)");
  for (const auto& [key, q2] :
       {std::pair{"fit.q2_min", checker.settings.fit.q2_min}, {"fit.q2_max", checker.settings.fit.q2_max}}) {
    checker.require(
        q2 <= kMaxQ2, {key},
        fmt::format(R"({} is not allowed; it must be from 0 to {}, as only scheme = "pb" has the Z)", q2,
                    kMaxQ2));
  }
  check_coupling(checker);
  checker.require_slices_from("q0", evolution.q0);
}

std::vector<IdleKeys> CcfmScheme::idle_keys(const Settings& settings) const {
  const EvolutionSettings& evolution = settings.evolution;
  const StartSettings& start = settings.start;
  const bool valence = is_valence(start.partons.back());
  const bool own_shape = !start.main_form()->factorises;
  return {
      {{"evolution.splitting", "evolution.hard_coupling_scale", "evolution.non_sudakov", "evolution.sea",
        "evolution.sea_flavours", "start.factor"},
       start.valence_only(),
       "on valence quarks"},
      {{"evolution.non_sudakov"},
       !start.valence_only() && evolution.ordering == Ordering::one_loop,
       R"(with ordering = "one-loop")"},
      {{"evolution.sea_flavours"}, !start.valence_only() && evolution.sea == Sea::off, R"(with sea = "off")"},
      {{"evolution.intrinsic_kt2"}, own_shape && !valence, "with a start that has its own shape in kt"},
      {{"start.pdf"},
       !valence || start.form_of(start.partons.back())->is_kernel,
       "without a density of valence quarks"}};
}

void CcfmScheme::fill_defaults(EvolutionSettings& evolution) const {
  evolution.kt_cut = evolution.min_kt();
  if (!evolution.fixed_z_max()) evolution.z_max.reset();
  if (!evolution.alpha_s) evolution.lambda_qcd = evolution.lambda_qcd.value_or(kDefaultLambda);
}

QcdSummary CcfmScheme::summary(const Settings& settings) const {
  const EvolutionSettings& evolution = settings.evolution;
  return {fmt::format("CCFM evolution in the {} scheme", name),
          [coupling = Coupling(evolution)](double mu) { return coupling.alpha_s(mu); },
          0,
          evolution.coupling_loops - 1,
          evolution.fixed_flavours.value_or(5),
          {kCharmMass, kBottomMass, kTopMass},
          lambda_of(evolution).value()};
}

Range CcfmScheme::knee(const EvolutionSettings& evolution) const {
  const double width2 = evolution.start_kt2();
  const double q02 = evolution.q0 * evolution.q0;
  const double low = std::max(0.7 * std::pow(evolution.min_kt(), 2), std::min(width2, q02));
  return {low, std::max(30 * std::max(width2, q02), 4 * low)};
}

std::vector<CascadeLayout> CcfmScheme::cascades(const Settings& settings) const {
  const auto is_folded = [&](Parton parton) {
    const StartForm* own = settings.start.form_of(parton);
    return settings.run.method != Method::direct && own->factorises && !own->is_kernel;
  };
  std::vector<CascadeLayout> layouts;
  if (!settings.start.valence_only())
    layouts.push_back(gluon_cascade(
        settings, is_folded(Parton::gluon) &&
                      (settings.run.method == Method::fold || folds_exactly(settings.evolution))));
  std::vector<Parton> quarks = settings.start.partons;
  std::erase_if(quarks, [](Parton parton) { return !is_valence(parton); });
  if (!quarks.empty() && is_folded(quarks.front())) {
    layouts.push_back(valence_cascade(quarks, true));
  } else {
    for (const Parton quark : quarks) layouts.push_back(valence_cascade({quark}, false));
  }
  for (CascadeLayout& layout : layouts) layout.is_normalised = settings.evolution.normalise;
  return layouts;
}

void CcfmScheme::complete(Cascade& cascade, const Settings& settings) const {
  if (!cascade.is_folded) return;
  const XFunction start = starts_of(settings, {cascade.source}, ignore_warning).at(cascade.source).x_density;
  const double number =
      x_moment([&](double x) { return std::abs(start(x)); }, cascade.axes.x_edges.front(), 0);
  check_start_is_positive(settings, cascade.source, number);
  for (int group = 0; group < std::ssize(cascade.lines); ++group)
    cascade.aims.push_back(
        {group, group, [=](double x) { return static_cast<float>(std::abs(start(x)) / number); }});
}

void CcfmScheme::tabulate(const Cascade& cascade, kernels::Physics& physics, TableStore& /*store*/) const {
  using kernels::ChannelSet;
  const EvolutionSettings& evolution = cascade.evolution;
  const Coupling coupling(evolution);
  physics.channels = cascade.valence()
                         ? ChannelSet::valence
                         : (evolution.sea == Sea::off ? ChannelSet::gluons : ChannelSet::gluons_and_sea);
  physics.ordering = evolution.ordering;
  physics.splitting = evolution.splitting;
  physics.hard_scale = evolution.hard_coupling_scale;
  physics.soft_scale = evolution.soft_coupling_scale;
  physics.non_sudakov = evolution.non_sudakov;
  physics.constraint = evolution.constraint;
  physics.scale_rule = evolution.scale_rule;
  physics.sea = evolution.sea;
  physics.kt_cut2 = static_cast<float>(std::pow(evolution.min_kt() / evolution.q0, 2));
  physics.ln_pole = static_cast<float>(std::log(coupling.pole() / evolution.q0));
  physics.ln_cutoff = static_cast<float>(std::log(kNonSudakovCutoff / evolution.q0));
  physics.sea_factor = static_cast<float>(2 * evolution.sea_flavours / (4 * kCa));
  physics.alpha_bar = running_coupling(evolution, coupling);
  physics.soft.distance = matching_distance(physics.alpha_bar);
}

std::vector<Parameter> CcfmScheme::parameters() const {
  constexpr auto kEvolution = Parameter::Needs::evolution;
  return {{"intrinsic_kt2",
           kEvolution,
           {1e-6, 1e6},
           {0.01, 100},
           [](const Settings& at) { return at.evolution.start_kt2(); },
           [](Settings& at, double value) { at.evolution.intrinsic_kt2 = value; }},
          {"q0",
           kEvolution,
           {0.25, 500},
           {1, 10},
           [](const Settings& at) { return at.evolution.q0; },
           [](Settings& at, double value) { at.evolution.q0 = value; }},
          {"lambda_qcd",
           kEvolution,
           {0.001, 1},
           {0.02, 0.5},
           [](const Settings& at) { return lambda_of(at.evolution).value(); },
           [](Settings& at, double value) { at.evolution.lambda_qcd = value; }},
          {"start_scale",
           kEvolution,
           {0.01, 1e4},
           {0.2, 20},
           [](const Settings& at) { return at.evolution.input_scale(); },
           [](Settings& at, double value) { at.evolution.start_scale = value; }}};
}

void CcfmScheme::prepare_fit(Settings& settings) const {
  StartSettings& start = settings.start;
  if (start.valence_only()) reject("start.parton: a fit is of the gluon; the valence quarks come with it");
  if (settings.fit.is_free("lambda_qcd") && settings.evolution.alpha_s)
    reject("fit.free: lambda_qcd cannot be free while evolution.alpha_s is set");
  if (start.main_form()->is_kernel) start.form = named<StartForm>("standard");
  start.valence_form.reset();
  std::erase_if(start.partons, is_valence);
  start.partons.insert(start.partons.end(), {Parton::u_valence, Parton::d_valence});
}

// q0 must stay at least 2 Lambda over coupling_scale_factor. Bounds that the user has not given yield first.
void CcfmScheme::narrow_bounds(const Settings& settings, std::map<std::string, Range>& bounds) const {
  const FitSettings& fit = settings.fit;
  const double ratio = 2.000001 / settings.evolution.coupling_scale_factor;
  double& lowest_q0 = bounds.at("q0").low;
  double& highest_lambda = bounds.at("lambda_qcd").high;
  const auto yields = [&](const char* key) { return fit.is_free(key) && !fit.bounds.contains(key); };
  const auto lower_lambda = [&] {
    highest_lambda =
        std::max(lambda_of(settings.evolution).value(), std::min(highest_lambda, lowest_q0 / ratio));
  };
  if (yields("lambda_qcd")) lower_lambda();
  if (yields("q0") || !fit.is_free("lambda_qcd"))
    lowest_q0 = std::min(settings.evolution.q0, std::max(lowest_q0, highest_lambda * ratio));
  if (!fit.is_free("q0")) lower_lambda();
  if (lowest_q0 * (1 + 1e-6) < highest_lambda * ratio) {
    reject(
        "fit.bounds: q0 may fall to {} and lambda_qcd rise to {}, but q0 must stay at least {:.4g} times "
        "lambda_qcd; narrow one of them",
        lowest_q0, highest_lambda, ratio);
  }
}

}  // namespace ccfm
