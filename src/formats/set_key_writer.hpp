// The keys that the .info files of TMDlib and LHAPDF share.
#pragma once

#include <yaml-cpp/yaml.h>

#include "results/tmd_set.hpp"

namespace ccfm {

constexpr const char* kTmdlibFormat = "allflavorUpdf";
constexpr const char* kLhapdfFormat = "lhagrid1";

/// The PDG ids of a set with so many flavours, in the order of its columns.
std::vector<int> column_ids(int flavours);

class SetKeyWriter {
 public:
  /// `settings` must outlive it.
  explicit SetKeyWriter(const Settings& settings);

  template <class T>
  void put(const std::string& key, const T& value) {
    out_ << YAML::Key << key << YAML::Value << value;
  }

  void put_text(const std::string& key, const std::string& value);
  /// NAMEMin and NAMEMax.
  void put_range(const std::string& name, double low, double high);
  /// `description` serves if `info` has none. If that is empty too, the scheme gives one.
  void put_identity(const SetInfo& info, const std::string& description);
  void put_members(const MemberErrors& errors);
  void put_flavours(int columns);
  /// The masses, and the coupling at the scales.
  void put_qcd(const std::vector<double>& scales);

  std::string finish();

 private:
  const Settings& settings_;
  QcdSummary qcd_;
  YAML::Emitter out_;
};

}  // namespace ccfm
