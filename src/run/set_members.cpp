#include "run/set_members.hpp"

#include <set>

#include "config/toml_writer.hpp"
#include "config/validate.hpp"
#include "convolution/species.hpp"
#include "physics/set_keys.hpp"
#include "util/parallel.hpp"
#include "util/text.hpp"

namespace ccfm {
namespace {

class MemberMaker {
 public:
  MemberMaker(const ResultData& kernels, std::string set, MemberControl control)
      : kernels_(kernels),
        set_(std::move(set)),
        control_(std::move(control)),
        central_(load_lhapdf(find_lhapdf_member(set_))) {}

  ResultData operator()(std::size_t number) {
    const std::string name = number == 0 ? set_ : fmt::format("{}/{}", set_, number);
    ResultData member = fold(number == 0 ? kernels_ : kernels_for(name), start_from_set(kernels_, name),
                             {false, usable_cores()});
    // What holds for one member mostly holds for all, and is said once.
    for (const std::string& warning : member.warnings) {
      std::string general = warning;
      if (const std::size_t at = general.find("'" + name + "'"); at != std::string::npos)
        general.erase(at, name.size() + 2);
      if (said_.insert(general).second) control_.warn(warning);
    }
    return member;
  }

 private:
  const ResultData& kernels_for(const std::string& name) {
    Settings settings = kernels_.settings;
    const LhapdfSet member = load_lhapdf(find_lhapdf_member(name));
    try {
      settings.evolution = with_keys_of_member(settings.evolution, central_, member);
    } catch (const Error& error) {
      control_.warn(fmt::format("{}; the member keeps the central coupling and masses", error.what()));
    }
    const auto differences = physics_differences(kernels_.settings, settings);
    if (differences.empty()) return kernels_;
    settings.start.form = named<StartForm>("kernel");
    settings.start.parameters.clear();
    if (own_ && physics_differences(own_->settings, settings).empty()) return *own_;
    if (control_.note)
      control_.note(fmt::format("evolving {} on its own, as it differs in {}", name, join(differences)));
    own_.reset();
    return own_.emplace(evolved(settings, name));
  }

  [[nodiscard]] ResultData evolved(Settings settings, const std::string& name) const {
    settings.run = {kernels_.chains(), {}, kernels_.streams.front().seed, BackendKind::automatic, {}};
    validate(settings, {"with the LHAPDF member " + name, {}});
    RunControl control;
    control.hardware = choose_hardware({settings.run.backend, control_.threads, {}, "", {}});
    control.progress = [this](const Progress& /*progress*/) {
      if (control_.poll) control_.poll();
      return true;
    };
    return evolve(settings, control).result;
  }

  const ResultData& kernels_;
  std::string set_;
  MemberControl control_;
  LhapdfSet central_;
  std::optional<ResultData> own_;  ///< The last evolution, which the next member may share.
  std::set<std::string> said_;
};

}  // namespace

SetMembers folded_members(const ResultData& kernels, const std::string& set, const MemberControl& control) {
  const SetErrors errors = errors_of_set(set);
  const auto maker = std::make_shared<MemberMaker>(kernels, set, control);
  SetMembers members{{}, {errors.members, errors.type, errors.confidence}, [maker](std::size_t number) {
                       return (*maker)(number);
                     }};
  members.results.push_back(members.make_further(0));
  return members;
}

}  // namespace ccfm
