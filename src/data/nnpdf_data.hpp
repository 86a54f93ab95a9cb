// The files of the Python package nnpdf-data.
#pragma once

#include <functional>

#include "data/source.hpp"
#include "util/files.hpp"

namespace ccfm {

/// One observable of one folder of commondata/.
struct PackagedSet {
  DataSet header;  ///< With its name, its quantity and its columns. "y min" is the lower end of the bin in y.
  std::string folder;
  std::string label;  ///< The end of the names of its three files.
};

/// The package's commondata/. `hint` may be its directory. Throws, saying how to install it, if it is not
/// there.
Path find_commondata(const Path& hint);

/// Only the points that are `wanted` are read, which spares most of the time.
DataSet load_packaged(const PackagedSet& source, const Path& commondata,
                      const std::function<bool(const DataSet&, const Measurement&)>& wanted);

}  // namespace ccfm
