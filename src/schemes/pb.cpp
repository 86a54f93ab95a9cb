// scheme = "pb": DGLAP by parton branching, equations (17) to (21) of docs/physics.md.
#include "config/validate.hpp"
#include "host/reference_branching.hpp"
#include "physics/set_keys.hpp"
#include "tables/pb_couplings.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm {
namespace {

constexpr double kLargestAlphaS = 1.5;

double lowest_coupling_scale(const EvolutionSettings& evolution) {
  return evolution.coupling_scale == SoftScale::qt ? evolution.q0 : evolution.first_scale();
}

int first_flavours(const EvolutionSettings& evolution) {
  return evolution.flavours_at(evolution.input_scale());
}

int last_flavours(const Settings& settings) {
  return settings.evolution.flavours_at(
      std::max(make_axes(settings).p.back(), settings.evolution.input_scale()));
}

bool uses_q0(const EvolutionSettings& evolution) {
  return evolution.coupling_scale == SoftScale::qt || !evolution.fixed_z_max();
}

/// The Les Houches input has three flavours, and so has its coupling. At NNLO both must still step at a charm
/// mass that is its own scale, so they are moved just below that.
void start_below_charm(Settings& settings) {
  constexpr double kJustBelow = 1 - 5e-6;
  EvolutionSettings& evolution = settings.evolution;
  const double charm = evolution.quark_masses()[0];
  const auto is_at_mass = [&](double scale) { return std::abs(scale / charm - 1) < 2e-6; };
  if (evolution.order != Order::nnlo || evolution.fixed_flavours || settings.start.pdf != "builtin" ||
      !is_at_mass(evolution.input_scale()))
    return;
  evolution.start_scale = kJustBelow * charm;
  if (is_at_mass(evolution.alpha_s_scale.value_or(kZMass))) evolution.alpha_s_scale = kJustBelow * charm;
}

Parameter mass_parameter(const char* name, std::size_t quark, Range usual) {
  return {name,
          Parameter::Needs::evolution,
          {0.1, 1000},
          usual,
          [quark](const Settings& at) { return at.evolution.quark_masses()[quark]; },
          [quark](Settings& at, double value) {
            at.evolution.masses = at.evolution.quark_masses();
            at.evolution.masses->at(quark) = value;
          },
          false,
          0.1};
}

/// One of the two kernels, with its terms of equation (21).
CascadeLayout pb_kernel(const Settings& settings, bool from_quark) {
  CascadeLayout kernel{from_quark ? "kernel from a quark" : "kernel from a gluon",
                       from_quark ? Parton::u : Parton::gluon, from_quark ? 1.0 : 0.0};
  kernel.is_folded = kernel.has_negative_rates = kernel.carries_factor = true;
  const auto add_line = [&](Line line, const std::string& name) {
    kernel.lines.push_back(line);
    kernel.groups.push_back((from_quark ? "/kernels/from_quark/" : "/kernels/from_gluon/") + name);
    return kernel.lines.size() - 1;
  };
  std::vector<Parton> quarks = all_flavours();
  std::erase(quarks, Parton::gluon);
  const std::vector<Parton> sources = from_quark ? quarks : std::vector{Parton::gluon};

  kernel.contributions.push_back({add_line(Line::gluon, "gluon"), sources, {{Parton::gluon, 1}}});
  for (int flavours = first_flavours(settings.evolution); flavours <= last_flavours(settings); ++flavours) {
    Contribution sea{add_line(Line::sea, fmt::format("sea{}", flavours)), sources, {}};
    for (const Parton quark : quarks) {
      if (flavour_number(quark) <= flavours) sea.to.emplace_back(quark, 0.5 / flavours);
    }
    kernel.contributions.push_back(std::move(sea));
  }
  if (!from_quark) return kernel;
  const std::size_t same = add_line(Line::quark, "same");
  const std::size_t anti = add_line(Line::antiquark, "anti");
  for (const Parton quark : quarks) {
    kernel.contributions.push_back({same, {quark}, {{quark, 1}}});
    kernel.contributions.push_back({anti, {antiparticle(quark)}, {{quark, 1}}});
  }
  if (settings.evolution.order != Order::nnlo) return kernel;
  for (int flavours = first_flavours(settings.evolution); flavours <= last_flavours(settings); ++flavours) {
    const std::size_t line = add_line(Line::asymmetry, fmt::format("asymmetry{}", flavours));
    for (const int sign : {1, -1}) {
      Contribution& term = kernel.contributions.emplace_back(Contribution{line, {}, {}});
      for (const Parton quark : quarks) {
        const int own = pdg_id(quark) * sign > 0 ? 1 : -1;
        if (own > 0) term.from.push_back(quark);
        if (flavour_number(quark) <= flavours)
          term.to.emplace_back(quark, own * 0.5 / flavours / kAsymmetryScale);
      }
    }
  }
  return kernel;
}

class PartonBranchingScheme final : public Scheme {
 public:
  // With z_max near 1, the kernels crowd against x = 1, so the tallies need fine bins there.
  PartonBranchingScheme()
      : Scheme({.name = "pb",
                .q0 = 1,
                .start_scale = std::numbers::sqrt2,
                .z_max = 0.99999,
                .intrinsic_kt2 = 0.125,
                .partons = all_flavours(),
                .form = "collinear",
                .usual_fit = {.data = {"hera", "hera-cc"},
                              .q2_min = 3.5,
                              .q2_max = HUGE_VAL,
                              .x_max = 1,
                              .free = {"Bg", "Cg", "Agp", "Bgp", "Buv", "Cuv", "Euv", "Bdv", "Cdv", "CUbar",
                                       "DUbar", "ADbar", "BDbar", "CDbar"}},
                .has_flavours = true,
                .finest_tally_bin = 0.005}) {}

  [[nodiscard]] std::string refusal_of(const std::string& key) const override {
    bool foreign = key == "start.A" || key == "start.valence_form" || key.starts_with("start.table");
    for (const char* one : {"lambda_qcd", "coupling_loops", "coupling_scale_factor", "ordering", "splitting",
                            "hard_coupling_scale", "soft_coupling_scale", "non_sudakov", "constraint",
                            "scale_rule", "kt_cut", "sea", "sea_flavours", "normalise"})
      foreign = foreign || key == std::string("evolution.") + one;
    return foreign ? R"(this is for the CCFM schemes, and not for scheme = "pb")" : "";
  }

  void check(const Checker& checker) const override {
    const EvolutionSettings& evolution = checker.settings.evolution;
    const StartSettings& start = checker.settings.start;
    for (const Parton parton : start.partons) {
      checker.require(parton == Parton::gluon || is_flavour(parton), {"start.parton"},
                      R"(scheme = "pb" takes "all", or any of the gluon and the flavours "d" to "tbar")");
    }
    const bool awaits_set = start.pdf != "builtin" && !(evolution.start_scale && evolution.alpha_s &&
                                                        evolution.masses && evolution.order);
    if (awaits_set) return;

    const bool at_qt = evolution.coupling_scale == SoftScale::qt;
    const double lowest = lowest_coupling_scale(evolution);
    checker.require(ExactCoupling(evolution).alpha_s(lowest) <= kLargestAlphaS,
                    {at_qt ? "evolution.q0" : "evolution.start_scale", "evolution.alpha_s"},
                    fmt::format("alpha_s is above {} at {:.4g} GeV, the lowest scale at which it is needed",
                                kLargestAlphaS, lowest));
    for (const int flavour : {4, 5}) {
      const double mass = evolution.step_scale(flavour);
      checker.require(!std::isfinite(mass) || evolution.quark_masses().at(flavour - 3) > 1.001 * mass,
                      {"evolution.masses"}, "at NNLO, two quarks cannot have the same mass");
    }
    checker.require_slices_from("start_scale", evolution.input_scale(),
                                1e-6);  // A set's lowest knot is rounded.
  }

  [[nodiscard]] std::vector<IdleKeys> idle_keys(const Settings& settings) const override {
    const EvolutionSettings& evolution = settings.evolution;
    const bool kernel = settings.start.main_form()->is_kernel;
    return {
        {{"evolution.q0"},
         !uses_q0(evolution),
         R"(on the evolution: only coupling_scale = "qt" and z_max = "dynamic" use it)"},
        {{"run.method"}, true, "in the pb scheme, which always evolves kernels"},
        {{"evolution.masses"}, evolution.fixed_flavours.has_value(), "with fixed_flavours, except in DIS"},
        {{"start.parton", "start.hadron"}, kernel, R"(with form = "kernel")"},
        {{"dis.m_light", "dis.m_charm", "dis.m_bottom"},
         true,
         "in the pb scheme, whose masses are evolution.masses"}};
  }

  void fill_defaults(EvolutionSettings& evolution) const override {
    evolution.alpha_s = evolution.alpha_s.value_or(kDefaultAlphaS);
    evolution.z_max = evolution.fixed_z_max().value_or(kDynamicZMax);
    evolution.intrinsic_kt2 = evolution.start_kt2();
    evolution.order = evolution.order.value_or(Order::nlo);
    evolution.coupling_scale = evolution.coupling_scale.value_or(SoftScale::q);
    evolution.masses = evolution.quark_masses();
  }

  void take_keys_of_start(Settings& settings) const override {
    settings = with_keys_of_set(settings);
    start_below_charm(settings);
    validate(settings, {"with the LHAPDF set " + settings.start.pdf, {}});
  }

  [[nodiscard]] QcdSummary summary(const Settings& settings) const override {
    const EvolutionSettings& evolution = settings.evolution;
    const ExactCoupling coupling(evolution);
    const int order = static_cast<int>(evolution.order.value_or(Order::nlo));
    EvolutionSettings same_at_z;  // Its Lambda gives this coupling at the Z mass.
    same_at_z.alpha_s = coupling.alpha_s(kZMass);
    same_at_z.coupling_loops = std::min(order + 1, 2);
    const StartForm& start = *settings.start.main_form();
    return {
        "Parton branching from " + (start.numbers.empty() ? settings.start.pdf : "the form " + start.name),
        [coupling](double mu) { return coupling.alpha_s(mu); },
        order,
        order,
        last_flavours(settings),
        evolution.quark_masses(),
        lambda_of(same_at_z).value_or(0)};
  }

  // There is no step in kt, and the bins for the fall near kt = p serve the knee too.
  [[nodiscard]] Range knee(const EvolutionSettings& evolution) const override {
    return {1.5 * evolution.start_kt2(), 1.5 * evolution.start_kt2()};
  }

  [[nodiscard]] std::vector<CascadeLayout> cascades(const Settings& settings) const override {
    return {pb_kernel(settings, false), pb_kernel(settings, true)};
  }

  // The kernels serve any set, so they aim at a usual one, in which all quarks count together.
  void complete(Cascade& cascade, const Settings& /*settings*/) const override {
    constexpr float kValenceShare = 0.15F;  // Tuned so that q - qbar gets errors like those of the sea.
    const bool from_quark = cascade.has_antiquark();
    const auto valence = [=](double x) {
      return from_quark ? static_cast<float>(10 * std::pow(x, 0.8) * std::pow(1 - x, 3)) : 0;
    };
    const auto start = [=](double x) {
      return valence(x) + static_cast<float>(std::pow(x, -0.1) * std::pow(1 - x, 5));
    };
    cascade.aims = {{0, 0, start}, {1, 1, start}};
    if (from_quark) cascade.aims.insert(cascade.aims.end(), {{2, 1, start}, {2, 2, valence, kValenceShare}});
  }

  // The kinematics are those of the standard scheme, with one-loop ordering and no cuts.
  void tabulate(const Cascade& cascade, kernels::Physics& physics, TableStore& /*store*/) const override {
    const EvolutionSettings& evolution = cascade.evolution;
    physics.channels = kernels::ChannelSet::parton_branching;
    physics.ordering = Ordering::one_loop;
    physics.constraint = Constraint::none;
    physics.kt_cut2 = -1;
    physics.soft_scale = evolution.coupling_scale.value_or(SoftScale::q);
    physics.a = matched_coupling(evolution);
    physics.first_flavours = static_cast<float>(first_flavours(evolution));
    physics.last_flavours =
        physics.first_flavours +
        static_cast<float>(std::count(cascade.lines.begin(), cascade.lines.end(), Line::sea) - 1);
    if (evolution.order == Order::nnlo) {
      physics.channels = kernels::ChannelSet::nnlo;
      physics.a_nnlo = three_loop_coupling(evolution, lowest_coupling_scale(evolution));
      physics.steps = mass_steps(evolution, static_cast<int>(physics.last_flavours));
    }
    physics.ln_frozen = static_cast<float>(std::log(evolution.q0 / evolution.unit()));
    if (cascade.has_antiquark()) physics.own_quark = static_cast<std::uint32_t>(cascade.first_quark());
    // With a fixed z_max, the softest emissions have the coupling of q0 up to high scales.
    const bool flat = physics.soft_scale == SoftScale::qt && evolution.fixed_z_max();
    physics.soft.distance = flat ? 1000 : matching_distance(physics.a);
  }

  [[nodiscard]] std::unique_ptr<reference::Evolver> reference(const Cascade& cascade) const override {
    return std::make_unique<reference::PartonBranching>(cascade);
  }

  [[nodiscard]] std::vector<Parameter> parameters() const override {
    return {{"alpha_s",
             Parameter::Needs::evolution,
             {0.01, 1},
             {0.05, 1},
             [](const Settings& at) { return at.evolution.alpha_s.value_or(kDefaultAlphaS); },
             [](Settings& at, double value) { at.evolution.alpha_s = value; },
             false,
             0.04},
            {"q0",
             Parameter::Needs::evolution,
             {0.25, 500},
             {0.5, 3},
             [](const Settings& at) { return at.evolution.q0; },
             [](Settings& at, double value) { at.evolution.q0 = value; }},
            mass_parameter("m_charm", 0, {1, 2.5}),
            mass_parameter("m_bottom", 1, {3, 7})};
  }

  // A start that nobody has chosen becomes the form that can be fitted.
  void prepare_fit(Settings& settings) const override {
    StartSettings& start = settings.start;
    const bool unchosen = !start.form && start.pdf == "builtin";
    const bool frees_start = std::ranges::any_of(named<StartForm>("herapdf")->numbers, [&](const auto& one) {
      return settings.fit.is_free(one.name);
    });
    if (frees_start && (unchosen || start.main_form()->is_kernel)) start.form = named<StartForm>("herapdf");
    if (start.main_form()->is_kernel) reject(R"(start.form: a fit needs a density, such as "herapdf")");
    if (frees_start && start.main_form()->numbers.empty())
      reject(R"(fit.free has numbers of form = "herapdf", and the start is "{}"; set the one or the other)",
             start.main_form()->name);
    if (settings.fit.is_free("q0") && !uses_q0(settings.evolution))
      reject(R"(fit.free: q0 has no effect; only coupling_scale = "qt" and z_max = "dynamic" use it)");
    validate(settings);
  }

  // The quarks keep their order and their side of the start, and alpha_s stays below its limit.
  void narrow_bounds(const Settings& settings, std::map<std::string, Range>& bounds) const override {
    EvolutionSettings strongest = settings.evolution;
    const Masses masses = strongest.quark_masses();
    const std::array ranges = {&bounds.at("m_charm"), &bounds.at("m_bottom")};
    for (std::size_t i = 0; i < ranges.size(); ++i) {
      const bool active = strongest.flavours_at(strongest.input_scale()) > 3 + static_cast<int>(i);
      const double above_start = strongest.fixed_flavours == 3 ? 0 : 1.0001 * strongest.input_scale();
      Range& own = *ranges[i];
      if (active && !strongest.fixed_flavours) {
        own.high = std::min(own.high, std::max(strongest.input_scale(), masses[i]));
      } else {
        own.low = std::max(own.low, std::min(above_start, masses[i]));
      }
      own.high = std::min(own.high, std::max(0.99 * masses[i + 1], masses[i]));
    }
    ranges[1]->low = std::min(std::max(ranges[1]->low, ranges[0]->high), masses[1]);
    ranges[0]->high = std::min(ranges[0]->high, ranges[1]->low);

    const auto is_weak_enough = [&] {
      strongest.q0 = bounds.at("q0").low;
      strongest.alpha_s = bounds.at("alpha_s").high;
      strongest.masses = {ranges[0]->high, ranges[1]->high, masses[2]};
      return ExactCoupling(strongest).alpha_s(lowest_coupling_scale(strongest)) <= kLargestAlphaS;
    };
    const double alpha_s = settings.evolution.alpha_s.value_or(kDefaultAlphaS);
    for (int pass = 0; pass < 500 && !is_weak_enough(); ++pass) {
      double& highest = bounds.at("alpha_s").high;
      double& lowest = bounds.at("q0").low;
      highest = std::max(0.97 * highest, alpha_s);
      if (highest < 1.1 * alpha_s) lowest = std::min(1.05 * lowest, settings.evolution.q0);
    }
  }
};

}  // namespace

const Scheme& pb_scheme() {
  static const PartonBranchingScheme scheme;
  return scheme;
}

}  // namespace ccfm
