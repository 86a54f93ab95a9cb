#include "cli/programs.hpp"

int main(int argc, char** argv) { return ccfm::cli::CCFM_PROGRAM(argc, argv); }
