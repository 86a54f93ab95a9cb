// How a warp fills the tallies. Only some flights pass a slice, and some need several deposits, so they wait
// in a queue until there is one for every lane.
#pragma once

#include "kernels/deposit.hpp"
#include "kernels/warp.cuh"

namespace ccfm::kernels {

/// Every history of a kernel starts in the few cells at the top in x. The threads spread over this many
/// copies of those, which follow the cells of their batch as [copy][species][kt][p].
constexpr std::uint32_t kTopCopies = 8;

/// The slices in which a chain has yet to be counted, up to `end_slice`, excluded.
struct alignas(16) Passage {
  float ln_x, ln_k, weight, dither;
  std::uint32_t species, batch, slice, end_slice;
};

struct DeviceCells {
  Cell* first;  ///< [batch][cell]
  std::uint32_t first_top_copy, per_top_copy, per_batch;
};

/// All lanes of a warp make each call together.
class TallyQueue {
 public:
  /// Fewer than a warp's worth wait, and a warp's worth may join them.
  using Storage = warp::Shared<Passage, 2 * warp::kSize>;

  CCFM_INLINE TallyQueue(Storage& storage, std::uint32_t thread)
      : waiting_(storage.items()), thread_(thread) {}

  /// Ignores one that is empty.
  CCFM_INLINE void push(const Passage& passage) {
    const bool wanted = passage.slice < passage.end_slice;
    const std::uint32_t lanes = warp::ballot(wanted);
    CCFM_EXPECT(size_ < warp::kSize);
    if (wanted) waiting_[size_ + warp::place_among(lanes, thread_)] = passage;
    size_ += warp::count(lanes);
  }

  /// Deposits until fewer than `enough` are left.
  CCFM_INLINE void drain(const TallyGrid& grid, const DeviceCells& cells, std::uint32_t enough) {
    while (size_ >= enough) {
      const std::uint32_t taken = size_ < warp::kSize ? size_ : warp::kSize;
      const std::uint32_t lane = thread_ % warp::kSize;
      size_ -= taken;
      Passage own{};
      warp::meet();
      if (lane < taken) {
        own = waiting_[size_ + lane];
        const auto amounts =
            deposit(grid, own.ln_x, own.ln_k, own.weight, own.species, own.slice, own.end_slice, own.dither);
        add(grid, amounts, cells, own.batch);
        own.slice = amounts.end_slice;
      }
      warp::meet();
      push(own);
    }
  }

  /// Of the amounts that this lane has put into the cells.
  [[nodiscard]] CCFM_INLINE float sum() const { return sum_; }

 private:
  CCFM_INLINE void add(const TallyGrid& grid, const Deposit<float>& amounts, const DeviceCells& cells,
                       std::uint32_t batch) {
    const std::uint32_t in_copy = cells.first_top_copy + thread_ % kTopCopies * cells.per_top_copy +
                                  amounts.row * (grid.np + 1) + amounts.end_slice;
    Cell* end = cells.first + std::size_t{batch} * cells.per_batch +
                (amounts.x + 1 == grid.nx ? in_copy : amounts.end);
    Cell* begin = end - (amounts.end - amounts.begin);
    const auto weight = static_cast<std::int64_t>(amounts.weight);
    const auto moment = static_cast<std::int64_t>(amounts.moment);
    sum_ += abs(amounts.weight);
    warp::add(&begin->weight, weight);
    if (moment != 0) warp::add(&begin->moment, moment);
    if (amounts.end_slice == grid.np) return;  // No slice is left to take it off.
    warp::add(&end->weight, -weight);
    if (moment != 0) warp::add(&end->moment, -moment);
  }

  Passage* waiting_;
  std::uint32_t thread_;
  std::uint32_t size_ = 0;
  float sum_ = 0;
};

}  // namespace ccfm::kernels
