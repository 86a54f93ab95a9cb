#include "results/tally.hpp"

#include <algorithm>
#include <mutex>

#include "util/clones.hpp"
#include "util/fail.hpp"
#include "util/huge_pages.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

Int128 shifted(Int128 value, int bits) {
  Int128 result = 0;
  if (value != 0 && (bits > 126 || __builtin_mul_overflow(value, Int128{1} << bits, &result)))
    fail_overflow();
  return result;
}

CCFM_FOR_EACH_PROCESSOR void to_weights(const std::int64_t* sums, std::span<const double> units,
                                        double* weights) {
  for (std::size_t batch = 0; batch < kBatches; ++batch, sums += units.size(), weights += units.size()) {
    for (std::size_t j = 0; j < units.size(); ++j) weights[j] = units[j] * static_cast<double>(sums[j]);
  }
}

}  // namespace

void fail_overflow() {
  fail(ErrorKind::overflow,
       "a tally would overflow: the weights grow too fast with these settings; raise q0, or end the grid at "
       "a lower p");
}

Tally::Tally(TallyShape shape, TallyUnits units)
    : shape_(std::move(shape)),
      units_(std::move(units)),
      low_(large_vector<std::int64_t>(shape_.columns() * shape_.sums_per_column())) {}

Tally::Tally(TallyShape shape, TallyUnits units, std::vector<std::int64_t> low,
             std::vector<std::int64_t> high)
    : shape_(std::move(shape)), units_(std::move(units)), low_(std::move(low)), high_(std::move(high)) {}

void Tally::set(std::size_t index, Int128 value) {
  const auto low = static_cast<std::int64_t>(value);
  const Int128 high = (value >> 64) + (low < 0 ? 1 : 0);
  if (high > INT64_MAX / 2 || high < INT64_MIN / 2) fail_overflow();  // Leaves room to add two sums.
  if (high != 0) high_.resize(low_.size());
  low_[index] = low;
  if (!high_.empty()) high_[index] = static_cast<std::int64_t>(high);
}

void Tally::add(std::size_t index, Int128 amount) {
  Int128 total = 0;
  if (__builtin_add_overflow(sum(index), amount, &total)) fail_overflow();
  set(index, total);
}

template <class CellType>
void Tally::drain(std::uint32_t batch, std::span<CellType> cells) {
  const auto add_small = [this](std::size_t index, auto amount) {
    std::int64_t total = 0;
    if (__builtin_add_overflow(low_[index], amount, &total)) {
      static std::mutex high_words;
      const std::lock_guard lock(high_words);
      add(index, amount);
    } else {
      low_[index] = total;
    }
  };
  const std::size_t np = shape_.np;
  std::vector<std::size_t> used;
  for (std::size_t column = 0; column < shape_.columns(); ++column) {
    if (!is_all_zero(cells.subspan(column * (np + 1), np + 1))) used.push_back(column);
  }
  for (std::size_t i = 0; i < used.size(); ++i) {
    const std::span own = cells.subspan(used[i] * (np + 1), np + 1);
    const std::size_t first = (used[i] * kBatches + batch) * np * 2;
    const std::size_t ahead = (used[std::min(i + 2, used.size() - 1)] * kBatches + batch) * np * 2;
    for (std::size_t j = 0; j < 2 * np; j += 8) __builtin_prefetch(&low_[ahead + j], 1);
    CellType sum;
    for (std::size_t ip = 0; ip < np; ++ip) {
      sum = {sum.weight + own[ip].weight, sum.moment + own[ip].moment};
      if ((sum.weight | sum.moment) == 0) continue;
      add_small(first + 2 * ip, sum.weight);
      add_small(first + 2 * ip + 1, sum.moment);
    }
    std::fill(own.begin(), own.end(), CellType{});
  }
}

template void Tally::drain(std::uint32_t, std::span<Cell>);
template void Tally::drain(std::uint32_t, std::span<WideCell>);

Tally Tally::pooled(const std::vector<std::size_t>& owners) const {
  TallyShape shape = shape_;
  shape.nk = owners.back() + 1;
  const std::size_t row_cells = shape.nx() * shape.np;
  const auto cell_of = [&](std::size_t cell) {
    return owners[cell / row_cells] * row_cells + cell % row_cells;
  };
  TallyUnits units(shape.nk * row_cells, kLargestExponent);
  for (std::size_t cell = 0; cell < units_.size(); ++cell)
    units[cell_of(cell)] = std::min(units[cell_of(cell)], units_[cell]);
  Tally total(shape, std::move(units));
  for (std::size_t cell = 0; cell < units_.size(); ++cell) {
    for (std::size_t j = 0; j < std::size_t{2} * kBatches; ++j)
      total.add(sum_index(cell_of(cell), j),
                shifted(sum(sum_index(cell, j)), units_[cell] - total.units_[cell_of(cell)]));
  }
  return total;
}

void Tally::add(const Tally& other) {
  if (units_ == other.units_) return add_words(0, other.low_, other.high_);
  for (std::size_t cell = 0; cell < units_.size(); ++cell) {
    const int unit = std::min(units_[cell], other.units_[cell]);
    for (std::size_t j = 0; j < std::size_t{2} * kBatches; ++j) {
      const std::size_t i = sum_index(cell, j);
      if (unit < units_[cell]) set(i, shifted(sum(i), units_[cell] - unit));
      add(i, shifted(other.sum(i), other.units_[cell] - unit));
    }
    units_[cell] = unit;
  }
}

void Tally::add_words(std::size_t first, std::span<const std::int64_t> low,
                      std::span<const std::int64_t> high) {
  for (std::size_t i = 0; i < low.size(); ++i) {
    std::int64_t total = 0;
    if (high.empty() && !__builtin_add_overflow(low_[first + i], low[i], &total)) {
      low_[first + i] = total;
    } else {
      add(first + i, low[i] + (high.empty() ? 0 : Int128{high[i]} << 64));
    }
  }
}

void Tally::clear() {
  std::fill(low_.begin(), low_.end(), 0);
  high_.clear();
}

bool Tally::read_column(std::size_t column, std::vector<double>& weights) const {
  const std::size_t size = shape_.sums_per_column();
  const auto is_zero = [&](const std::vector<std::int64_t>& words) {
    return words.empty() || is_all_zero(std::span(words).subspan(column * size, size));
  };
  const bool narrow = is_zero(high_);
  if (narrow && is_zero(low_)) return false;
  const std::size_t period = 2 * shape_.np;
  weights.resize(size + period);  // The units go behind the sums for now.
  const std::span units = std::span(weights).last(period);
  const int* exponents = &units_[column * shape_.np];
  for (std::size_t ip = 0; ip < shape_.np; ++ip) {
    const bool repeats = ip > 0 && exponents[ip] == exponents[ip - 1];
    units[2 * ip] = units[2 * ip + 1] = repeats ? units[2 * ip - 1] : std::ldexp(1.0, exponents[ip]);
  }
  if (narrow) to_weights(&low_[column * size], units, weights.data());
  for (std::size_t i = 0; i < size && !narrow; ++i)
    weights[i] = units[i % period] * static_cast<double>(sum(column * size + i));
  weights.resize(size);
  return true;
}

}  // namespace ccfm
