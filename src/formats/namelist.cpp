#include "formats/namelist.hpp"

#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kMaxNamelistValues = 100'000;
constexpr std::size_t kLongestValue = 4096;

class NamelistReader {
 public:
  NamelistReader(std::string_view& text, std::size_t& line, const std::string& file)
      : rest_(text), line_(line), file_(file) {}

  Namelist read() {
    const std::size_t first_line = line_;
    for (skip_blanks(); !take_end(); skip_blanks()) {
      if (rest_.empty())
        reject("{}:{}: the namelist that begins here has no &End; the file may be truncated", file_,
               first_line);
      if (rest_.front() == ',') {
        rest_.remove_prefix(1);
        place_ += after_value_ ? 0 : 1;  // Two commas leave an element as it is.
        after_value_ = false;
      } else if (!take_name()) {
        take_values();
      }
    }
    return std::move(entries_);
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const { reject("{}:{}: {}", file_, line_, cause); }

  void skip_blanks() {
    for (bool fresh_line = false; !rest_.empty();) {
      const char c = rest_.front();
      if (c == '!' || c == '#' || (c == '*' && fresh_line)) {
        rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
        continue;
      }
      if (c != ' ' && (c < '\t' || c > '\r')) return;
      if (c == '\n') ++line_, fresh_line = true;
      rest_.remove_prefix(1);
    }
  }

  bool take_end() {
    const std::string start = lower_case(rest_.substr(0, 4));
    const std::size_t length = start.starts_with('/') ? 1 : (start == "&end" || start == "$end" ? 4 : 0);
    if (length == 0 && start.starts_with('&')) refuse("another namelist begins before the &End of this one");
    rest_.remove_prefix(length);
    return length > 0;
  }

  /// `name =` or `name(3) =`, if that follows.
  bool take_name() {
    if (std::isalpha(static_cast<unsigned char>(rest_.front())) == 0) return false;
    const std::string_view ahead = rest_.substr(0, 200);
    const std::size_t equals = ahead.find_first_of("=,\n'\"!");
    if (equals == std::string::npos || ahead[equals] != '=') return false;
    const std::string_view target = trim(ahead.substr(0, equals));
    const std::string_view name = trim(target.substr(0, target.find('(')));
    if (words(name).size() != 1) return false;
    place_ = 0;
    if (name.size() < target.size()) {
      const auto index = target.substr(target.find('(') + 1);
      const auto first = parse_count(trim(index.substr(0, index.find_first_of(":)"))));
      if (first.value_or(0) < 1 || !target.ends_with(')'))
        refuse(fmt::format("'{}' has no index from 1 up", excerpt(target)));
      place_ = std::min<std::size_t>(*first, kMaxNamelistValues) - 1;
    }
    entry_ = &entries_[lower_case(name)];
    entry_->name = name;
    entry_->line = line_;
    after_value_ = false;
    rest_.remove_prefix(equals + 1);
    return true;
  }

  std::string take_string() {
    const char quote = rest_.front();
    std::string value;
    for (std::size_t i = 1; i < rest_.size() && rest_[i] != '\n'; ++i) {
      if (rest_[i] == quote && rest_.substr(++i, 1) != std::string_view(&quote, 1)) {
        rest_.remove_prefix(i);
        return std::string(trim(value));
      }
      value += rest_[i];
    }
    refuse(fmt::format("the quote of {}{} is not closed on its line", quote, excerpt(value)));
  }

  /// One value, or `count*value`.
  void take_values() {
    if (entry_ == nullptr)
      refuse(fmt::format("'{}' is not 'name = value'", excerpt(rest_.substr(0, rest_.find('\n')))));
    std::size_t count = 1;
    if (const std::size_t star = rest_.find_first_not_of("0123456789");
        star != std::string::npos && star > 0 && rest_[star] == '*') {
      count = std::min<std::size_t>(parse_count(rest_.substr(0, star)).value_or(kMaxNamelistValues),
                                    kMaxNamelistValues);
      rest_.remove_prefix(star + 1);
    }
    std::optional<std::string> value;
    if (rest_.starts_with('\'') || rest_.starts_with('"')) {
      value = take_string();
    } else if (const std::size_t length = std::min(rest_.find_first_of(" \t\n\v\f\r,/!&"), rest_.size());
               length > 0) {
      value = rest_.substr(0, length);
      rest_.remove_prefix(length);
    }
    stored_ += std::max(place_ + count, entry_->values.size()) - entry_->values.size() + count;
    if (stored_ >= kMaxNamelistValues || value.value_or("").size() > kLongestValue)
      refuse(fmt::format("{} passes the limit of {} values of {} characters", excerpt(entry_->name),
                         kMaxNamelistValues / 2, kLongestValue));
    entry_->values.resize(std::max(entry_->values.size(), place_ + count));
    for (; count > 0; --count, ++place_) {
      if (value) entry_->values[place_] = value;
    }
    after_value_ = true;
  }

  std::string_view& rest_;
  std::size_t& line_;
  const std::string& file_;
  Namelist entries_;
  NamelistEntry* entry_ = nullptr;
  std::size_t place_ = 0;
  std::size_t stored_ = 0;
  bool after_value_ = false;
};

}  // namespace

Namelist take_namelist(std::string_view& text, std::size_t& line, const std::string& file) {
  return NamelistReader(text, line, file).read();
}

}  // namespace ccfm
