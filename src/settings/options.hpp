// The physics options, shared by the configuration and the chain step. docs/physics.md defines them.
#pragma once

namespace ccfm {

enum class Order { lo, nlo, nnlo };

/// The asymmetry of NNLO is so small that roulette would leave few of its chains. So it is counted times
/// this.
constexpr float kAsymmetryScale = 32;

enum class Ordering { angular, one_loop };
enum class Splitting { singular, full };
enum class HardScale { kt, q };
enum class SoftScale { qt, q };
enum class NonSudakovForm { singular, full, running };
enum class Constraint { none, ldc, kms, bfkl };
enum class ScaleRule { first_crossing, last_emission };
enum class Sea { off, collinear, tmd };

}  // namespace ccfm
