#include "plot/renderer.hpp"

#include "plot/render_script.hpp"
#include "util/fail.hpp"
#include "util/text.hpp"

namespace ccfm {

std::string render(const std::string& json, const std::vector<std::string>& pythons) {
  if (auto image = run_python(kRenderScript, json, "draw the plot", pythons)) return std::move(*image);
  fail(ErrorKind::unavailable,
       "plots need Python 3 with matplotlib, and none was found (tried {}); install matplotlib, or set "
       "CCFM_PYTHON",
       join(pythons));
}

}  // namespace ccfm
