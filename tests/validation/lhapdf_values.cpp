// Prints x f(x, Q) of the set named by the argument, for each line "id x Q" on standard input.
#include <iomanip>
#include <iostream>

#include "lhapdf/set.hpp"

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const ccfm::LhapdfGrid grid = ccfm::load_lhapdf(ccfm::find_lhapdf_member(argv[1])).grid;
  int id = 0;
  for (double x = 0, q = 0; std::cin >> id >> x >> q;)
    std::cout << std::setprecision(15) << grid.xf(id, x, q) << '\n';
}
