// Exact sums of chain weights. Integers add up to the same bits in any order, on any number of machines.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include <bit>
#include "settings/chains.hpp"
#include "settings/inner_grid.hpp"

namespace ccfm {

__extension__ using Int128 = __int128;

/// The cell of the reference, which has no adjoint solution to tell it how large the weights get.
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
  [[nodiscard]] std::size_t sums_per_row() const { return nx() * sums_per_column(); }

  /// The cells of one batch in a back end, which has a slot after the last slice.
  [[nodiscard]] std::size_t cells() const { return columns() * (np + 1); }
};

/// For each column and slice, the binary exponent of the weight that 1 stands for.
using TallyUnits = std::vector<int>;

/// The sums of one line. Chains reach most columns in a part of the slices only, so each batch keeps just
/// that part.
class Tally {
 public:
  static constexpr int kLargestExponent = 200;

  Tally(TallyShape shape, TallyUnits units);

  /// Adds a back end's cells, which hold differences along p, and empties them. CellType is Cell or WideCell.
  /// Threads may add different batches at once.
  template <class CellType>
  void drain(std::uint32_t batch, std::span<CellType> cells);

  /// The sums of these slices, with row i added into row `owners[i]`.
  [[nodiscard]] Tally pooled(const std::vector<std::size_t>& owners,
                             const std::vector<std::size_t>& slices) const;

  /// Adds a tally of the same shape. Each sum takes the finer of the two units.
  void add(const Tally& other);

  /// Files and messages hold a sum as two signed words: it is low + 2^64 high. This adds the low or the high
  /// words of one kt bin, as [x][batch][p][weight, moment]. Threads may add different rows at once.
  void add_row(std::size_t row, std::span<const std::int64_t> words, bool high);

  void clear();

  /// Whether any sum has outgrown 64 bits.
  [[nodiscard]] bool is_wide() const;

  /// Writes the low or the high words of a column. Returns false, and writes nothing, if all are zero.
  bool column_words(std::size_t column, bool high, std::span<std::int64_t> words) const;

  /// Calls visit(slice, weight, moment) for the sums of one bin in one batch, apart from many that are zero.
  template <class Visitor>
  void for_each_sum(std::size_t row, std::size_t ix, std::size_t batch, const Visitor& visit) const {
    const Block& own = block(row, batch);
    if (own.extents.empty()) return;
    const Extent extent = own.extents[ix];
    const int* exponents = &units_[(row * shape_.nx() + ix) * shape_.np];
    for (std::size_t ip = extent.first, i = extent.offset; ip < extent.end; ++ip, ++i) {
      const auto unit =
          std::bit_cast<double>(static_cast<std::int64_t>(exponents[ip] + 1023) << 52);  // 2^exponent
      const auto pass = [&](const auto& sum) {
        visit(ip, unit * static_cast<double>(sum.weight), unit * static_cast<double>(sum.moment));
      };
      own.high.empty() ? pass(own.low[i]) : pass(own.at(i));
    }
  }

  /// The same for all batches of a column. The visitor gets the batch first.
  template <class Visitor>
  void for_each_sum(std::size_t column, const Visitor& visit) const {
    const std::size_t row = column / shape_.nx();
    const std::size_t ix = column % shape_.nx();
    for (std::size_t batch = 0; batch < kBatches; ++batch)
      for_each_sum(row, ix, batch,
                   [&](std::size_t ip, double weight, double moment) { visit(batch, ip, weight, moment); });
  }

  /// The first slice of a column that any batch has reached, and the one after the last.
  [[nodiscard]] std::pair<std::size_t, std::size_t> slices_reached(std::size_t column) const;

  [[nodiscard]] const TallyShape& shape() const { return shape_; }
  [[nodiscard]] const TallyUnits& units() const { return units_; }

  /// Whether the two have the same integers.
  [[nodiscard]] bool has_sums_of(const Tally& other) const;

 private:
  /// The slices of one column that a batch has reached.
  struct Extent {
    std::uint16_t first = 0, end = 0;
    std::uint32_t offset = 0;  ///< Of the first among the cells of its block.

    [[nodiscard]] std::size_t size() const { return end - first; }
    void include(std::size_t from, std::size_t to);
  };

  /// The sums of one kt bin in one batch.
  struct Block {
    std::vector<Extent> extents;  ///< [x], or empty.
    std::vector<Cell> low;
    std::vector<Cell> high;  ///< Empty until a sum outgrows 64 bits.

    [[nodiscard]] WideCell at(std::size_t index) const;
    void add(std::size_t index, const WideCell& amount);
    void widen(const std::vector<Extent>& wanted);

    /// Adds amount(ix, ip) for all slices of the extents.
    template <class Amount>
    void add_all(const std::vector<Extent>& wanted, const Amount& amount);
  };

  [[nodiscard]] Block& block(std::size_t row, std::size_t batch) { return blocks_[batch * shape_.nk + row]; }
  [[nodiscard]] const Block& block(std::size_t row, std::size_t batch) const {
    return blocks_[batch * shape_.nk + row];
  }

  /// Adds `other`, whose row i goes to row `owners[i]`, and of whose slices only `slices` count.
  void add_mapped(const Tally& other, const std::vector<std::size_t>& owners,
                  const std::vector<std::size_t>& slices);

  TallyShape shape_;
  TallyUnits units_;
  std::vector<Block> blocks_;  ///< [batch][kt]
};

/// The tallies of one cascade, one for each line.
using Tallies = std::span<Tally* const>;

[[noreturn]] void fail_overflow();

}  // namespace ccfm
