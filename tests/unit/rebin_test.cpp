// Results on different grids.
#include "results/rebin.hpp"

#include "support.hpp"

namespace ccfm::test {
namespace {

std::vector<double> even_in_logarithm(double low, double high, int steps) {
  std::vector<double> values;
  for (int i = 0; i <= steps; ++i)
    values.push_back(low * std::pow(high / low, static_cast<double>(i) / steps));
  return values;
}

template <class Function>
Species averages_on(const Axes& axes, const Function& f) {
  Species species = blank_species(Parton::gluon, axes, false);
  for (std::size_t bin = 0; bin < axes.bins(); ++bin) species.value[bin] = bin_average<8>(axes, bin, f);
  return species;
}

double bent(const Point& at) {
  return std::pow(at.x, -0.1 * std::log(at.p)) * std::pow(1 - at.x, 4) * at.kt2 /
         std::pow(at.kt2 + at.p, 1.5);
}

TEST(Rebinning, AddsUpWholeBinsExactlyWithTheirCorrelations) {
  const Axes fine{even_in_logarithm(1e-4, 1e-2, 4), even_in_logarithm(1, 100, 4), {5, 10, 20}};
  const Axes wide{{1e-4, 1e-3, 1e-2}, {1, 10}, {10}};
  EXPECT_TRUE(same_axes(common_axes(fine, wide), wide));
  const Species found = rebinned(averages_on(fine, bent), fine, wide);
  for (const std::size_t bin : {0, 1}) {
    EXPECT_NEAR(found.value[bin] / bin_average<8>(wide, bin, bent), 1, 1e-9);
    EXPECT_EQ(found.error[bin], 0);
  }

  Species flat = blank_species(Parton::gluon, fine, true);
  std::fill(flat.value.begin(), flat.value.end(), 1);
  for (const std::size_t row :
       {1, 2}) {  // The first two bins in x move together, and the other two oppositely.
    for (std::size_t ix = 0; ix < 4; ++ix)
      flat.deviations[fine.row_index(1, row, ix) * kBatches] = ix < 3 ? 0.25F : -0.25F;
  }
  EXPECT_NEAR(rebinned(flat, fine, wide).error[0], 0.25, 1e-9);
  EXPECT_NEAR(rebinned(flat, fine, wide).error[1], 0, 1e-9);
}

TEST(Rebinning, CutsBinsWithinItsStatedError) {
  const Axes from{even_in_logarithm(1e-6, 0.3, 37), even_in_logarithm(0.1, 1e4, 31),
                  even_in_logarithm(2, 500, 30)};
  const Axes to{even_in_logarithm(3e-6, 0.2, 29), even_in_logarithm(0.2, 5e3, 23), {2.1, 7, 91, 480}};
  const Species found = rebinned(averages_on(from, bent), from, to);
  for (std::size_t bin = 0; bin < to.bins(); ++bin) {
    const double expected = bin_average<8>(to, bin, bent);
    EXPECT_NEAR(found.value[bin], expected, std::min(found.error[bin] + 1e-5 * expected, 0.003 * expected));
    EXPECT_LT(found.error[bin], 0.02 * expected);
  }
}

TEST(Rebinning, DoesNotTrustABinThatIsCutAtAStep) {
  const Axes from{{1e-3, 1e-2}, even_in_logarithm(1, 256, 8), {10}};
  const Axes to{{1e-3, 1e-2}, {4, 11, 64}, {10}};
  const auto stepped = [](const Point& at) { return at.kt2 < 12 ? 0.0 : 1.0; };
  const Species found = rebinned(averages_on(from, stepped), from, to);
  EXPECT_GE(found.error[0], 0.99 * found.value[0]);
  EXPECT_NEAR(found.value[1], bin_average<8>(to, 1, stepped), 1.5 * found.error[1]);
}

}  // namespace
}  // namespace ccfm::test
