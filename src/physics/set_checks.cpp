#include "physics/set_checks.hpp"

#include "physics/exact_coupling.hpp"
#include "physics/set_keys.hpp"
#include "physics/start.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"
#include "util/numbers.hpp"

namespace ccfm {
namespace {

/// The keys that are honoured or checked here, and those that only describe a set.
constexpr std::string_view kKnownKeys =
    "SetDesc PdfDesc MemDesc SetIndex Authors Reference Note Comment DataVersion MinLHAPDFVersion Format "
    "Verbosity Pythia6LambdaV5Compat PdfType SetType NumMembers ErrorType ErrorConfLevel Particle Flavors "
    "OrderQCD FlavorScheme NumFlavors ForcePositive Interpolator Extrapolator XMin XMax QMin QMax MZ MUp "
    "MDown MStrange MCharm MBottom MTop ThresholdCharm ThresholdBottom ThresholdTop AlphaS_MZ "
    "AlphaS_OrderQCD AlphaS_Type AlphaS_Qs AlphaS_Vals AlphaS_Reference AlphaS_MassReference AlphaS_Lambda3 "
    "AlphaS_Lambda4 AlphaS_Lambda5 AlphaS_FlavorScheme AlphaS_NumFlavors";

constexpr double kCouplingTolerance = 0.005;

class SetChecker {
 public:
  SetChecker(const Settings& settings, const LhapdfSet& set, const Warn& warn)
      : settings_(settings),
        evolution_(settings.evolution),
        keys_(set.keys),
        set_(set),
        flavours_(set),
        warn_(warn) {}

  void check_range() const {
    const LhapdfGrid& grid = set_.grid;
    const double q = evolution_.input_scale();
    if (q < grid.q_min() * (1 - 1e-6) || q > grid.q_max() * (1 + 1e-6)) {
      reject("start_scale = {} is outside the LHAPDF set '{}', whose knots cover Q from {:.6g} to {:.6g}", q,
             settings_.start.pdf, grid.q_min(), grid.q_max());
    }
    if (const double lowest = make_axes(settings_).x_edges.front(); lowest < grid.x_min() * (1 - 1e-6)) {
      remark(
          "ends at x = {:.3g}, and is extrapolated to the grid's {:.3g}{}", grid.x_min(), lowest,
          lower_case(keys_.text("Extrapolator")) == "error" ? ", although its Extrapolator is 'error'" : "");
    }
    if (grid.x_max() < 0.99) remark("ends at x = {:.3g}, and is taken as zero above", grid.x_max());
    if (const auto stated = parse_number(keys_.text("QMax")); stated > 1.01 * grid.q_max())
      remark("has QMax: {}, but its knots end at {:.6g}; the file may be truncated", *stated, grid.q_max());
  }

  /// The sum rules show what kind of set it is, whatever its keys say.
  void check_content() const {
    constexpr double kMomentumTolerance = 0.05;
    if (const std::string type = lower_case(keys_.text("SetType"));
        type.starts_with("frag") || type.find("polar") == 0)
      keys_.refuse("SetType", "the pb scheme evolves unpolarised parton densities");
    double total = 0;
    Names left_out;
    for (const int id : set_.grid.ids()) {
      const double momentum = moment_of(id, 1);
      const bool light = id == 21 || (id != 0 && std::abs(id) <= 2);
      if (light && momentum < -1e-3) {
        reject(
            "the {} of the LHAPDF set '{}' has a negative momentum, as in a polarised set; the pb scheme "
            "evolves unpolarised densities",
            name_of(parton_of(id)), settings_.start.pdf);
      }
      if (id == 21 || id == 22 || std::abs(id) <= 6) total += momentum;
      if (id != 21 && std::abs(id) > 6 && set_.grid.is_filled(id))
        left_out.push_back(id == 22 ? fmt::format("22, a photon with {:.2g} of the momentum", momentum)
                                    : std::to_string(id));
    }
    if (!left_out.empty())
      remark("has columns that are no quark or gluon, which are left out: {}", join(left_out, "; "));
    if (total == 0) reject("the LHAPDF set '{}' holds no quarks and no gluon", settings_.start.pdf);
    if (std::abs(total - 1) > kMomentumTolerance) {
      remark(
          "has a momentum sum of {:.3g}, and not 1; if it is polarised, or holds fragmentation functions, "
          "this evolution is wrong for it",
          total);
    }
    if (const std::string particle = keys_.text("Particle");
        !particle.empty() && parse_number(particle) != 2212 && lower_case(particle) != "proton")
      remark("has Particle: {}; it is evolved as it is, but results and exports call it a proton",
             excerpt(particle));
  }

  void check_flavours() const {
    if (const auto stated = keys_.number("NumFlavors"); stated && *stated != flavours_.most)
      remark("has NumFlavors: {}, which is no number of flavours, so {} are used", *stated, flavours_.most);
    if (flavours_.contradicted) {
      remark(
          "has NumFlavors: {}, which is used, but its columns show {} flavours; set evolution.{} if they are "
          "right",
          flavours_.most, flavours_.filled, flavours_.fixed ? "fixed_flavours" : "masses");
    }
    const std::string scheme = lower_case(keys_.text("FlavorScheme"));
    if (!scheme.empty() && scheme != "fixed" && scheme != "variable")
      remark("has FlavorScheme: {}, which is taken as variable", excerpt(keys_.text("FlavorScheme")));
    const std::string listed = keys_.text("Flavors");
    const auto items = words(listed);
    Names unlisted;
    for (const int id : set_.grid.ids()) {
      const auto is_id = [&](std::string_view item) {
        return parse_number(item) == id || (id == 21 && item == "0");
      };
      if (!items.empty() && std::none_of(items.begin(), items.end(), is_id) && set_.grid.is_filled(id))
        unlisted.push_back(std::to_string(id));
    }
    if (!unlisted.empty())
      remark("has columns that its Flavors does not list, and they are read all the same: {}",
             join(unlisted));
    int flavour = 3;
    for (const std::string quark : {"Charm", "Bottom", "Top"}) {
      const double mass = evolution_.quark_masses().at(flavour++ - 3);
      if (!evolution_.fixed_flavours && flavour <= flavours_.most && keys_.text("M" + quark).empty() &&
          keys_.text("Threshold" + quark).empty())
        remark("has no M{}, so that mass is {} GeV", quark, mass);
    }
  }

  void check_evolution() const {
    Names differences;
    const int order = static_cast<int>(evolution_.order.value_or(Order::nlo));
    for (const char* key : {"OrderQCD", "AlphaS_OrderQCD"}) {
      if (const auto stated = keys_.number(key); stated && *stated != order)
        differences.push_back(fmt::format("{} is {}, not {}", key, *stated, order));
    }
    add_coupling_differences(differences);
    add_flavour_differences(differences);
    if (evolution_.coupling_scale == SoftScale::qt)
      differences.emplace_back("the coupling is at q, not at qt");
    if (evolution_.fixed_z_max().value_or(0) < 0.999)
      differences.emplace_back("z has no limit below 1, as z_max is here");
    if (!differences.empty()) {
      warn_(fmt::format(
          "the evolution will not give back the LHAPDF set '{}' at other scales, as in that set {}",
          settings_.start.pdf, join(differences, "; ")));
    }
  }

  void check_other_keys() const {
    const auto known = words(kKnownKeys);
    Names others = keys_.names();
    std::erase_if(others, [&](const std::string& key) {
      return std::find(known.begin(), known.end(), key) != known.end();
    });
    for (std::string& key : others) key = excerpt(key);
    if (!others.empty()) remark("has keys that ccfm does not use: {}", join(others));
  }

 private:
  template <class... Args>
  void remark(fmt::format_string<Args...> format, Args&&... args) const {
    warn_(fmt::format("the LHAPDF set '{}' {}", settings_.start.pdf,
                      fmt::format(format, std::forward<Args>(args)...)));
  }

  /// At start_scale, inside the knots.
  [[nodiscard]] double moment_of(int id, int power) const {
    const LhapdfGrid& grid = set_.grid;
    return x_moment(
        [&](double x) { return x <= grid.x_max() ? grid.xf(id, x, evolution_.input_scale()) : 0; },
        std::min(grid.x_min(), 0.999), power);
  }

  void add_coupling_differences(Names& differences) const {
    const ExactCoupling coupling(evolution_);
    const auto add = [&](const std::optional<CouplingValue>& stated) {
      const double own = stated ? coupling.alpha_s(stated->scale) : 0;
      if (!stated || std::abs(own / stated->alpha_s - 1) <= kCouplingTolerance) return false;
      differences.push_back(
          fmt::format("alpha_s({:.4g} GeV) is {:.4f}, not {:.4f}", stated->scale, stated->alpha_s, own));
      return true;
    };
    try {
      const auto at_z = keys_.number("AlphaS_MZ");
      if (!add(stated_coupling(keys_, evolution_.input_scale())) && at_z > 0)
        add({{keys_.number("MZ").value_or(kZMass), *at_z}});
    } catch (const Error& error) {
      warn_(fmt::format("{}; the coupling cannot be checked", error.what()));
    }
    if (lower_case(keys_.text("AlphaS_Type")) == "analytic")
      differences.emplace_back("alpha_s is an expansion in Lambda");
    const std::string scheme = lower_case(keys_.text("AlphaS_FlavorScheme"));
    if (!scheme.empty() && (scheme == "fixed") != evolution_.fixed_flavours.has_value())
      differences.push_back("AlphaS_FlavorScheme is " + excerpt(scheme));
    if (const auto stated = keys_.number("AlphaS_NumFlavors"); stated && *stated != flavours_.most)
      differences.push_back(fmt::format("AlphaS_NumFlavors is {}, not {}", *stated, flavours_.most));
  }

  void add_flavour_differences(Names& differences) const {
    const double top = std::min(set_.grid.q_max(), make_axes(settings_).p.back()) / 1.01;
    const int own = evolution_.flavours_at(top);
    if (flavours_.fixed ? evolution_.fixed_flavours != flavours_.most
                        : evolution_.fixed_flavours.has_value()) {
      differences.push_back(flavours_.fixed
                                ? fmt::format("the number of flavours is fixed at {}", flavours_.most)
                                : "the number of flavours is not fixed");
    } else if (own > flavours_.filled) {
      differences.push_back(fmt::format("only {} flavours are filled, not {}", flavours_.filled, own));
    }
    try {
      if (!flavours_.fixed && !evolution_.fixed_flavours && stated_masses(set_) != evolution_.quark_masses())
        differences.emplace_back("the masses differ");
    } catch (const Error&) {
      differences.emplace_back("the masses do not rise");
    }
  }

  const Settings& settings_;
  const EvolutionSettings& evolution_;
  const LhapdfKeys& keys_;
  const LhapdfSet& set_;
  SetFlavours flavours_;
  const Warn& warn_;
};

}  // namespace

void check_set(const Settings& settings, const LhapdfSet& set, const Warn& warn) {
  const SetChecker checker(settings, set, warn);
  checker.check_range();
  checker.check_content();
  checker.check_flavours();
  checker.check_evolution();
  checker.check_other_keys();
}

}  // namespace ccfm
