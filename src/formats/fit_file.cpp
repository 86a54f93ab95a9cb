#include "formats/fit_file.hpp"

#include "results/hessian.hpp"
#include "settings/names.hpp"

namespace ccfm {
namespace {

constexpr std::size_t kMaxFitRows = 1'000'000;

/// Calls visit(name, field) for each column of numbers in a table of the report. `field` takes a row.
template <class Visitor>
void for_each_column(const FittedParameter& /*tag*/, const Visitor& visit) {
  visit(
      "value", [](auto& row) -> auto& { return row.value; });
  visit(
      "error", [](auto& row) -> auto& { return row.error; });
  visit(
      "noise", [](auto& row) -> auto& { return row.noise; });
  visit(
      "at_bound", [](auto& row) -> auto& { return row.at_bound; });
}

template <class Visitor>
void for_each_column(const FittedSet& /*tag*/, const Visitor& visit) {
  visit(
      "chi2", [](auto& row) -> auto& { return row.chi2; });
  visit(
      "points", [](auto& row) -> auto& { return row.points; });
}

template <class Visitor>
void for_each_column(const FittedPoint& /*tag*/, const Visitor& visit) {
  visit(
      "value", [](auto& row) -> auto& { return row.data; });
  visit(
      "set", [](auto& row) -> auto& { return row.set; });
  visit(
      "x", [](auto& row) -> auto& { return row.at.x; });
  visit(
      "Q2", [](auto& row) -> auto& { return row.at.q2; });
  visit(
      "y", [](auto& row) -> auto& { return row.at.y; });
  visit(
      "shifted", [](auto& row) -> auto& { return row.shifted; });
  visit(
      "error", [](auto& row) -> auto& { return row.error; });
  visit(
      "prediction", [](auto& row) -> auto& { return row.prediction; });
}

template <class Visitor>
void for_each_column(const FittedShift& /*tag*/, const Visitor& visit) {
  visit(
      "value", [](auto& row) -> auto& { return row.value; });
}

template <class Visitor>
void for_each_column(const FoundMinimum& /*tag*/, const Visitor& visit) {
  visit(
      "chi2", [](auto& row) -> auto& { return row.chi2; });
  visit(
      "starting_points", [](auto& row) -> auto& { return row.starting_points; });
}

template <class Row>
constexpr bool kNamedRows = requires(Row row) {
  row.name;
};

template <class Row>
void write_table(hdf5::Writer& file, const std::string& group, const std::vector<Row>& rows) {
  if (rows.empty()) return;
  for_each_column(Row{}, [&](const char* name, const auto& field) {
    using Stored =
        std::conditional_t<std::is_floating_point_v<std::decay_t<decltype(field(rows[0]))>>, double, int>;
    std::vector<Stored> column;
    column.reserve(rows.size());
    for (const Row& row : rows) column.push_back(static_cast<Stored>(field(row)));
    file.dataset(group + "/" + name, {rows.size()}, column);
  });
  if constexpr (kNamedRows<Row>) {
    Names labels;
    for (const Row& row : rows) labels.push_back(row.name);
    file.text(group, "names", join(labels, "\n"), true);
  }
}

template <class Row>
void read_table(const hdf5::Reader& file, const std::string& group, std::vector<Row>& rows) {
  if (!file.has(group)) return;
  for_each_column(Row{}, [&](const char* name, const auto& field) {
    const std::string path = group + "/" + name;
    if (const auto shape = file.shape(path); rows.empty() && shape.size() == 1)
      rows.resize(std::min(shape[0], kMaxFitRows));
    const auto column = file.dataset<double>(path, {rows.size()});
    for (std::size_t i = 0; i < rows.size(); ++i) {
      using Type = std::decay_t<decltype(field(rows[i]))>;
      if (std::is_integral_v<Type> ? !(column[i] >= 0 && column[i] <= kMaxFitRows) : std::isnan(column[i]))
        file.refuse(path + " is corrupt");
      field(rows[i]) = static_cast<Type>(column[i]);
    }
  });
  if constexpr (kNamedRows<Row>) {
    const std::string text = file.text(group, "names");
    const auto labels = split(text, '\n');
    if (labels.size() != rows.size()) file.refuse(group + " has more or fewer names than rows");
    for (std::size_t i = 0; i < rows.size(); ++i) rows[i].name = labels[i];
  }
}

/// x, Q2 and y are columns of the report. Any other gets one too, with zeros for the sets that lack it.
void write_kinematics(hdf5::Writer& file, const std::vector<FittedData>& data) {
  Names quantities;
  Names columns;
  std::map<std::string, std::vector<double>> others;
  std::size_t points = 0;
  for (const FittedData& set : data) {
    quantities.push_back(set.quantity);
    columns.push_back(join(set.columns, " "));
    for (std::size_t k = 0; k < set.columns.size(); ++k) {
      std::vector<double>& column = others[set.columns[k]];
      column.resize(points);
      for (const FittedMeasurement& point : set.points) column.push_back(point.kinematics[k]);
    }
    points += set.points.size();
  }
  file.text("/fit/sets", "observables", join(quantities, "\n"), true);
  file.text("/fit/sets", "columns", join(columns, "\n"), true);
  for (auto& [name, column] : others) {
    column.resize(points);
    if (name != "x" && name != "Q2" && name != "y") file.dataset("/fit/data/" + name, {points}, column);
  }
}

/// `report` has its sets and points, without their observables.
std::vector<FittedData> read_kinematics(const hdf5::Reader& file, const FitReport& report) {
  const std::string quantities = file.text("/fit/sets", "observables");
  const std::string columns = file.has_attribute("/fit/sets", "columns")
                                  ? file.text("/fit/sets", "columns")
                                  : join(Names(report.sets.size(), "x Q2 y"), "\n");
  if (split(quantities, '\n').size() != report.sets.size() ||
      split(columns, '\n').size() != report.sets.size())
    file.refuse("/fit is corrupt");
  std::vector<FittedData> data;
  std::map<std::string, std::vector<double>> stored;
  for (const FittedSet& set : report.sets) {
    const auto own = words(split(columns, '\n')[data.size()]);
    data.push_back({set.name,
                    std::string(split(quantities, '\n')[data.size()]),
                    {own.begin(), own.end()},
                    set.chi2,
                    {}});
    for (const std::string& name : data.back().columns) {
      if (!stored.contains(name))
        stored[name] = file.dataset<double>("/fit/data/" + name, {report.points.size()});
    }
  }
  for (std::size_t i = 0; i < report.points.size(); ++i) {
    const FittedPoint& point = report.points[i];
    FittedMeasurement& own = data[point.set].points.emplace_back(
        FittedMeasurement{{}, point.data, point.shifted, point.error, point.prediction});
    for (const std::string& name : data[point.set].columns) own.kinematics.push_back(stored[name][i]);
  }
  return data;
}

using FitMatrix = std::vector<std::vector<double>>;

void write_matrix(hdf5::Writer& file, const std::string& path, const FitMatrix& rows) {
  std::vector<double> all;
  for (const auto& row : rows) all.insert(all.end(), row.begin(), row.end());
  if (!all.empty()) file.dataset(path, {rows.size(), rows.front().size()}, all);
}

FitMatrix read_matrix(const hdf5::Reader& file, const std::string& path, std::size_t rows,
                      std::size_t columns) {
  FitMatrix matrix(rows);
  if (rows * columns == 0) return matrix;
  const auto all = file.dataset<double>(path, {rows, columns});
  if (!std::ranges::all_of(all, [](double one) { return std::isfinite(one); }))
    file.refuse(path + " is corrupt");
  for (std::size_t i = 0; i < all.size(); ++i) matrix[i / columns].push_back(all[i]);
  return matrix;
}

}  // namespace

void write_fit(hdf5::Writer& file, const ResultData& result) {
  const FitReport& report = result.fit->report;
  file.number("/fit", "chi2", report.chi2);
  file.number("/fit", "chi2_noise", report.chi2_noise);
  file.number("/fit", "points", static_cast<std::int64_t>(report.points.size()));
  file.text("/fit", "status", name_of(report.status), true);
  file.text("/fit", "message", report.message, true);
  for (const FittedParameter& parameter : report.parameters)
    file.number("/fit", parameter.name, parameter.value);
  write_table(file, "/fit/parameters", report.parameters);
  write_table(file, "/fit/sets", report.sets);
  std::vector<double> factors;
  factors.reserve(report.sets.size());
  for (const FittedSet& set : report.sets) factors.push_back(set.factor);
  if (!factors.empty()) file.dataset("/fit/sets/factor", {factors.size()}, factors);
  write_table(file, "/fit/data", report.points);
  write_table(file, "/fit/shifts", report.shifts);
  write_table(file, "/fit/minima", report.minima);
  FitMatrix minima;
  for (const FoundMinimum& one : report.minima) minima.push_back(one.values);
  write_matrix(file, "/fit/minima/values", minima);
  if (!report.negative_start.empty()) file.text("/fit", "negative_start", report.negative_start, true);
  if (result.settings.evolution.scheme->has_flavours) write_matrix(file, "/fit/axes", result.fit->axes);
  write_kinematics(file, result.fit->data);
  if (!report.parameters.empty())
    file.dataset("/fit/covariance", {report.parameters.size(), report.parameters.size()}, report.covariance);
  const Axes& axes = result.axes;
  for (const auto& [parton, shifts] : result.fit->hessian)
    file.dataset("/fit/hessian/" + name_of(parton),
                 {eigenvectors_of(result), axes.np(), axes.nkt(), axes.nx()}, shifts, 2);
}

FitRecord read_fit(const hdf5::Reader& file, const ResultData& result) {
  FitRecord record;
  FitReport& report = record.report;
  report.chi2 = file.number<double>("/fit", "chi2");
  report.chi2_noise = file.number<double>("/fit", "chi2_noise");
  report.status = from_name<FitStatus>(file.text("/fit", "status"), "the status of /fit");
  report.message = file.text("/fit", "message");
  read_table(file, "/fit/parameters", report.parameters);
  read_table(file, "/fit/sets", report.sets);
  read_table(file, "/fit/data", report.points);
  read_table(file, "/fit/shifts", report.shifts);

  const std::size_t size = report.parameters.size();
  const auto sound = [&](const FittedPoint& point) {
    return point.set < report.sets.size() && point.error > 0 && point.at.x >= 0;
  };
  if (size > parameter_names().size() || report.points.empty() ||
      !std::all_of(report.points.begin(), report.points.end(), sound))
    file.refuse("/fit is corrupt");
  record.data = read_kinematics(file, report);
  if (file.has("/fit/sets/factor")) {
    const auto factors = file.dataset<double>("/fit/sets/factor", {record.data.size()});
    for (std::size_t i = 0; i < factors.size(); ++i) record.data[i].factor = factors[i];
  }
  record.fill_report();
  if (size > 0) report.covariance = file.dataset<double>("/fit/covariance", {size, size});
  read_table(file, "/fit/minima", report.minima);
  const FitMatrix minima = read_matrix(file, "/fit/minima/values", report.minima.size(), size);
  for (std::size_t i = 0; i < minima.size(); ++i) report.minima[i].values = minima[i];
  if (file.has_attribute("/fit", "negative_start"))
    report.negative_start = file.text("/fit", "negative_start");
  if (!file.has("/fit/hessian")) return record;

  const auto path_of = [](const Species& species) { return "/fit/hessian/" + name_of(species.parton); };
  const hdf5::Shape first = file.shape(path_of(result.species.front()));
  const hdf5::Shape shape = {first.empty() ? 0 : std::min(first[0], size), result.axes.np(),
                             result.axes.nkt(), result.axes.nx()};
  if (result.settings.evolution.scheme->has_flavours)
    record.axes = read_matrix(file, "/fit/axes", shape[0], size);
  for (const Species& species : result.species) {
    auto& shifts = record.hessian[species.parton] = file.dataset<float>(path_of(species), shape);
    if (!std::all_of(shifts.begin(), shifts.end(), [](float shift) { return std::abs(shift) < 100; }))
      file.refuse(path_of(species) + " is corrupt");
  }
  return record;
}

}  // namespace ccfm
