// LAPACK's QZ behind the core's QzFunction, through C pointers that need no interpreter.
#pragma once

#include "gsdpert/options.hpp"

namespace gsdpert::bindings {

// For real or for complex pencils.
struct QzRoutines {
  void* unblocked;  // xGGES
  void* iteration;  // xHGEQZ, its second stage
  void* blocked;    // xGGES3; null if the library lacks it
  // The orders from which to try the core's QZ, and xGGES3.
  Index own_from, blocked_from;
};

// The addresses of routines with 32-bit integers.
struct Lapack {
  QzRoutines real, complex;
  // Holds BLAS to one thread until the function that it returns is called.
  std::function<std::function<void()>()> limit_blas;
};

// A real pencil takes the faster real routines. A large one takes the first of these that converges
// with a small residual: the core's QZ, xGGES3 and xGGES. If it is graded, xHGEQZ follows the
// core's first stage, and xGGES3 is left out.
QzFunction lapack_qz(Lapack lapack);

}  // namespace gsdpert::bindings
