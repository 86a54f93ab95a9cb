#include "formats/steering.hpp"

#include <cmath>
#include <map>

#include "config/toml_reader.hpp"
#include "lhapdf/set.hpp"
#include "settings/names.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"

namespace ccfm {
namespace {

Names steering_names() {
  return {"Xnorm", "oneLoop", "saturation", "Ipdf", "Itarget", "Iglu", "Ipgg", "ns", "ikincut", "Qg",
          "Qs",    "QCDlam",  "A1",         "A2",   "A3",      "A4",   "A5",   "A6", "Iparton"};
}

/// The usual spelling of a parameter's name, or nothing.
std::string known_name(std::string_view typed) {
  for (const auto& name : steering_names()) {
    if (lower_case(name) == lower_case(trim(typed))) return name;
  }
  return {};
}

std::string_view without_comment(std::string_view line) {
  const bool fortran_comment = line.starts_with('*') || lower_case(line.substr(0, 2)) == "c-" ||
                               (!words(line).empty() && lower_case(words(line).front()) == "c");
  return fortran_comment ? "" : trim(line.substr(0, line.find_first_of("#!")));
}

/// The value after an equals sign, without what follows it. The Fortran drops the blanks inside a field of
/// `width` characters, and ends it at a comma, so digits there may or may not belong to the value. They stay.
std::string_view value_text(std::string_view field, std::size_t width) {
  const auto begin = std::min(field.find_first_not_of(" \t"), field.size());
  const auto end = std::min(field.find_first_of(" \t,;", begin), field.size());
  const auto next = std::min(field.find_first_not_of(" \t", end), field.size());
  const auto rest = field.substr(next);
  const std::string word(rest.substr(0, rest.find_first_of(" \t")));
  const bool joined = !word.empty() && next <= width && parse_fortran_number("1" + word).has_value();
  const bool decimal_comma = next == end && word.size() > 1 && word[0] == ',' &&
                             std::isdigit(static_cast<unsigned char>(word[1])) != 0;
  return field.substr(begin, (joined || decimal_comma ? next + word.size() : end) - begin);
}

class SteeringReader {
 public:
  SteeringReader(std::string_view text, std::string name, const Warn& warn)
      : name_(std::move(name)), warn_(warn) {
    const std::string plain = plain_symbols(text);
    std::string_view rest = plain;
    for (int number = 1; !rest.empty(); ++number) read_line(trim(take_line(rest)), number);
    if (items_.empty()) reject("{}: there are no steering parameters in it", name_);
  }

  Steering finish() {
    Settings& settings = steering_.settings;
    auto& evolution = settings.evolution;
    evolution.scheme = named<Scheme>("updfevolv");
    evolution.ordering = static_cast<Ordering>(choice("oneLoop", {0, 1}, 0));
    set_ipgg(evolution, choice("Ipgg", {0, 1, 2, 3}, 1));
    evolution.non_sudakov = static_cast<NonSudakovForm>(choice("ns", {0, 1, 2}, 1));
    evolution.constraint = static_cast<Constraint>(choice("ikincut", {0, 1, 2, 3}, 2));
    settings.start.hadron = choice("Itarget", {2212, -2212}, 2212) > 0 ? Hadron::proton : Hadron::antiproton;
    transfer("Qg", "evolution.q0");
    transfer("Qs", "evolution.start_scale");
    transfer("QCDlam", "evolution.lambda_qcd");
    read_start();
    validate(settings, origins_);

    if (const Names missing = missing_common_lines(); !missing.empty())
      warn_(fmt::format("{} has no line for {}; the defaults are used", name_, join(missing)));
    return steering_;
  }

 private:
  struct Item {
    double value;
    int line;
  };

  [[nodiscard]] Names missing_common_lines() const {
    Names missing;
    for (const char* key : {"oneLoop", "saturation", "Ipdf", "Itarget", "Iglu", "Ipgg", "ns", "ikincut", "Qg",
                            "Qs", "QCDlam"}) {
      if (!items_.contains(key)) missing.emplace_back(key);
    }
    return missing;
  }

  /// Whether the Fortran would have stopped reading by now.
  [[nodiscard]] bool is_complete() const {
    return missing_common_lines().empty() && (items_.contains("Xnorm") || items_.contains("A6")) &&
           (items_.at("Iglu").value != 0 || items_.contains("Iparton"));
  }

  void read_line(std::string_view line, int number) {
    const bool trailing = is_complete();
    for (const auto& [open, close] :
         {std::pair{"'", "'"}, {"\"", "\""}, {"\u2018", "\u2019"}, {"\u201C", "\u201D"}}) {
      if (line.starts_with(open) && (!trailing || steering_.output.empty()))
        return read_output_name(line.substr(std::string_view(open).size()), close, number);
    }
    line = without_comment(line);
    if (line.empty()) return;
    const auto equals = line.find('=');
    const auto typed = trim(line.substr(0, equals));
    const std::string key = equals == std::string::npos ? "" : known_name(typed);
    if (key.empty() && trailing)
      return warn_(fmt::format("{}:{}: '{}' follows the last parameter, and is ignored", name_, number,
                               excerpt(line)));
    const bool first = items_.empty() && steering_.output.empty();
    const auto word = line.substr(0, line.find_first_of(" \t,"));
    if (first && key.empty() && !word.empty() && known_name(word).empty() &&
        (equals == std::string::npos || words(typed).size() > 1)) {
      steering_.output = word;
      return;
    }
    if (equals == std::string::npos)
      reject("{}:{}: '{}' is not 'name = value'", name_, number, excerpt(line));
    if (key.empty()) {
      const auto guess = closest_word(typed, steering_names());
      reject("{}:{}: unknown parameter '{}'{} The parameters are: {}", name_, number, excerpt(typed),
             guess ? fmt::format("; did you mean {}?", *guess) : ".", join(steering_names()));
    }
    const bool real = key.starts_with('Q') || key.starts_with('A') || key == "Xnorm";
    const auto text = value_text(line.substr(equals + 1), real ? 16 : 8);
    const auto value = parse_fortran_number(text);
    if (!value) {
      const char* hint =
          words(text).size() > 1 ? " (one number or two? Remove the blank, or put ! before a remark)" : "";
      reject("{}:{}: {}: '{}' is not a finite number{}", name_, number, key, excerpt(text),
             text.find(',') != std::string::npos ? " (a decimal comma? Write numbers with a point)" : hint);
    }
    const auto [item, fresh] = items_.emplace(key, Item{*value, number});
    if (!fresh) reject("{}:{}: {} is given twice, also on line {}", name_, number, key, item->second.line);
  }

  void read_output_name(std::string_view text, std::string_view close, int number) {
    const auto end = text.find(close);
    if (end == std::string::npos || trim(text.substr(0, end)).empty() ||
        text.substr(end + close.size()).starts_with(close)) {
      reject("{}:{}: the output name must stand between two quotes, and hold none", name_, number);
    }
    if (!steering_.output.empty()) reject("{}:{}: the output name is given twice", name_, number);
    steering_.output = trim(text.substr(0, end));
  }

  [[nodiscard]] std::string where(const std::string& key) const {
    return fmt::format("{}:{}: {}", name_, items_.at(key).line, key);
  }

  [[nodiscard]] int choice(const std::string& key, const std::vector<int>& allowed, int otherwise) const {
    if (!items_.contains(key)) return otherwise;
    Names listed;
    for (const int option : allowed) {
      if (items_.at(key).value == option) return option;
      listed.push_back(std::to_string(option));
    }
    reject("{} = {} is not supported; use one of {}", where(key), items_.at(key).value, join(listed));
  }

  void transfer(const std::string& key, const std::string& path) {
    if (!items_.contains(key)) return;
    origins_.keys[path] = where(key);
    set_key(steering_.settings, path, fmt::format("{:.17e}", items_.at(key).value), where(key));
  }

  void read_start() {
    auto& start = steering_.settings.start;
    const double id = items_.contains("Ipdf") ? items_.at("Ipdf").value : 0;
    if (id < 0 || id > 1e9 || id != std::floor(id))
      reject("{} = {} is not an LHAPDF id, nor 0 for the built-in input", where("Ipdf"), id);
    const std::string pdf = id == 0 ? "builtin" : fmt::format("{:.0f}", id);
    const bool saturation = choice("saturation", {0, 1}, 0) == 1;
    if (choice("Iglu", {0, 1}, 1) == 0) {
      if (!items_.contains("Iparton"))
        reject("{} = 0 needs a line Iparton = 1 (d valence) or 2 (u valence)", where("Iglu"));
      start.partons = {choice("Iparton", {1, 2}, 1) == 1 ? Parton::d_valence : Parton::u_valence};
      start.pdf = pdf;
      if (items_.contains("Xnorm") && items_.at("Xnorm").value != 1)
        warn_(where("Xnorm") + " has no effect on valence quarks");
      if (saturation) warn_(where("saturation") + " = 1 has no effect on valence quarks");
      return;
    }
    if (items_.contains("Iparton")) warn_(where("Iparton") + " has no effect with Iglu = 1");
    read_gluon_form(saturation);
    try {
      if (id != 0) static_cast<void>(find_lhapdf_member(pdf));
      start.partons = {Parton::gluon, Parton::u_valence, Parton::d_valence};
      start.pdf = pdf;
    } catch (const Error& error) {
      warn_(fmt::format("the valence quarks are left out (zero in a text grid): {}", error.what()));
    }
  }

  void read_gluon_form(bool saturation) {
    Names given;
    Names values;
    Names missing;
    for (const char* key : {"A1", "A2", "A3", "A4", "A5", "A6"}) {
      (items_.contains(key) ? given : missing).emplace_back(key);
      if (items_.contains(key)) values.push_back(fmt::format("{:.17e}", items_.at(key).value));
    }
    if (items_.contains("Xnorm")) {
      if (!given.empty())
        reject("{} asks for a kernel, and {} for a density; remove one or the other", where("Xnorm"),
               given.front());
      if (saturation)
        warn_(where("saturation") + " = 1 is ignored: Xnorm asks for the kernel, which has no starting form");
      return transfer("Xnorm", "start.factor");
    }
    if (!missing.empty())
      reject("{}: there is no line for {}; a density needs A1 to A6, and a kernel needs Xnorm", name_,
             join(missing));
    steering_.settings.start.form = named<StartForm>(saturation ? "saturation" : "standard");
    origins_.keys["start.A"] = where("A1") + " to A6";
    set_key(steering_.settings, "start.A", "[" + join(values) + "]", origins_.keys["start.A"]);
  }

  std::string name_;
  const Warn& warn_;
  std::map<std::string, Item> items_;
  Steering steering_;
  Origins origins_{name_, {}};
};

}  // namespace

int ipgg_of(const EvolutionSettings& settings) {
  return (settings.splitting == Splitting::full ? 1 : 0) +
         (settings.hard_coupling_scale == HardScale::q ? 2 : 0);
}

void set_ipgg(EvolutionSettings& settings, int ipgg) {
  settings.splitting = ipgg % 2 == 1 ? Splitting::full : Splitting::singular;
  settings.hard_coupling_scale = ipgg >= 2 ? HardScale::q : HardScale::kt;
}

bool looks_like_steering(std::string_view text) {
  const std::string plain = plain_symbols(text);
  for (std::string_view rest = plain; !rest.empty();) {
    const auto line = without_comment(trim(take_line(rest)));
    if (line.starts_with('[')) return false;
    if (!known_name(line.substr(0, line.find('='))).empty()) return true;
  }
  return false;
}

Steering parse_steering(std::string_view text, const std::string& name, const Warn& warn) {
  return SteeringReader(text, name, warn).finish();
}

}  // namespace ccfm
