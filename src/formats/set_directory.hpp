// The files of a TMDlib or LHAPDF set, which replace those of an older set together.
#pragma once

#include "formats/set_key_writer.hpp"
#include "formats/tmdlib_info.hpp"
#include "formats/tmdlib_reader.hpp"

namespace ccfm {

class SetDirectory {
 public:
  /// Throws if the set cannot be written there. Warnings go into `report`.
  SetDirectory(const Path& directory, const std::string& format, std::size_t members, const SetInfo& info,
               ExportReport& report)
      : files_((check_not_dash(directory), directory)), members_(members) {
    if (members > kMaxMembers) reject("a set has at most {} members", kMaxMembers);
    if (info.index < 1) reject("the SetIndex must be above 0");
    check_writable(set_info_file(files_.directory()));
    check_replaces_own_kind(format);
    check_set_name(files_.directory().filename().string(),
                   [&](const std::string& warning) { report.warnings.push_back(warning); });
  }

  void add_member(std::size_t number, std::string_view text) {
    files_.add(set_member_file(files_.directory(), number), text);
  }

  void commit(std::string_view info) {
    files_.add(set_info_file(files_.directory()), info);
    std::vector<Path> left_over;
    for (std::size_t i = members_; i < kMaxMembers; ++i)
      left_over.push_back(set_member_file(files_.directory(), i));
    files_.commit(left_over);
  }

 private:
  static constexpr std::size_t kMaxMembers = 1000;  // TMDlib names no more.

  /// The two kinds of set name their files alike.
  void check_replaces_own_kind(const std::string& format) const {
    const Path info = set_info_file(files_.directory());
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(info, ignored)) return;
    const bool tmd = format == kTmdlibFormat;
    const std::string other = fmt::format("\nFormat: {}", tmd ? kLhapdfFormat : kTmdlibFormat);
    if (("\n" + read_file(info, 64 * kMebibyte)).find(other) != std::string::npos)
      reject("{} belongs to {} set, which this one would replace; give the two different names",
             info.string(), tmd ? "an LHAPDF" : "a TMDlib");
  }

  FileGroup files_;
  std::size_t members_;
};

}  // namespace ccfm
