// The YAML keys of an LHAPDF 6 set.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ccfm {

class LhapdfKeys {
 public:
  /// Lays the keys of a YAML text over those that are there. `name` is for messages.
  void add(std::string_view text, const std::string& name);

  /// The same for the header of a member, whose lines are taken one by one if it is no YAML as a whole.
  void add_header(std::string_view member, const std::string& name);

  /// Empty if the key is not there. The items of a list are parted by blanks.
  [[nodiscard]] std::string text(const std::string& key) const;

  /// Throws if the key holds anything but a number, or true or false for 1 or 0.
  [[nodiscard]] std::optional<double> number(const std::string& key) const;

  /// Whether the member's header gives the key another value than the set does.
  [[nodiscard]] bool is_changed(const std::string& key) const {
    return entries_.contains(key) && entries_.at(key).changed;
  }

  [[nodiscard]] std::vector<std::string> names() const;

  /// Throws an error that names the key and the file that it stands in.
  [[noreturn]] void refuse(const std::string& key, const std::string& cause) const;

 private:
  struct Entry {
    std::string value, file;
    bool changed = false;
  };
  std::map<std::string, Entry> entries_;
  std::string last_file_;
};

}  // namespace ccfm
