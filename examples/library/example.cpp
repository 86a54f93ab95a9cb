// Evolves a kernel, folds it and evaluates the gluon.
#include <ccfm/ccfm.hpp>
#include <iostream>

int main() try {
  const ccfm::Result kernel = ccfm::evolve(ccfm::Config().set("run.chains", 2e5));
  const ccfm::Density gluon(ccfm::Kernel(kernel).fold({0.421, 0.187, 6, 0, 0, 0}));
  const ccfm::Estimate estimate = gluon.estimate(1e-3, 25, 100);
  std::cout << "xA = " << estimate.value << " +- " << estimate.error << '\n';
} catch (const ccfm::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
