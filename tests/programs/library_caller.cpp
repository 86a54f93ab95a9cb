// Evolves through the C++ library, and says what was thrown.
#include <iostream>

#include "ccfm/ccfm.hpp"

int main(int /*count*/, char** arguments) {
  for (const char* backend : {"cuda", "cpu"}) {
    try {
      std::cout << ccfm::evolve(ccfm::Config::load(arguments[1]).set("run.backend", backend)).chains()
                << " chains\n";
    } catch (const ccfm::Error& error) {
      std::cout << "error " << static_cast<int>(error.kind()) << ": " << error.what() << '\n';
    }
  }
}
