// What a source of data must say. Each is one file in this folder, and one line in list.cpp.
#pragma once

#include <functional>

#include "data/data_set.hpp"
#include "settings/settings.hpp"
#include "util/files.hpp"

namespace ccfm {

struct DataRequest {
  const Settings& settings;
  std::size_t threads = 1;
  Warn warn;
  Path package;  ///< Where nnpdf-data may be.

  /// Whether a point passes the cuts, by its kinematics alone. A source may skip those that do not.
  std::function<bool(const DataSet&, const Measurement&)> wanted;
};

class DataSource {
 public:
  virtual ~DataSource() = default;

  /// The first that has an entry of fit.data reads it.
  static std::vector<const DataSource*>& all();

  /// The names that it knows. None if it reads files.
  [[nodiscard]] virtual std::vector<std::string> names() const { return {}; }

  [[nodiscard]] virtual bool has(const std::string& entry) const {
    const auto known = names();
    return std::find(known.begin(), known.end(), entry) != known.end();
  }

  /// The only parameter that its data determine. Empty if they serve those that a scheme frees by default.
  [[nodiscard]] virtual std::string own_parameter() const { return ""; }

  [[nodiscard]] virtual std::vector<DataSet> load(const std::string& entry,
                                                  const DataRequest& request) const = 0;
};

}  // namespace ccfm
