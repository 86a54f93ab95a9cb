#include "util/quadrature.hpp"

#include <boost/math/quadrature/gauss.hpp>

namespace ccfm {

template <int N>
const std::array<QuadratureNode, N>& gauss_rule() {
  static const auto rule = [] {
    using Half = boost::math::quadrature::gauss<double, N>;  // Lists the positive half of [-1, 1].
    std::array<QuadratureNode, N> nodes{};
    for (int i = 0; i < N / 2; ++i) {
      nodes[N / 2 + i] = {(1 + Half::abscissa()[i]) / 2, Half::weights()[i] / 2};
      nodes[N / 2 - 1 - i] = {(1 - Half::abscissa()[i]) / 2, Half::weights()[i] / 2};
    }
    return nodes;
  }();
  return rule;
}

template const std::array<QuadratureNode, 2>& gauss_rule<2>();
template const std::array<QuadratureNode, 4>& gauss_rule<4>();
template const std::array<QuadratureNode, 8>& gauss_rule<8>();

}  // namespace ccfm
