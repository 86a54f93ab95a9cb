#include "data/xfitter_header.hpp"

#include <algorithm>

#include "settings/names.hpp"
#include "util/numbers.hpp"

namespace ccfm::xfitter {
namespace {

class HeaderReader {
 public:
  HeaderReader(const Namelist& data, const std::string& file, std::size_t line, const Warn& warn)
      : data_(data), file_(file), line_(line), warn_(warn) {}

  Header read() {
    check_names();
    check_info();
    header_.set.file = file_;
    header_.set.name = text("Name").empty() ? file_ : text("Name");
    header_.set.columns = dis_columns();
    header_.set.quantity =
        text("TermSource").empty() && text("TermInfo").empty() ? from_reaction() : from_term();
    read_beam();
    header_.rows = count("NData", 1'000'000);
    read_columns(count("NColumn", 5000));
    return std::move(header_);
  }

 private:
  [[nodiscard]] std::string about(const std::string& key, const std::string& remark) const {
    const auto entry = data_.find(lower_case(key));
    return fmt::format("{}:{}: {}: {}", file_, entry != data_.end() ? entry->second.line : line_,
                       excerpt(key), remark);
  }

  [[noreturn]] void refuse(const std::string& key, const std::string& cause) const {
    reject("{}", about(key, cause));
  }

  [[nodiscard]] std::size_t length(const std::string& key) const {
    const auto entry = data_.find(lower_case(key));
    return entry != data_.end() ? entry->second.values.size() : 0;
  }

  /// Empty where nothing is assigned.
  [[nodiscard]] std::string text(const std::string& key, std::size_t i = 0) const {
    return i < length(key) ? data_.at(lower_case(key)).values[i].value_or("") : "";
  }

  [[nodiscard]] double number(const std::string& key, std::size_t i, double otherwise) const {
    if (text(key, i).empty()) return otherwise;
    const auto value = parse_fortran_number(text(key, i));
    if (!value) refuse(key, fmt::format("'{}' is not a finite number", excerpt(text(key, i))));
    return *value;
  }

  [[nodiscard]] std::size_t count(const std::string& key, double most) const {
    const double value = number(key, 0, 0);
    if (value < 1 || value > most || value != std::floor(value) || length(key) != 1)
      refuse(key, fmt::format("it must be one whole number from 1 to {:.0f}", most));
    return static_cast<std::size_t>(value);
  }

  [[nodiscard]] bool logical(const std::string& key, std::size_t i) const {
    const std::string value = lower_case(text(key, i)) + "  ";
    const char letter = value[value[0] == '.' ? 1 : 0];
    if (letter != 't' && letter != 'f')
      refuse(key, fmt::format("its element {} must be true or false", i + 1));
    return letter == 't';
  }

  /// The entry of DataInfo that CInfo gives this name.
  [[nodiscard]] double info(const std::string& name, double otherwise) const {
    if (length("DataInfo") > length("CInfo"))
      refuse("DataInfo", "it has more values than CInfo has names (a decimal comma?)");
    for (std::size_t i = 0; i < length("CInfo"); ++i) {
      if (lower_case(trim(text("CInfo", i))) == name) return number("DataInfo", i, otherwise);
    }
    return otherwise;
  }

  void check_names() const {
    const Names known = {"Name",         "NData",      "NColumn",       "ColumnType", "ColumnName",
                         "Percent",      "SystScales", "ForceAdditive", "Reaction",   "IndexDataset",
                         "NInfo",        "CInfo",      "DataInfo",      "TermName",   "TermType",
                         "TermSource",   "TermInfo",   "TheorExpr",     "TheoryType", "TheoryInfoFile",
                         "NTheoryFiles", "NKFactor",   "KFactorNames"};
    for (const auto& entry : data_) {
      if (std::any_of(known.begin(), known.end(),
                      [&](const std::string& name) { return lower_case(name) == entry.first; }))
        continue;
      const auto guess = closest_word(entry.second.name, known);
      refuse(entry.second.name, "&Data has no such entry" + (guess ? "; did you mean " + *guess + "?" : ""));
    }
    if (!text("TheoryInfoFile").empty())
      refuse("TheoryInfoFile", "k-factors and theory grids are not supported");
    if (number("NKFactor", 0, 0) != 0 || !text("KFactorNames").empty())
      refuse(text("KFactorNames").empty() ? "NKFactor" : "KFactorNames", "k-factors are not supported");
    for (const auto& [key, usual] : {std::pair{"TheoryType", "expression"}, {"TermType", "reaction"}}) {
      if (!text(key).empty() && lower_case(text(key)) != usual)
        refuse(key,
               fmt::format("'{}' is not supported; ccfm computes the prediction itself", excerpt(text(key))));
    }
  }

  /// The NAME=VALUE of TermInfo, in lower case.
  [[nodiscard]] std::map<std::string, std::string> term_options() const {
    std::map<std::string, std::string> options;
    const std::string listed = lower_case(text("TermInfo"));
    for (const auto option : split(listed, ':')) {
      const std::size_t equals = option.find('=');
      if (equals != std::string::npos)
        options[std::string(trim(option.substr(0, equals)))] = trim(option.substr(equals + 1));
    }
    return options;
  }

  /// A number that TermInfo has under this name, or else CInfo, with or without a blank after its "e".
  [[nodiscard]] double beam_number(const std::string& name, double otherwise) const {
    const auto options = term_options();
    const auto found = options.find(name);
    if (found == options.end()) return info(name, info("e " + name.substr(1), otherwise));
    const auto value = parse_fortran_number(found->second);
    if (!value) refuse("TermInfo", fmt::format("{}={} is not a finite number", name, excerpt(found->second)));
    return *value;
  }

  void read_beam() {
    DataSet& set = header_.set;
    if (const double charge = beam_number("echarge", 0); charge != 0) set.conditions[kLeptonCharge] = charge;
    if (const double degree = beam_number("epolarity", 0); degree != 0)
      set.conditions[kLeptonPolarisation] = degree;
    header_.is_differential = set.quantity == kChargedCurrent && beam_number("reduced", 0) == 0;
  }

  /// One parameter of the reaction, from CInfo or TermInfo.
  void check_parameter(const std::string& key, const std::string& name, std::optional<double> value) const {
    if ((name == "a1" || name == "z1") && value != 1)
      refuse(key, fmt::format("{} marks a nuclear target, and ccfm fits the proton", excerpt(name)));
    if (name == "ratio" && value != 0)
      refuse(key, "the data are a ratio of two targets, and ccfm fits the proton's own");
    if (name == "theoryunit" && value != 1) refuse(key, "a theoryunit is not supported");
    const Names known = {"a1",       "z1",      "ratio",      "theoryunit", "sqrt(s)", "reduced",
                         "e charge", "echarge", "e polarity", "epolarity",  "type",    "flav"};
    if (std::find(known.begin(), known.end(), name) == known.end())
      warn_(about(key, fmt::format("'{}' is not used", excerpt(name))));
  }

  void check_info() const {
    for (std::size_t i = 0; i < length("CInfo"); ++i) {
      const std::string name = lower_case(trim(text("CInfo", i)));
      if (!name.empty()) check_parameter("CInfo", name, info(name, 0));
    }
    static_cast<void>(info("", 0));  // It refuses values without names.
  }

  /// `kind` and `flavour` are in the words of TermInfo.
  [[nodiscard]] std::string quantity(const std::string& kind, const std::string& flavour,
                                     const std::string& key) const {
    const std::map<std::string, std::string> kinds = {{"sigred", "sigma_r"}, {"f2", "F2"}, {"fl", "FL"}};
    const std::map<std::string, std::string> flavours = {{"incl", ""}, {"c", "c"}, {"b", "b"}};
    if (!kinds.contains(kind))
      refuse(key, fmt::format("type={} is not supported; use sigred, F2 or FL", excerpt(kind)));
    if (!flavours.contains(flavour))
      refuse(key, fmt::format("flav={} is not supported; use incl, c or b", excerpt(flavour)));
    if (kind == "sigred" && info("reduced", 1) == 0)
      refuse("DataInfo", "cross sections that are not reduced are not supported");
    return kinds.at(kind) + flavours.at(flavour);
  }

  [[noreturn]] void refuse_process(const std::string& key) const {
    refuse(key, fmt::format("'{}' is not supported; ccfm computes inclusive ep scattering, and its neutral "
                            "current with charm or beauty",
                            excerpt(text(key))));
  }

  [[nodiscard]] std::string from_reaction() const {
    const std::string reaction = lower_case(text("Reaction"));
    if (reaction.empty()) refuse("Reaction", "neither it nor TermInfo says what the data are");
    const std::map<std::string, std::pair<std::string, std::string>> known = {
        {"nc e+-p", {"sigred", "incl"}},
        {"nc e+-p charm", {"sigred", "c"}},
        {"nc e+-p beauty", {"sigred", "b"}},
        {"nc e+-p f2", {"f2", "incl"}},
        {"nc e+-p fl", {"fl", "incl"}}};
    if (reaction == "cc e+-p") return kChargedCurrent;
    if (!known.contains(reaction)) refuse_process("Reaction");
    return quantity(known.at(reaction).first, known.at(reaction).second, "Reaction");
  }

  [[nodiscard]] std::string from_term() const {
    const std::string source = lower_case(text("TermSource"));
    const std::string reaction = lower_case(text("Reaction"));
    const bool charged =
        source.empty() ? reaction.starts_with("cc") : source.find("discc") != std::string::npos;
    if (!source.empty() && !charged && source.find("disnc") == std::string::npos)
      refuse_process("TermSource");
    if (reaction.starts_with(charged ? "nc" : "cc"))
      refuse("Reaction", "it and TermSource differ in whether the current is charged");
    if (length("TermName") > 1 || text("TheorExpr") != text("TermName"))
      refuse("TheorExpr", fmt::format("'{}' is not supported; it must be the name of the only term",
                                      excerpt(text("TheorExpr"))));
    if (text("TermInfo").empty() && !reaction.empty()) return from_reaction();
    auto options = term_options();
    options.insert({{"type", "sigred"}, {"flav", "incl"}});
    for (const auto& [name, value] : options) check_parameter("TermInfo", name, parse_fortran_number(value));
    if (charged && (options["flav"] != "incl" || !options["type"].starts_with("sig")))
      refuse("TermInfo", "of a charged current, only the inclusive cross section is supported");
    if (charged) return kChargedCurrent;
    if ((reaction.ends_with("charm") && options["flav"] != "c") ||
        (reaction.ends_with("beauty") && options["flav"] != "b"))
      warn_(about("Reaction",
                  fmt::format("it differs from TermInfo, whose flav={} is used", excerpt(options["flav"]))));
    return quantity(options["type"], options["flav"], "TermInfo");
  }

  /// `name`, `name+` and `name-`, each with modifiers such as `:A`.
  void read_source(const std::string& typed, Column& column) {
    std::string plain = typed;
    if (plain.ends_with('+') || plain.ends_with('-')) {  // The two sides are averaged.
      const std::string other = plain.substr(0, plain.size() - 1) + (plain.ends_with('+') ? "-" : "+");
      const auto& all = data_.at("columnname").values;
      if (std::count(all.begin(), all.end(), other) != 1)
        refuse("ColumnName", fmt::format("'{}' needs one '{}'", excerpt(plain), excerpt(other)));
      column.factor *= plain.ends_with('+') ? 0.5 : -0.5;
      plain.pop_back();
    }
    const auto parts = split(plain, ':');
    SystematicSource source{std::string(parts[0]), 1};
    for (std::size_t i = 1; i < parts.size(); ++i) {
      if (parts[i].size() != 1 || std::string_view("MPANCDT").find(parts[i]) == std::string::npos)
        refuse("ColumnName",
               fmt::format("the modifier :{} of '{}' is not supported", excerpt(parts[i]), excerpt(typed)));
      if (parts[i] == "A" || parts[i] == "P") source.power = parts[i] == "A" ? 0 : 0.5;
    }
    if (additive()) source.power = 0;
    auto& sources = header_.set.sources;
    const auto same = std::find_if(sources.begin(), sources.end(),
                                   [&](const auto& one) { return one.name == source.name; });
    column.source = static_cast<std::size_t>(same - sources.begin());
    if (same == sources.end()) sources.push_back(source);
  }

  [[nodiscard]] bool additive() const { return length("ForceAdditive") > 0 && logical("ForceAdditive", 0); }

  Column error_column(const std::string& typed, std::size_t index) {
    const std::string name = lower_case(typed);
    if (name == "total" || name == "ignore") return {};
    if (index >= length("Percent"))
      refuse("Percent", fmt::format("it has {} values, and must say true or false for every error column",
                                    length("Percent")));
    Column column{Role::correlated, logical("Percent", index), number("SystScales", index, 1), 0};
    const auto has = [&](const char* part) { return name.find(part) != std::string::npos; };
    if (!has("uncor") && name != "stat" && name != "stat const" && !name.starts_with("stat:")) {
      read_source(typed, column);
    } else if (has(" const") || has(":a")) {
      column.role = Role::constant;
    } else {
      column.role = has(":p") || name == "stat" ? Role::statistical : Role::uncorrelated;
    }
    return column;
  }

  void read_columns(std::size_t columns) {
    for (const char* key : {"ColumnType", "ColumnName"}) {
      for (std::size_t i = 0; i < columns; ++i) {
        if (text(key, i).empty())
          refuse(key, fmt::format("it has no entry for column {} of the {} of NColumn", i + 1, columns));
      }
    }
    const std::map<std::string, Role> bins = {{"x", Role::x}, {"q2", Role::q2}, {"y", Role::y}};
    const std::map<std::string, Role> others = {
        {"sigma", Role::value}, {"flag", Role::flag}, {"dummy", Role::skipped}, {"bin", Role::skipped}};
    for (std::size_t i = 0, errors = 0; i < columns; ++i) {
      const std::string type = lower_case(text("ColumnType", i));
      const std::string name = lower_case(text("ColumnName", i));
      if (type != "error" && !others.contains(type))
        refuse("ColumnType", fmt::format("'{}' is none of Bin, Sigma, Error, Flag and Dummy",
                                         excerpt(text("ColumnType", i))));
      if (type == "bin" && !bins.contains(name))
        warn_(about("ColumnName", fmt::format("the bin '{}' is not used", excerpt(text("ColumnName", i)))));
      header_.columns.push_back(
          type == "error" ? error_column(text("ColumnName", i), errors++)
                          : Column{type == "bin" && bins.contains(name) ? bins.at(name) : others.at(type)});
    }
    const auto times = [&](Role role) {
      return std::count_if(header_.columns.begin(), header_.columns.end(),
                           [&](const Column& one) { return one.role == role; });
    };
    if (times(Role::value) != 1) refuse("ColumnType", "exactly one column must be Sigma");
    if (times(Role::x) != 1 || times(Role::q2) != 1 || times(Role::y) > 1)
      refuse("ColumnName",
             "the bins x and Q2 must each be there once; integrals over bins are not supported");
    if (times(Role::y) > 0 || header_.set.quantity.find("sigma") == std::string::npos) return;
    header_.s = std::pow(info("sqrt(s)", 0), 2);
    if (header_.s == 0) refuse("ColumnName", "a reduced cross section needs the bin y, or sqrt(S) in CInfo");
  }

  const Namelist& data_;
  const std::string& file_;
  std::size_t line_;
  const Warn& warn_;
  Header header_;
};

}  // namespace

Header read_header(const Namelist& data, const std::string& file, std::size_t line, const Warn& warn) {
  return HeaderReader(data, file, line, warn).read();
}

}  // namespace ccfm::xfitter
