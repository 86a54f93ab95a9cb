#include "settings/settings.hpp"

namespace ccfm {

std::vector<const StartForm*>& StartForm::all() {
  static std::vector<const StartForm*> forms = {
      CCFM_LISTED(StartForm, kernel_start),      //
      CCFM_LISTED(StartForm, standard_start),    //
      CCFM_LISTED(StartForm, saturation_start),  //
      CCFM_LISTED(StartForm, collinear_start),   //
      CCFM_LISTED(StartForm, table_start),       //
      CCFM_LISTED(StartForm, herapdf_start),     //
  };
  return forms;
}

}  // namespace ccfm
