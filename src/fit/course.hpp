// What the searches for a minimum share: the best point, the progress, and the errors at the end.
#pragma once

#include "fit/search.hpp"

namespace ccfm {

/// The theory, sampled on a stencil.
struct Survey {
  Stencil stencil;
  std::vector<Sample> samples;
};

class Course {
 public:
  Course(const Settings& settings, std::vector<DataSet> data, const FitControl& control);
  Course(const Course&) = delete;
  Course& operator=(const Course&) = delete;
  virtual ~Course() = default;

  FitOutcome run();

 protected:
  /// Moves the best point to a minimum, and fills in the report.
  virtual void find() = 0;

  /// Returns whether to go on.
  bool tell();
  void accept(const Minimum& minimum);
  Survey survey(Stencil stencil, std::uint64_t chains, std::uint64_t seed);
  [[nodiscard]] LocalModel model_of(const Survey& survey, LeftOut left_out = {}) const;
  Minimum minimum_of(const LocalModel& model, const Values& start, const Indices& free, const Bounds& bounds);
  [[nodiscard]] bool on_bound(std::size_t parameter) const;
  void say_unsettled();
  void find_errors(const LocalModel& model, const Values& noise);

  const Settings& settings_;
  const FitControl& control_;
  FreeParameters parameters_;
  Indices free_ = parameters_.all();
  Indices fast_ = parameters_.fast();
  Indices slow_ = parameters_.slow();
  const Bounds& bounds_ = parameters_.bounds();
  std::uint64_t chains_;
  ChiSquare chi2_;
  KernelSource kernels_;
  Theory theory_;
  Minimum best_;
  FitProgress progress_;
  std::vector<std::string> problems_;
  FitOutcome outcome_;
};

/// Throws if they are too few for a sampled search.
void check_fit_chains(const Settings& settings);

FitOutcome sampled_search(const Settings& settings, std::vector<DataSet> data, const FitControl& control);
FitOutcome exact_search(const Settings& settings, std::vector<DataSet> data, const FitControl& control);

}  // namespace ccfm
