// The words that stand for enumerators in files and on the command line, in the enumerators' order.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "settings/settings.hpp"
#include "util/fail.hpp"
#include "util/text.hpp"

namespace ccfm {

using Names = std::vector<std::string>;

inline Names names(Method /*tag*/) { return {"auto", "direct", "fold"}; }
inline Names names(Order /*tag*/) { return {"lo", "nlo", "nnlo"}; }
inline Names names(Ordering /*tag*/) { return {"angular", "one-loop"}; }
inline Names names(Splitting /*tag*/) { return {"singular", "full"}; }
inline Names names(HardScale /*tag*/) { return {"kt", "q"}; }
inline Names names(SoftScale /*tag*/) { return {"qt", "q"}; }
inline Names names(NonSudakovForm /*tag*/) { return {"singular", "full", "running"}; }
inline Names names(Constraint /*tag*/) { return {"none", "ldc", "kms", "bfkl"}; }
inline Names names(ScaleRule /*tag*/) { return {"first-crossing", "last-emission"}; }
inline Names names(Sea /*tag*/) { return {"off", "collinear", "tmd"}; }
inline Names names(Parton /*tag*/) {
  return {"gluon", "sea", "u_valence", "d_valence", "d",    "u",    "s",    "c",
          "b",     "t",   "dbar",      "ubar",      "sbar", "cbar", "bbar", "tbar"};
}

inline Names names(ValenceForm /*tag*/) { return {"collinear", "kernel"}; }
inline Names names(Hadron /*tag*/) { return {"proton", "antiproton"}; }
inline Names names(Preset /*tag*/) { return {"standard", "updfevolv"}; }
inline Names names(BackendKind /*tag*/) { return {"auto", "cuda", "cuda-host", "cpu", "reference"}; }
inline Names names(Outside /*tag*/) { return {"error", "clamp", "zero"}; }
inline Names names(Observable /*tag*/) {
  return {"F2", "FL", "F2c", "FLc", "F2b", "FLb", "sigma_r", "sigma_rc", "sigma_rb"};
}
inline Names names(Process /*tag*/) { return {"nc+", "nc-", "cc+", "cc-"}; }
inline Names names(Beams /*tag*/) { return {"pp", "ppbar"}; }
inline Names names(KtRange /*tag*/) { return {"p", "all"}; }

template <class T>
concept NamedEnum = std::is_enum_v<T>;

template <NamedEnum Enum>
std::string name_of(Enum value) {
  return names(value).at(static_cast<std::size_t>(value));
}

template <Listed Kind>
std::string name_of(const Kind* one) {
  return one->name;
}

/// The enumerator called `word`, which for a parton may be its PDG id. `what` begins the message if there is
/// none.
template <NamedEnum Enum>
Enum from_name(std::string_view word, std::string_view what) {
  if constexpr (std::is_same_v<Enum, Parton>) {
    for (const Parton parton : all_flavours()) {
      if (word == std::to_string(pdg_id(parton)) || (parton == Parton::gluon && word == "0")) return parton;
    }
  }
  return static_cast<Enum>(place_among(names(Enum{}), word, what));
}

}  // namespace ccfm
