// What the public handles hold.
#pragma once

#include "ccfm/result.hpp"
#include "results/result.hpp"

namespace ccfm {

struct Config::Data {
  Settings settings;
  std::vector<std::string> warnings;
};

struct Result::Data {
  ResultData result;
  std::vector<std::string> warnings;
};

struct Access {
  static const auto& of(const Config& config) { return *config.data_; }
  static const ResultData& of(const Result& result) { return result.data_->result; }

  static Config wrap(Settings settings, std::vector<std::string> warnings = {}) {
    Config config;
    config.data_ =
        std::make_shared<const Config::Data>(Config::Data{std::move(settings), std::move(warnings)});
    return config;
  }

  static Result wrap(ResultData result, std::vector<std::string> warnings = {}) {
    return Result(std::make_shared<const Result::Data>(Result::Data{std::move(result), std::move(warnings)}));
  }
};

}  // namespace ccfm
