#include "settings/settings.hpp"

namespace ccfm {

std::vector<const Scheme*>& Scheme::all() {
  static std::vector<const Scheme*> schemes = {
      CCFM_LISTED(Scheme, standard_scheme),   //
      CCFM_LISTED(Scheme, updfevolv_scheme),  //
      CCFM_LISTED(Scheme, pb_scheme),         //
  };
  return schemes;
}

}  // namespace ccfm
