// form = "table": any function of x and kt², from its values on a grid.
#include "config/validate.hpp"
#include "formats/start_table_file.hpp"
#include "physics/start.hpp"
#include "util/files.hpp"

namespace ccfm {
namespace {

class TableStart final : public StartForm {
 public:
  TableStart() : StartForm("table") {
    keys = {"start.table", "start.table_x", "start.table_kt2", "start.table_values"};
    factorises = false;
  }

  void check(const Checker& checker) const override {
    const StartSettings& start = checker.settings.start;
    if (start.table) return;  // It is checked once it is read.
    checker.require(start.table_x && start.table_kt2 && start.table_values, {"start.form"},
                    R"(this form needs table = "FILE")");
    checker.require_axis(*start.table_x, "start.table_x", 3);
    checker.require_axis(*start.table_kt2, "start.table_kt2", 3);
    const std::size_t size = start.table_x->size() * start.table_kt2->size();
    checker.require(
        start.table_values->size() == size && size <= kMaxTableValues, {"start.table_values"},
        fmt::format("it needs one value for each of the {} pairs of x and kt2, and the limit is {}", size,
                    kMaxTableValues));
    const double x_min = make_axes(checker.settings).x_edges.front();
    checker.require(
        start.table_x->front() <= x_min * (1 + 1e-4), {"start.table_x"},
        fmt::format(
            "the table begins at x = {:.6g}, and the grid at {:.6g}; extend the table, or set grid.x_edges",
            start.table_x->front(), x_min));
  }

  void read_files(Settings& settings, const Warn& warn) const override {
    if (!settings.start.table) return;
    const std::string file = *settings.start.table;
    parse_start_table(read_file(file, 64 * kMebibyte), file, warn, settings.start);
    validate(settings, {file, {{"start.table_x", file + ": x"}, {"start.table_kt2", file + ": kt2"}}});
  }

  [[nodiscard]] std::map<Parton, Start> starts(const Settings& settings, const std::vector<Parton>& partons,
                                               const Warn& /*warn*/) const override {
    const auto table =
        std::make_shared<const StartTable>(settings.start, make_axes(settings).x_edges.front());
    const auto density = [table](double x) { return table->integrated(x); };
    return {{partons.front(), {density, KtDistribution{{}, table->width(), table->power(), table}}}};
  }
};

}  // namespace

const StartForm& table_start() {
  static const TableStart form;
  return form;
}

}  // namespace ccfm
