// Kinds of which there is a list, such as schemes and forms of the start. Each member has a `name`, and the
// kind has a static function all().
#pragma once

#include <string_view>
#include <vector>

#include <algorithm>
#include "util/fail.hpp"
#include "util/text.hpp"

/// An entry of a list: it declares `const Kind& function()`, which the member's own file defines, and calls
/// it.
#define CCFM_LISTED(Kind, function) \
  [] {                              \
    const Kind& function();         \
    return &function();             \
  }()

namespace ccfm {

/// `what` begins the message if the name is none of them.
inline std::size_t place_among(const std::vector<std::string>& names, std::string_view name,
                               std::string_view what) {
  const auto found = std::find(names.begin(), names.end(), name);
  if (found == names.end())
    reject(R"({}: "{}" is not allowed; use one of "{}")", what, excerpt(name), join(names, R"(", ")"));
  return static_cast<std::size_t>(found - names.begin());
}

template <class Kind>
concept Listed = requires {
  Kind::all();
};

template <Listed Kind>
std::vector<std::string> listed_names() {
  std::vector<std::string> names;
  for (const Kind* one : Kind::all()) names.push_back(one->name);
  return names;
}

template <Listed Kind>
const Kind* named(std::string_view name, std::string_view what = "") {
  return Kind::all()[place_among(listed_names<Kind>(), name, what)];
}

}  // namespace ccfm
