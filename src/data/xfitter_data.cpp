#include "data/xfitter_data.hpp"

#include <algorithm>
#include <cmath>

#include "data/source.hpp"
#include "data/xfitter_header.hpp"
#include "physics/electroweak.hpp"
#include "util/encoding.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm::xfitter {
namespace {

std::string first_word(std::string_view line) {
  line = trim(line);
  return lower_case(line.substr(0, std::min<std::size_t>(line.find_first_of(" \t!"), 40)));
}

class DataReader {
 public:
  DataReader(std::string_view text, const std::string& name, const Warn& warn)
      : rest_(text), name_(name), warn_(warn) {}

  DataSet read() {
    Header header = find_header();
    std::size_t rows = 0;
    for (std::string_view line; rows < header.rows; ++rows) {
      if (!next_row(line))
        refuse(fmt::format("the file ends after {} of the {} rows of NData; it may be truncated", rows,
                           header.rows));
      add_row(header, numbers(line, header.columns.size()));
    }
    if (std::string_view line; next_row(line))
      warn_(fmt::format("{}:{}: what follows the {} rows of NData is ignored, as in xFitter", name_, line_,
                        header.rows));
    return std::move(header.set);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const { reject("{}:{}: {}", name_, line_, cause); }

  /// &PlotDesc only says how xFitter draws the data.
  void warn_of_group(const std::string& word) const {
    if (word != "&plotdesc" && word != "&end")
      warn_(fmt::format("{}:{}: the namelist {} is not used", name_, line_, excerpt(word)));
  }

  Header find_header() {
    for (line_ = 1; !rest_.empty(); ++line_) {
      std::string_view after = rest_;
      const std::string word = first_word(take_line(after));
      if (word == "&data" || word == "$data") {
        rest_.remove_prefix(rest_.find_first_of("&$") + word.size());
        const std::size_t first_line = line_;
        const Namelist data = take_namelist(rest_, line_, name_);
        take_line(rest_);
        return read_header(data, name_, first_line, warn_);
      }
      if (word.starts_with('&')) warn_of_group(word);
      rest_ = after;
    }
    reject("{}: this is no xFitter data file: it has no namelist &Data", name_);
  }

  /// Passes over comments and other namelists.
  bool next_row(std::string_view& line) {
    for (std::size_t open_group = 0;;) {
      if (rest_.empty() && open_group > 0)
        reject("{}:{}: the namelist that begins here has no &End", name_, open_group);
      if (rest_.empty()) return false;
      line = trim(take_line(rest_));
      ++line_;
      if (line.empty() || line.find_first_of("*!") == 0 || line.starts_with("# ")) continue;
      const std::string word = first_word(line);
      if (open_group == 0 && !word.starts_with('&')) return true;
      if (word == "&data") refuse("there is a second &Data; a file holds one set");
      if (open_group == 0) warn_of_group(word);
      const auto parts = words(line);
      const std::string last = lower_case(parts.back());
      const bool ends = word == "&end" || word == "/" || last == "&end" || last == "/";
      open_group = ends ? 0 : (open_group > 0 ? open_group : line_);
    }
  }

  std::vector<double> numbers(std::string_view line, std::size_t columns) {
    std::string spaced(line.substr(0, std::min(line.find(" #"), line.find('!'))));
    const bool commas = spaced.find(',') != std::string::npos;
    std::replace(spaced.begin(), spaced.end(), ',', ' ');
    std::vector<double> values;
    for (auto item : words(spaced)) {
      const std::size_t star = item.find('*');
      const auto count = star != std::string::npos ? parse_count(item.substr(0, star)) : std::uint64_t{1};
      const auto value = parse_fortran_number(item.substr(star + 1));
      if (values.size() >= columns) {
        if (commas)
          refuse(fmt::format("the row has more than the {} numbers of NColumn (a decimal comma?)", columns));
        if (!warned_)
          warn_(fmt::format("{}:{}: what follows the {} columns of NColumn is ignored, as in xFitter", name_,
                            line_, columns));
        warned_ = true;
        break;
      }
      if (!count || !value)
        refuse(fmt::format("'{}' in column {} is not a finite number", excerpt(item), values.size() + 1));
      values.insert(values.end(), std::min<std::size_t>(*count, columns - values.size()), *value);
    }
    if (values.size() < columns)
      refuse(fmt::format("the row has {} numbers, and NColumn is {}", values.size(), columns));
    return values;
  }

  void add_row(Header& header, const std::vector<double>& values) const {
    Measurement row;
    DisPoint at;
    row.line = line_;
    row.correlated.resize(header.set.sources.size());
    const auto sigma = std::find_if(header.columns.begin(), header.columns.end(),
                                    [](const Column& one) { return one.role == Role::value; });
    row.value = values[static_cast<std::size_t>(sigma - header.columns.begin())];
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Column& column = header.columns[i];
      const double error = column.factor * values[i] / (column.percent ? 100 : row.value);
      if (column.role == Role::flag && std::round(values[i]) == 0) return;
      if (column.role == Role::x) at.x = values[i];
      if (column.role == Role::q2) at.q2 = values[i];
      if (column.role == Role::y) at.y = values[i];
      if (column.role == Role::statistical) row.statistical = std::hypot(row.statistical, error);
      if (column.role == Role::uncorrelated) row.uncorrelated = std::hypot(row.uncorrelated, error);
      if (column.role == Role::constant) row.constant = std::hypot(row.constant, error);
      if (column.role == Role::correlated) row.correlated[column.source] += error;
    }
    if (header.s > 0) at.y = at.q2 / (at.x * header.s);
    if (header.is_differential && at.x > 0) row.value /= charged_current_unit(at.x, at.q2);
    row.kinematics = {at.x, at.q2, at.y};
    header.set.points.push_back(std::move(row));
  }

  std::string_view rest_;
  const std::string& name_;
  const Warn& warn_;
  std::size_t line_ = 0;
  bool warned_ = false;
};

class FileSource final : public DataSource {
 public:
  [[nodiscard]] bool has(const std::string& entry) const override {
    std::error_code ignored;
    return std::filesystem::exists(entry, ignored);
  }

  [[nodiscard]] std::vector<DataSet> load(const std::string& entry,
                                          const DataRequest& request) const override {
    return {parse_xfitter_data(read_file(entry, 64 * kMebibyte), entry, request.warn)};
  }
};

}  // namespace
}  // namespace ccfm::xfitter

namespace ccfm {

const DataSource& xfitter_source() {
  static const xfitter::FileSource source;
  return source;
}

DataSet parse_xfitter_data(std::string_view bytes, const std::string& name, const Warn& warn) {
  const std::string text = plain_symbols(decode_text(bytes, name));
  return xfitter::DataReader(text, name, warn).read();
}

}  // namespace ccfm
