// scheme = "pb": DGLAP by parton branching, equations (17) to (21) of docs/physics.md.
#include "config/validate.hpp"
#include "host/reference_branching.hpp"
#include "physics/set_keys.hpp"
#include "tables/physics_tables.hpp"

namespace ccfm {
namespace {

int first_flavours(const EvolutionSettings& evolution) {
  return evolution.flavours_at(evolution.input_scale());
}

int last_flavours(const Settings& settings) {
  return settings.evolution.flavours_at(
      std::max(make_axes(settings).p.back(), settings.evolution.input_scale()));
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
  return kernel;
}

kernels::MatchedCoupling matched_coupling(const EvolutionSettings& evolution) {
  const ExactCoupling coupling(evolution);
  const bool two_loops = evolution.order != Order::lo;
  const auto flavours = [&](int active) {
    const auto [b0, c, constant] = coupling.between_masses(active);
    const double at_unit = 2 * b0 * std::log(evolution.unit()) + constant;
    return kernels::MatchedCoupling::Flavours{
        static_cast<float>(two_loops ? at_unit / c + 1 + std::log(c) : at_unit),
        static_cast<float>(two_loops ? 2 * b0 / c : 2 * b0), static_cast<float>(c)};
  };
  const auto threshold = [&](std::size_t i) {
    return static_cast<float>(std::min(std::log(evolution.quark_masses()[i] / evolution.unit()), 100.0));
  };
  return {flavours(3),  flavours(4),  flavours(5),  flavours(6),
          threshold(0), threshold(1), threshold(2), two_loops};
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
    const double lowest = at_qt ? evolution.q0 : evolution.first_scale();
    checker.require(
        ExactCoupling(evolution).alpha_s(lowest) <= 1.5,
        {at_qt ? "evolution.q0" : "evolution.start_scale", "evolution.alpha_s"},
        fmt::format("alpha_s is above 1.5 at {:.4g} GeV, the lowest scale at which it is needed", lowest));
    checker.require_slices_from("start_scale", evolution.input_scale(),
                                1e-6);  // A set's lowest knot is rounded.
  }

  [[nodiscard]] std::vector<IdleKeys> idle_keys(const Settings& settings) const override {
    const EvolutionSettings& evolution = settings.evolution;
    const bool kernel = settings.start.main_form()->is_kernel;
    return {{{"evolution.q0"},
             evolution.coupling_scale != SoftScale::qt && evolution.fixed_z_max(),
             R"(on the evolution: only coupling_scale = "qt" and z_max = "dynamic" use it)"},
            {{"run.method"}, true, "in the pb scheme, which always evolves kernels"},
            {{"evolution.masses"}, evolution.fixed_flavours.has_value(), "with fixed_flavours"},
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
    validate(settings, {"with the LHAPDF set " + settings.start.pdf, {}});
  }

  [[nodiscard]] QcdSummary summary(const Settings& settings) const override {
    const EvolutionSettings& evolution = settings.evolution;
    const ExactCoupling coupling(evolution);
    const int order = static_cast<int>(evolution.order.value_or(Order::nlo));
    EvolutionSettings same_at_z;  // Its Lambda gives this coupling at the Z mass.
    same_at_z.alpha_s = coupling.alpha_s(kZMass);
    same_at_z.coupling_loops = std::min(order + 1, 2);
    return {"Parton branching from " + settings.start.pdf,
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
    physics.ln_frozen = static_cast<float>(std::log(evolution.q0 / evolution.unit()));
    if (cascade.has_antiquark()) physics.own_quark = static_cast<std::uint32_t>(cascade.first_quark());
    // With a fixed z_max, the softest emissions have the coupling of q0 up to high scales.
    const bool flat = physics.soft_scale == SoftScale::qt && evolution.fixed_z_max();
    physics.soft.distance = flat ? 1000 : matching_distance(physics.a);
  }

  [[nodiscard]] std::unique_ptr<reference::Evolver> reference(const Cascade& cascade) const override {
    return std::make_unique<reference::PartonBranching>(cascade);
  }

  [[nodiscard]] std::vector<Parameter> parameters() const override { return {}; }

  void prepare_fit(Settings& /*settings*/) const override {
    reject(R"(evolution.scheme: a fit is for the CCFM schemes, and not for scheme = "pb")");
  }
};

}  // namespace

const Scheme& pb_scheme() {
  static const PartonBranchingScheme scheme;
  return scheme;
}

}  // namespace ccfm
