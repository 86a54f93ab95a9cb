#pragma once

#include "run/engine.hpp"
#include "tables/model_tables.hpp"

namespace ccfm {

/// An engine that runs the shared step.
class TableEngine : public Engine {
 public:
  TableEngine(const Cascade& cascade, Hardware hardware) : hardware_(std::move(hardware)), tables_(cascade) {}

  [[nodiscard]] std::vector<TallyUnits> suggested_units() const override { return tables_.suggested_units(); }

 protected:
  const kernels::Model& model(Tallies tallies) {
    if (!model_) {
      model_ = tables_.model_for(tallies);
      model_->windows.work_limit = hardware_.work_limit.value_or(model_->windows.work_limit);
      model_->windows.stack_limit = hardware_.stack_limit.value_or(model_->windows.stack_limit);
    }
    return *model_;
  }

  [[nodiscard]] const Hardware& hardware() const { return hardware_; }
  [[nodiscard]] const TableStore& store() const { return tables_.store(); }

 private:
  Hardware hardware_;
  ModelTables tables_;
  std::optional<kernels::Model> model_;
};

}  // namespace ccfm
