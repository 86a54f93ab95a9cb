// The HERA data of the Python package nnpdf-data.
#pragma once

#include <functional>

#include "dis/data_set.hpp"
#include "util/files.hpp"

namespace ccfm {

/// One observable of one folder of commondata/.
struct PackagedSet {
  std::string name;
  std::string folder;
  std::string label;  ///< The end of the names of its three files.
  Observable observable{};
};

/// The sets that "hera", "hera-charm" or "hera-beauty" stands for. None for any other name.
std::vector<PackagedSet> packaged_sets(const std::string& name);

/// The package's commondata/. `hint` may be its directory. Throws, saying how to install it, if it is not
/// there.
Path find_commondata(const Path& hint);

/// Only the points that are `wanted` are read, which spares most of the time.
DataSet load_packaged(const PackagedSet& source, const Path& commondata,
                      const std::function<bool(const DisPoint&)>& wanted);

}  // namespace ccfm
