#include "plot/renderer.hpp"

#include "plot/render_script.hpp"
#include "util/fail.hpp"
#include "util/python.hpp"
#include "util/text.hpp"

namespace ccfm {

std::string render(const std::string& json) {
  if (auto image = run_python(kRenderScript, json, "draw the plot")) return std::move(*image);
  fail(ErrorKind::unavailable,
       "plots need Python 3 with matplotlib, and none was found (tried {}); install matplotlib, or set "
       "CCFM_PYTHON",
       join(python_candidates()));
}

}  // namespace ccfm
