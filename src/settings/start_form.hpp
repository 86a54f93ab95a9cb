// What a form of the start must say. Each is one file in src/starts/, and nothing else asks which one it has.
#pragma once

#include "settings/scheme.hpp"
#include "util/fail.hpp"

namespace ccfm {

struct Start;

class StartForm {
 public:
  /// A number in [start.parameters].
  struct Number {
    std::string name;
    double usual_value = 0;
    Range legal, usual_bounds;
    Range likely{};  ///< Where a fit draws its further starting points. Empty keeps the first value.
  };

  explicit StartForm(std::string form_name) : name(std::move(form_name)) {}
  virtual ~StartForm() = default;

  static std::vector<const StartForm*>& all();

  std::string name;
  std::vector<std::string> keys;  ///< Those that only some forms take, such as "start.A".
  std::vector<Number> numbers;
  bool factorises = true;  ///< Into x and kt, so that it can be folded.
  bool is_kernel = false;  ///< Whether it is a delta function in x.

  /// By default, it serves gluon and sea in the CCFM schemes.
  [[nodiscard]] virtual bool serves(const Scheme& scheme, Parton parton) const;
  virtual void check(const Checker& /*checker*/) const {}
  /// Reads any file that its keys name into the settings.
  virtual void read_files(Settings& /*settings*/, const Warn& /*warn*/) const {}

  /// The start of each of `partons`, without start.factor. A fit calls this in its inner loop.
  [[nodiscard]] virtual std::map<Parton, Start> starts(const Settings& settings,
                                                       const std::vector<Parton>& partons,
                                                       const Warn& warn) const = 0;

  /// What a fit can vary. By default, these are its numbers.
  [[nodiscard]] virtual std::vector<Parameter> parameters() const;
  /// Gives the parameters first values, where they have none.
  virtual void prepare_fit(Settings& /*settings*/) const {}

  /// The value of one of its numbers.
  [[nodiscard]] double number(const Settings& settings, const std::string& number_name) const;
};

}  // namespace ccfm
