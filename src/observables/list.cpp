#include "observables/observable.hpp"

namespace ccfm {

std::vector<const ObservableModel*>& ObservableModel::all() {
  static std::vector<const ObservableModel*> observables = {
      CCFM_LISTED(ObservableModel, dis_by_kt_factorisation),  //
      CCFM_LISTED(ObservableModel, collinear_dis),            //
      CCFM_LISTED(ObservableModel, drell_yan_spectra),        //
  };
  return observables;
}

const ObservableModel& observable_for(const Settings& settings, const DataSet& set) {
  const Scheme& scheme = *settings.evolution.scheme;
  for (const ObservableModel* one : ObservableModel::all()) {
    if (one->serves(scheme) && one->predicts(set.quantity)) return *one;
  }
  reject(R"({}: it holds {}, which scheme = "{}" does not predict)", set.file, set.quantity, scheme.name);
}

}  // namespace ccfm
