#pragma once

/// Compiles a function for wider vectors too, and chooses when the program starts. The results have the same
/// bits, as nothing is fused or reordered.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_ADDRESS__)
#define CCFM_FOR_EACH_PROCESSOR __attribute__((target_clones("default", "avx2", "arch=x86-64-v4")))
#else
#define CCFM_FOR_EACH_PROCESSOR
#endif
