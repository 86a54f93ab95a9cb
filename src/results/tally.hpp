// Exact sums of chain weights. Integers add up to the same bits in any order, on any number of machines.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "settings/chains.hpp"
#include "settings/grid.hpp"

namespace ccfm {

__extension__ using Int128 = __int128;

/// The cell of the reference, which has no pilot to tell it how large the weights get.
struct WideCell {
  Int128 weight = 0;
  Int128 moment = 0;
};

/// The bins of a tally. A column is a pair of a kt bin and an x bin.
struct TallyShape {
  std::vector<double> ln_x_edges;  ///< After these bins comes one for the chains that are still at the top.
  std::size_t nk = 0;              ///< The grid's bins, one below and one above.
  std::size_t np = 0;

  TallyShape(const Axes& axes, double top_x)
      : ln_x_edges(tally_ln_x_edges(axes, top_x)), nk(axes.rows()), np(axes.np()) {}

  [[nodiscard]] std::size_t nx() const { return ln_x_edges.size(); }
  [[nodiscard]] std::size_t columns() const { return nk * nx(); }
  [[nodiscard]] std::size_t sums_per_column() const { return kBatches * np * 2; }

  /// The cells of one batch in a back end, which has a slot after the last slice.
  [[nodiscard]] std::size_t cells() const { return columns() * (np + 1); }
};

/// For each column and slice, the binary exponent of the weight that 1 stands for.
using TallyUnits = std::vector<int>;

/// The sums of one species, as [kt][x][batch][p][weight, moment]. Each is low + 2^64 high, both signed.
class Tally {
 public:
  static constexpr int kLargestExponent = 200;

  Tally(TallyShape shape, TallyUnits units);

  /// Takes stored sums. `high` may be empty.
  Tally(TallyShape shape, TallyUnits units, std::vector<std::int64_t> low, std::vector<std::int64_t> high);

  /// Adds a back end's cells, which hold differences along p, and empties them. CellType is Cell or WideCell.
  /// Threads may add different batches at once.
  template <class CellType>
  void drain(std::uint32_t batch, std::span<CellType> cells);

  /// The sums with row i added into row `owners[i]`.
  [[nodiscard]] Tally pooled(const std::vector<std::size_t>& owners) const;

  /// Adds a tally of the same shape. Each sum takes the finer of the two units.
  void add(const Tally& other);

  /// Adds stored sums with these units, from sum `first` on. `high` may be empty.
  void add_words(std::size_t first, std::span<const std::int64_t> low, std::span<const std::int64_t> high);

  void clear();

  [[nodiscard]] Int128 sum(std::size_t index) const {
    return low_[index] + (high_.empty() ? 0 : Int128{high_[index]} << 64);
  }
  void set(std::size_t index, Int128 value);

  /// The sums of one column as weights, [batch][p][weight, moment]. Returns false if all are zero.
  bool read_column(std::size_t column, std::vector<double>& weights) const;

  [[nodiscard]] const TallyShape& shape() const { return shape_; }
  [[nodiscard]] const TallyUnits& units() const { return units_; }
  [[nodiscard]] const std::vector<std::int64_t>& low() const { return low_; }
  [[nodiscard]] const std::vector<std::int64_t>& high() const { return high_; }

 private:
  void add(std::size_t index, Int128 amount);

  /// Sum j, of a weight and a moment for each batch, of a pair of a column and a slice.
  [[nodiscard]] std::size_t sum_index(std::size_t cell, std::size_t j) const {
    return ((cell / shape_.np * kBatches + j / 2) * shape_.np + cell % shape_.np) * 2 + j % 2;
  }

  TallyShape shape_;
  TallyUnits units_;
  std::vector<std::int64_t> low_;
  std::vector<std::int64_t> high_;  ///< Empty until a sum outgrows 64 bits.
};

/// The tallies of one cascade, one for each species.
using Tallies = std::span<Tally* const>;

[[noreturn]] void fail_overflow();

}  // namespace ccfm
