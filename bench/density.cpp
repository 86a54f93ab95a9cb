// Times folding and evaluation on one core, with a kernel of the default size.
#include <algorithm>
#include <random>

#include "convolution/point_fold.hpp"
#include "convolution/species.hpp"
#include "density/evaluator.hpp"
#include "run/evolve.hpp"
#include "starts/standard.hpp"
#include "util/stopwatch.hpp"

namespace ccfm {
namespace {

constexpr Parameters kA = {0.421, 0.187, 6, 0, 0, 0};

template <class Work>
double median_seconds(std::size_t repeats, const Work& work) {
  std::vector<double> times;
  while (times.size() < repeats) {
    const Stopwatch watch;
    work();
    times.push_back(watch.seconds());
  }
  std::sort(times.begin(), times.end());
  return times[repeats / 2];
}

/// Scattered, so that the caches get no help.
std::vector<Point> random_points(std::size_t count) {
  std::mt19937_64 engine(1);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::generate_canonical<double, 53>(engine));
  };
  std::vector<Point> points(count);
  for (Point& point : points) point = {between(1e-6, 0.5), between(0.01, 1e5), between(3, 1e4)};
  return points;
}

void measure() {
  RunControl control;
  control.hardware = choose_hardware({});
  const ResultData kernel = evolve(Settings{}, control).result;
  KernelMoments moments;
  fmt::print("load a kernel for folding, once      {:8.1f} ms\n",
             1e3 * median_seconds(3, [&] { moments = kernel_moments(kernel, Parton::gluon); }));
  ResultData folded = folded_header(kernel);
  fmt::print("fold the whole grid, with errors     {:8.1f} ms   (target: under 50)\n",
             1e3 * median_seconds(21, [&] {
               folded.species = fold(moments, [](double x) { return standard_form(kA, x); });
             }));

  const Stopwatch watch;
  const PointFold prepared(moments, Parton::gluon, random_points(1000));
  fmt::print("prepare 1,000 points, once           {:8.1f} ms\n", 1e3 * watch.seconds());
  std::vector<double> values(1000);
  std::vector<double> gradients(6000);
  fmt::print("fold them, with 6 derivatives        {:8.3f} ms   (target: under 1)\n",
             1e3 * median_seconds(501, [&] {
               prepared.evaluate([](double x) { return standard_form_with_gradient(kA, 1, x); }, values,
                                 gradients);
             }));

  const Evaluator evaluator(folded, Parton::gluon);
  const auto points = random_points(300'000);
  double sum = 0;
  const auto millions_a_second = [&](const auto& at) {
    return 0.3 / median_seconds(7, [&] {
             for (const Point& point : points) sum += at(point);
           });
  };
  fmt::print("evaluate values                      {:8.2f} million/s   (target: 5)\n",
             millions_a_second([&](const Point& point) { return evaluator.value(point); }));
  fmt::print("evaluate values with errors          {:8.2f} million/s\n",
             millions_a_second([&](const Point& point) { return evaluator.estimate(point).error; }));
  if (!std::isnormal(sum)) reject("the density is not finite");

  Settings branching;
  branching.set_scheme(named<Scheme>("pb"));
  branching.run.chains = 1'000'000;
  const ResultData kernels = evolve(branching, control).result;
  for (const std::size_t threads : {1, 2}) {
    fmt::print("fold the pb kernels, on {} thread(s)  {:8.1f} ms\n", threads,
               1e3 * median_seconds(3, [&] {
                 fold(kernels, branching.start, {true, threads});
               }));
  }
}

}  // namespace
}  // namespace ccfm

int main() { ccfm::measure(); }
