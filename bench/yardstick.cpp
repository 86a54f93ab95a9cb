// Prints an estimate of the gluon chains a second that the Fortran uPDFevolv would run on one core here.
//
// The Fortran's time goes into scalar calls of the maths library, so a dependent chain of such calls stands
// in for it. The ratio was calibrated on an AMD EPYC (Zen 5), where uPDFevolv from xFitter 2.0.1, built with
// gfortran 12 -O2, ran 14,600 chains a second with the manual's settings. The recurrence and the ratio belong
// together, and neither may change.
#include <algorithm>
#include <cmath>
#include <iostream>

#include "../src/util/stopwatch.hpp"

namespace {

constexpr double kRoundsPerChain = 1500;

double rounds_per_second() {
  constexpr int kRounds = 2'000'000;
  static volatile double state = 1.5;  // Keeps the loop from being worked out when compiling.
  const ccfm::Stopwatch watch;
  double value = state;
  for (int round = 0; round < kRounds; ++round)
    value = 1 + std::pow(std::log(value + 1), 0.7) / std::log(value + 2);
  state = value;
  return kRounds / watch.seconds();
}

}  // namespace

int main() {
  double fastest = 0;
  for (int attempt = 0; attempt < 7; ++attempt) fastest = std::max(fastest, rounds_per_second());
  std::cout << std::lround(fastest / kRoundsPerChain) << '\n';
}
