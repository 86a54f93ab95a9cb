#include "config/validate.hpp"

#include <functional>
#include <initializer_list>

#include "config/keys.hpp"
#include "physics/exact_coupling.hpp"
#include "physics/start.hpp"
#include "settings/grid.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

class Validator {
 public:
  Validator(const Settings& settings, const Origins& origins) : settings_(settings), origins_(origins) {}

  void check_parton_branching() const {
    const Settings defaults;
    std::map<std::string, const void*> usual;
    for_each_key(defaults, [&](const Key& key, const auto& field) { usual[key.path()] = &field; });
    const auto& evolution = settings_.evolution;
    for_each_key(settings_, [&]<class T>(const Key& key, const T& field) {
      const std::string path = key.path();
      const bool used = path == "evolution.normalise" ? evolution.normalise && origins_.keys.contains(path)
                                                      : !(field == *static_cast<const T*>(usual[path]));
      require(!used || !is_for_ccfm_alone(path), {path.c_str()},
              R"(this is for the CCFM schemes, and not for scheme = "pb")");
    });
    const auto& start = settings_.start;
    for (const Parton parton : start.partons) {
      require(parton == Parton::gluon || is_flavour(parton), {"start.parton"},
              R"(scheme = "pb" takes "all", or any of the gluon and the flavours "d" to "tbar")");
    }
    const Form form = start.form_of(Parton::gluon);
    require(form == Form::collinear || form == Form::kernel, {"start.form"},
            R"(scheme = "pb" takes "collinear" or "kernel")");
    require(evolution.alpha_s || !evolution.alpha_s_scale, {"evolution.alpha_s_scale"}, "this needs alpha_s");
    if (awaits_its_set()) return;
    const double lowest = evolution.coupling_scale == SoftScale::qt ? evolution.q0 : evolution.first_scale();
    require(
        ExactCoupling(evolution).alpha_s(lowest) <= 1.5,
        {evolution.coupling_scale == SoftScale::qt ? "evolution.q0" : "evolution.start_scale",
         "evolution.alpha_s"},
        fmt::format("alpha_s is above 1.5 at {:.4g} GeV, the lowest scale at which it is needed", lowest));
  }

  void check_scheme() const {
    const auto& evolution = settings_.evolution;
    require(!evolution.order, {"evolution.order"}, R"(this needs scheme = "pb"; here, set coupling_loops)");
    require(!evolution.coupling_scale, {"evolution.coupling_scale"},
            R"(this needs scheme = "pb"; here, set soft_coupling_scale or hard_coupling_scale)");
    require(!evolution.masses, {"evolution.masses"}, R"(this needs scheme = "pb")");
    require(evolution.z_max != kDynamicZMax, {"evolution.z_max"},
            R"("dynamic" needs scheme = "pb"; here, leave the key out)");
    require(!is_flavour(settings_.start.partons.back()), {"start.parton"},
            R"(single flavours need scheme = "pb")");
    const auto standard_only = [&](bool used, const char* key, const char* otherwise) {
      require(!used || evolution.scheme == Scheme::standard, {key},
              fmt::format(R"(this needs scheme = "standard"; with scheme = "updfevolv", {})", otherwise));
    };
    standard_only(evolution.alpha_s.has_value(), "evolution.alpha_s", "set lambda_qcd");
    standard_only(evolution.coupling_loops != 2, "evolution.coupling_loops", "it must be 2");
    standard_only(evolution.fixed_flavours.has_value(), "evolution.fixed_flavours", "leave it out");
    standard_only(evolution.soft_coupling_scale != SoftScale::qt, "evolution.soft_coupling_scale",
                  R"(use "qt")");
    standard_only(evolution.scale_rule != ScaleRule::first_crossing, "evolution.scale_rule",
                  R"(use "first-crossing")");
    standard_only(evolution.z_max.has_value(), "evolution.z_max", "leave it out");
    standard_only(evolution.sea != Sea::off, "evolution.sea", R"(use "off")");
    standard_only(evolution.intrinsic_kt2.has_value(), "evolution.intrinsic_kt2",
                  "start_scale sets the width");
    require(!evolution.z_max || evolution.soft_coupling_scale == SoftScale::q, {"evolution.z_max"},
            R"(this needs soft_coupling_scale = "q", since (1 - z) q would fall below Lambda)");
  }

  void check_coupling() const {
    const auto& evolution = settings_.evolution;
    require(!evolution.alpha_s || !evolution.lambda_qcd, {"evolution.alpha_s"},
            "give alpha_s or lambda_qcd, not both");
    require(evolution.alpha_s || !evolution.alpha_s_scale, {"evolution.alpha_s_scale"}, "this needs alpha_s");
    const auto lambda = lambda_of(evolution);
    require(lambda.has_value(), {"evolution.alpha_s"},
            "no Lambda from 0.001 to 1 GeV gives this value at alpha_s_scale");
    const double lowest = 2 * *lambda / evolution.coupling_scale_factor;
    require(evolution.q0 >= lowest,
            {"evolution.q0", "evolution.lambda_qcd", "evolution.alpha_s", "evolution.coupling_scale_factor"},
            fmt::format("q0 = {} is too near Lambda (lambda_qcd = {:.4g}), where the coupling diverges; q0 "
                        "must be at least {:.4g}",
                        evolution.q0, *lambda, lowest));
  }

  void check_start() const {
    const auto& start = settings_.start;
    const Form form = start.form_of(start.partons.front());
    require(!start.has(Parton::sea) || settings_.evolution.sea != Sea::off, {"start.parton"},
            R"(starting from "sea" needs sea = "collinear" or "tmd" in [evolution])");
    if (start.valence_only()) {
      require(form == start.form.value_or(form) && (form == Form::kernel || form == Form::collinear),
              {"start.form"}, R"(valence quarks take "collinear" or "kernel", and valence_form must agree)");
    } else {
      require(
          form != Form::collinear, {"start.form"},
          R"("collinear" is for valence quarks; gluon and sea take "kernel", "standard", "saturation" or "table")");
    }
    const bool parametrised = form == Form::standard || form == Form::saturation;
    require(start.a || !parametrised, {"start.form"}, "this form needs A = [A1, A2, A3, A4, A5, A6]");
    require(!start.a || parametrised, {"start.A"}, R"(A needs form = "standard" or "saturation")");
    if (start.a) {
      const std::string problem = parameter_problem(form, *start.a);
      require(problem.empty(), {"start.A"}, problem);
    }
  }

  void check_table() const {
    const auto& start = settings_.start;
    const bool wanted = start.form == Form::table;
    const bool listed = start.table_x || start.table_kt2 || start.table_values;
    require(wanted || (!start.table && !listed),
            {"start.table", "start.table_x", "start.table_kt2", "start.table_values"},
            R"(a table needs form = "table")");
    if (!wanted || start.table) return;
    require(start.table_x && start.table_kt2 && start.table_values, {"start.form"},
            R"(this form needs table = "FILE")");
    check_axis(*start.table_x, "start.table_x", 3);
    check_axis(*start.table_kt2, "start.table_kt2", 3);
    const std::size_t size = start.table_x->size() * start.table_kt2->size();
    require(start.table_values->size() == size && size <= kMaxTableValues, {"start.table_values"},
            fmt::format("it needs one value for each of the {} pairs of x and kt2, and the limit is {}", size,
                        kMaxTableValues));
    const double x_min = make_axes(settings_).x_edges.front();
    require(
        start.table_x->front() <= x_min * (1 + 1e-4), {"start.table_x"},
        fmt::format(
            "the table begins at x = {:.6g}, and the grid at {:.6g}; extend the table, or set grid.x_edges",
            start.table_x->front(), x_min));
  }

  void check_grid() const {
    const Axes axes = make_axes(settings_);
    check_axis(axes.x_edges, "grid.x_edges", 2);
    check_axis(axes.kt2_edges, "grid.kt2_edges", 2);
    check_axis(axes.p, "grid.p", 1);
    const auto& evolution = settings_.evolution;
    // A set's lowest knot is rounded.
    require(awaits_its_set() || axes.p.front() >= evolution.lowest_p() * (evolution.pb() ? 1 - 1e-6 : 1),
            {"grid.p"},
            fmt::format("the scales must be at least {} = {}", evolution.pb() ? "start_scale" : "q0",
                        evolution.lowest_p()));
    require(axes.x_edges.front() <= 0.9, {"grid.x_edges"}, "the first edge must be at most 0.9");
    const std::size_t cells = tally_cells(settings_);
    require(cells <= kMaxTallyCells, {"grid.x_edges", "grid.kt2_edges", "grid.p"},
            fmt::format("the grid is too large: it needs {} tally cells, and the limit is {}", cells,
                        kMaxTallyCells));
  }

  void check_run() const {
    require(settings_.region.x_min < settings_.region.x_max, {"region.x_min", "region.x_max"},
            "x_min must be below x_max");
    require(!settings_.run.precision || settings_.run.shard.count == 1, {"run.precision", "run.shard"},
            "a shard cannot aim at a precision; give the total number of chains");
  }

 private:
  /// Whether some keys have yet to get their values from an LHAPDF set.
  [[nodiscard]] bool awaits_its_set() const {
    const auto& evolution = settings_.evolution;
    return evolution.pb() && settings_.start.pdf != "builtin" &&
           !(evolution.start_scale && evolution.alpha_s && evolution.masses && evolution.order);
  }

  /// Blames the first of `keys` that the user gave.
  void require(bool holds, std::initializer_list<const char*> keys, const std::string& message) const {
    if (holds) return;
    for (const char* key : keys) {
      const auto origin = origins_.keys.find(key);
      if (origin != origins_.keys.end()) reject("{}: {}", origin->second, message);
    }
    reject("{}: {}: {}", origins_.source, *keys.begin(), message);
  }

  void check_axis(const std::vector<double>& values, const char* key, std::size_t least) const {
    require(
        values.size() >= least && values.size() <= kMaxAxisLength, {key},
        fmt::format("it has {} values, and the limits are {} to {}", values.size(), least, kMaxAxisLength));
    // Single precision must resolve a bin.
    const auto too_close = [](double a, double b) { return b < a * 1.001; };
    require(std::adjacent_find(values.begin(), values.end(), too_close) == values.end(), {key},
            "the values must increase, by at least 0.1% each");
  }

  const Settings& settings_;
  const Origins& origins_;
};

}  // namespace

void validate(const Settings& settings, const Origins& origins) {
  const Validator validator(settings, origins);
  if (settings.evolution.pb()) {
    validator.check_parton_branching();
  } else {
    validator.check_scheme();
    validator.check_coupling();
    validator.check_start();
  }
  validator.check_grid();
  validator.check_table();
  validator.check_run();
}

}  // namespace ccfm
