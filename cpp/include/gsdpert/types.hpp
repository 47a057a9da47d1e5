// Choices, results and errors that hold no matrix.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <stdexcept>

#if defined(GSDPERT_EMBEDDED)
#define GSDPERT_API
#elif defined(_WIN32) && defined(GSDPERT_BUILDING)
#define GSDPERT_API __declspec(dllexport)
#elif defined(_WIN32)
#define GSDPERT_API __declspec(dllimport)
#else
#define GSDPERT_API __attribute__((visibility("default")))
#endif

// An enumeration together with its spelling, which the Python layer reads instead of repeating it.
#define GSDPERT_CHOICES(Name, ...)                                      \
  enum class Name : std::uint8_t { __VA_ARGS__ };                       \
  constexpr const char* names_of(Name /*any*/) { return #__VA_ARGS__; } \
  static_assert(true)

namespace gsdpert {

using Index = std::ptrdiff_t;
using Complex = std::complex<double>;

/// How row norms are obtained. `second_qz` only ever labels the result of `actual`.
GSDPERT_CHOICES(Method, automatic, substitution, eigenbasis, sampled, second_qz);
GSDPERT_CHOICES(Majorant, automatic, entrywise, norm);
GSDPERT_CHOICES(Kind, linear, nonlinear, sharp, all_orders);
GSDPERT_CHOICES(EigenvalueCondition, stewart_sun, schur, normwise, componentwise, chordal);
GSDPERT_CHOICES(SubspaceCondition, schur, sun, dif);
/// What became of one pencil of a batch.
GSDPERT_CHOICES(Status, ok, not_finite, singular, qz_failed, reorder_failed, not_converged);

/// Inside or outside a circle about 0; left or right of a vertical line.
GSDPERT_CHOICES(Region, iuc, ouc, lhp, rhp);

/// The controls of Algorithm 1.
struct Iteration {
  Majorant majorant = Majorant::automatic;
  int max_iterations = 500;
  /// The relative amount by which each iterate is inflated so that it can be confirmed.
  double tolerance = 1e-12;
};

/// How a set of bounds was obtained.
struct Provenance {
  Method method = Method::substitution;
  /// 1 if exact, else the probability that all entries hold at once.
  double confidence = 1;
  bool converged = true;
  int iterations = 0;
  /// Whether every field used the pattern of an Entrywise perturbation, not just its norms.
  bool structured = false;
};

/// det(A - zB) vanishes for every z, to within rounding.
class GSDPERT_API SingularPencilError : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The QZ algorithm or a reordering failed.
class GSDPERT_API DecompositionError : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// The request needs more memory than this process may have.
class GSDPERT_API MemoryLimitError : public std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace gsdpert
