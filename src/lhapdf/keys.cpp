#include "lhapdf/keys.hpp"

#include <yaml-cpp/yaml.h>

#include "util/fail.hpp"
#include "util/numbers.hpp"
#include "util/text.hpp"

namespace ccfm {

void LhapdfKeys::add(std::string_view text, const std::string& name) {
  last_file_ = name;
  try {
    const YAML::Node keys = YAML::Load(std::string(text));
    if (keys.IsNull()) return;
    if (!keys.IsMap()) reject("{}: this is not a YAML list of keys and values", name);
    for (const auto& item : keys) {
      std::vector<std::string> parts;
      if (item.second.IsScalar()) parts.push_back(item.second.Scalar());
      for (std::size_t i = 0; item.second.IsSequence() && i < item.second.size(); ++i)
        parts.push_back(item.second[i].Scalar());
      entries_[item.first.Scalar()] = {join(parts, " "), name};
    }
  } catch (const YAML::Exception& error) {
    reject("{}:{}: this is not valid YAML: {}", name, error.mark.line + 1, excerpt(error.msg));
  }
}

void LhapdfKeys::add_header(std::string_view member, const std::string& name) {
  std::vector<std::string> lines;
  while (!member.empty() && (lines.empty() || trim(lines.back()) != "---"))
    lines.emplace_back(take_line(member));
  const auto added = [&](std::string_view text) {
    try {
      add(text, name);
      return true;
    } catch (const Error&) {
      return false;
    }
  };
  if (lines.empty() || trim(lines.back()) != "---") return;
  const LhapdfKeys before = *this;
  if (!added(join(lines, "\n"))) {
    for (const std::string& line : lines) added(line);
  }
  for (auto& [key, entry] : entries_) {
    const auto old = parse_number(before.text(key));
    entry.changed = old ? old != parse_number(entry.value) : entry.value != before.text(key);
  }
}

std::vector<std::string> LhapdfKeys::names() const {
  std::vector<std::string> keys;
  keys.reserve(entries_.size());
  for (const auto& entry : entries_) keys.push_back(entry.first);
  return keys;
}

std::string LhapdfKeys::text(const std::string& key) const {
  const auto entry = entries_.find(key);
  return entry == entries_.end() ? "" : entry->second.value;
}

std::optional<double> LhapdfKeys::number(const std::string& key) const {
  const std::string word = lower_case(text(key));
  if (word.empty()) return std::nullopt;
  if (word == "true" || word == "yes" || word == "on") return 1;
  if (word == "false" || word == "no" || word == "off") return 0;
  const auto value = parse_number(word);
  if (!value) refuse(key, "it must be a number");
  return value;
}

void LhapdfKeys::refuse(const std::string& key, const std::string& cause) const {
  const auto entry = entries_.find(key);
  if (entry == entries_.end()) reject("{}: the set has no key {}; {}", last_file_, key, cause);
  reject("{}: its {} is '{}'; {}", entry->second.file, key, excerpt(entry->second.value), cause);
}

}  // namespace ccfm
