// The three programs, as functions, so that the Python package can run them too.
#pragma once

namespace ccfm::cli {

int ccfm_main(int argc, const char* const* argv);
int updf_evolve_main(int argc, const char* const* argv);
int updfread_main(int argc, const char* const* argv);

}  // namespace ccfm::cli
