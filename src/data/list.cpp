#include "data/source.hpp"

namespace ccfm {

std::vector<const DataSource*>& DataSource::all() {
  static std::vector<const DataSource*> sources = {
      CCFM_LISTED(DataSource, hera_source),     //
      CCFM_LISTED(DataSource, lhc_spectra),     //
      CCFM_LISTED(DataSource, spectrum_files),  //
      CCFM_LISTED(DataSource, xfitter_source),  //
  };
  return sources;
}

}  // namespace ccfm
