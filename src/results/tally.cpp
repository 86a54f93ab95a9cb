#include "results/tally.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "util/fail.hpp"
#include "util/zeros.hpp"

namespace ccfm {
namespace {

Int128 shifted(Int128 value, int bits) {
  Int128 result = 0;
  if (value != 0 && (bits > 126 || __builtin_mul_overflow(value, Int128{1} << bits, &result)))
    fail_overflow();
  return result;
}

std::vector<std::size_t> counting_to(std::size_t size) {
  std::vector<std::size_t> numbers(size);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

}  // namespace

void fail_overflow() {
  fail(ErrorKind::overflow,
       "a tally would overflow: the weights grow too fast with these settings; raise q0, or end the grid at "
       "a lower p");
}

void Tally::Extent::include(std::size_t from, std::size_t to) {
  if (from == to) return;
  first = static_cast<std::uint16_t>(size() == 0 ? from : std::min<std::size_t>(first, from));
  end = static_cast<std::uint16_t>(std::max<std::size_t>(end, to));
}

WideCell Tally::Block::at(std::size_t index) const {
  const Cell upper = high.empty() ? Cell{} : high[index];
  return {low[index].weight + (Int128{upper.weight} << 64), low[index].moment + (Int128{upper.moment} << 64)};
}

void Tally::Block::add(std::size_t index, const WideCell& amount) {
  const WideCell before = at(index);
  for (const auto& [wide, word] :
       {std::pair{&WideCell::weight, &Cell::weight}, {&WideCell::moment, &Cell::moment}}) {
    Int128 total = 0;
    if (__builtin_add_overflow(before.*wide, amount.*wide, &total)) fail_overflow();
    low[index].*word = static_cast<std::int64_t>(total);
    const Int128 upper = (total >> 64) + (low[index].*word < 0 ? 1 : 0);
    if (upper > INT64_MAX / 2 || upper < INT64_MIN / 2) fail_overflow();  // Leaves room to add two sums.
    if (upper != 0) high.resize(low.size());
    if (!high.empty()) high[index].*word = static_cast<std::int64_t>(upper);
  }
}

void Tally::Block::widen(const std::vector<Extent>& wanted) {
  std::vector<Extent> wider = extents;
  wider.resize(wanted.size());
  std::size_t size = 0;
  for (std::size_t ix = 0; ix < wider.size(); ++ix) {
    wider[ix].include(wanted[ix].first, wanted[ix].end);
    wider[ix].offset = static_cast<std::uint32_t>(size);
    size += wider[ix].size();
  }
  if (size == low.size()) return;
  const auto moved = [&](const std::vector<Cell>& cells) {
    std::vector<Cell> result(size);
    for (std::size_t ix = 0; ix < extents.size(); ++ix) {
      const Extent old = extents[ix];
      if (old.size() > 0)
        std::copy_n(&cells[old.offset], old.size(), &result[wider[ix].offset + old.first - wider[ix].first]);
    }
    return result;
  };
  low = moved(low);
  if (!high.empty()) high = moved(high);
  extents = std::move(wider);
}

template <class Amount>
void Tally::Block::add_all(const std::vector<Extent>& wanted, const Amount& amount) {
  widen(wanted);
  for (std::size_t ix = 0; ix < extents.size(); ++ix) {
    for (std::size_t ip = wanted[ix].first; ip < wanted[ix].end; ++ip) {
      const std::size_t index = extents[ix].offset + ip - extents[ix].first;
      const auto more = amount(ix, ip);
      Cell total;
      if (__builtin_add_overflow(low[index].weight, more.weight, &total.weight) ||
          __builtin_add_overflow(low[index].moment, more.moment, &total.moment)) {
        add(index, {more.weight, more.moment});
      } else {
        low[index] = total;
      }
    }
  }
}

Tally::Tally(TallyShape shape, TallyUnits units)
    : shape_(std::move(shape)), units_(std::move(units)), blocks_(kBatches * shape_.nk) {}

template <class CellType>
void Tally::drain(std::uint32_t batch, std::span<CellType> cells) {
  const std::size_t slots = shape_.np + 1;
  std::vector<Extent> reached;
  for (std::size_t row = 0; row < shape_.nk; ++row) {
    const std::span own = cells.subspan(row * shape_.nx() * slots, shape_.nx() * slots);
    reached.assign(shape_.nx(), {});
    for (std::size_t ix = 0; ix < shape_.nx(); ++ix) {
      const std::span column = own.subspan(ix * slots, slots);
      if (is_all_zero(column)) continue;
      column.back() = {};
      CellType sum;
      for (std::size_t ip = 0; ip < shape_.np; ++ip) {
        column[ip] = sum = {sum.weight + column[ip].weight, sum.moment + column[ip].moment};
        if ((sum.weight | sum.moment) != 0) reached[ix].include(ip, ip + 1);
      }
    }
    block(row, batch).add_all(reached, [&](std::size_t ix, std::size_t ip) {
      return std::exchange(own[ix * slots + ip], {});
    });
  }
}

template void Tally::drain(std::uint32_t, std::span<Cell>);
template void Tally::drain(std::uint32_t, std::span<WideCell>);

void Tally::add_mapped(const Tally& other, const std::vector<std::size_t>& owners,
                       const std::vector<std::size_t>& slices) {
  const std::size_t nx = shape_.nx();
  const auto own_slice = [&](std::size_t theirs) {
    return static_cast<std::size_t>(std::lower_bound(slices.begin(), slices.end(), theirs) - slices.begin());
  };
  std::vector<Extent> wanted;
  for (std::size_t i = 0; i < other.blocks_.size(); ++i) {
    const Block& from = other.blocks_[i];
    const std::size_t row = i % other.shape_.nk;
    wanted.assign(nx, {});
    for (std::size_t ix = 0; ix < from.extents.size(); ++ix)
      wanted[ix].include(own_slice(from.extents[ix].first), own_slice(from.extents[ix].end));
    block(owners[row], i / other.shape_.nk).add_all(wanted, [&](std::size_t ix, std::size_t ip) {
      const WideCell sum = from.at(from.extents[ix].offset + slices[ip] - from.extents[ix].first);
      const int bits = other.units_[(row * nx + ix) * other.shape_.np + slices[ip]] -
                       units_[(owners[row] * nx + ix) * shape_.np + ip];
      return bits == 0 ? sum : WideCell{shifted(sum.weight, bits), shifted(sum.moment, bits)};
    });
  }
}

Tally Tally::pooled(const std::vector<std::size_t>& owners, const std::vector<std::size_t>& slices) const {
  TallyShape shape = shape_;
  shape.nk = owners.back() + 1;
  shape.np = slices.size();
  TallyUnits units(shape.columns() * shape.np, kLargestExponent);
  for (std::size_t column = 0; column < shape_.columns(); ++column) {
    const std::size_t owner = owners[column / shape.nx()] * shape.nx() + column % shape.nx();
    for (std::size_t ip = 0; ip < shape.np; ++ip) {
      int& unit = units[owner * shape.np + ip];
      unit = std::min(unit, units_[column * shape_.np + slices[ip]]);
    }
  }
  Tally total(std::move(shape), std::move(units));
  total.add_mapped(*this, owners, slices);
  return total;
}

void Tally::add(const Tally& other) {
  const std::vector<std::size_t> rows = counting_to(shape_.nk);
  const std::vector<std::size_t> slices = counting_to(shape_.np);
  if (units_ != other.units_) {
    Tally finer(shape_, units_);
    for (std::size_t i = 0; i < units_.size(); ++i) finer.units_[i] = std::min(units_[i], other.units_[i]);
    finer.add_mapped(*this, rows, slices);
    units_ = std::move(finer.units_);
    blocks_ = std::move(finer.blocks_);
  }
  add_mapped(other, rows, slices);
}

void Tally::add_row(std::size_t row, std::span<const std::int64_t> words, bool high) {
  std::vector<Extent> reached;
  for (std::size_t batch = 0; batch < kBatches; ++batch) {
    const auto column = [&](std::size_t ix) {
      return words.subspan((ix * kBatches + batch) * shape_.np * 2, shape_.np * 2);
    };
    reached.assign(shape_.nx(), {});
    for (std::size_t ix = 0; ix < shape_.nx(); ++ix) {
      const std::span own = column(ix);
      if (is_all_zero(own)) continue;
      const auto first = std::find_if(own.begin(), own.end(), std::identity()) - own.begin();
      const auto end = own.rend() - std::find_if(own.rbegin(), own.rend(), std::identity());
      reached[ix].include(first / 2, (end + 1) / 2);
    }
    const auto low_cell = [&](std::size_t ix, std::size_t ip) {
      return Cell{column(ix)[2 * ip], column(ix)[2 * ip + 1]};
    };
    const auto high_cell = [&](std::size_t ix, std::size_t ip) {
      return WideCell{Int128{column(ix)[2 * ip]} << 64, Int128{column(ix)[2 * ip + 1]} << 64};
    };
    high ? block(row, batch).add_all(reached, high_cell) : block(row, batch).add_all(reached, low_cell);
  }
}

void Tally::clear() { std::fill(blocks_.begin(), blocks_.end(), Block{}); }

bool Tally::is_wide() const {
  return std::any_of(blocks_.begin(), blocks_.end(),
                     [](const Block& one) { return !is_all_zero(std::span(one.high)); });
}

bool Tally::column_words(std::size_t column, bool high, std::span<std::int64_t> words) const {
  bool any = false;
  for (std::size_t batch = 0; batch < kBatches; ++batch) {
    const Block& own = block(column / shape_.nx(), batch);
    const std::vector<Cell>& all = high ? own.high : own.low;
    if (all.empty()) continue;
    const Extent extent = own.extents[column % shape_.nx()];
    const std::span cells = std::span(all).subspan(extent.offset, extent.size());
    if (is_all_zero(cells)) continue;
    if (!std::exchange(any, true)) std::fill(words.begin(), words.end(), 0);
    std::memcpy(&words[2 * (batch * shape_.np + extent.first)], cells.data(), cells.size_bytes());
  }
  return any;
}

std::pair<std::size_t, std::size_t> Tally::slices_reached(std::size_t column) const {
  Extent all;
  for (std::size_t batch = 0; batch < kBatches; ++batch) {
    const Block& own = block(column / shape_.nx(), batch);
    if (!own.extents.empty())
      all.include(own.extents[column % shape_.nx()].first, own.extents[column % shape_.nx()].end);
  }
  return {all.first, all.end};
}

bool Tally::has_sums_of(const Tally& other) const {
  if (shape_.columns() != other.shape_.columns() || shape_.np != other.shape_.np) return false;
  std::vector<std::int64_t> ours(shape_.sums_per_column());
  std::vector<std::int64_t> theirs(ours.size());
  for (std::size_t column = 0; column < shape_.columns(); ++column) {
    for (const bool high : {false, true}) {
      const bool filled = column_words(column, high, ours);
      if (filled != other.column_words(column, high, theirs) || (filled && ours != theirs)) return false;
    }
  }
  return true;
}

}  // namespace ccfm
