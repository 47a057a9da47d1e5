#include "lapack_qz.hpp"

#include <algorithm>
#include <array>
#include <future>
#include <limits>
#include <memory>
#include <thread>

#include "process_exit.hpp"
#include "schur/hessenberg.hpp"
#include "schur/large_qz.hpp"
#include "schur/qz_check.hpp"
#include "schur/turn.hpp"
#include "support/execution.hpp"

namespace gsdpert::bindings {
namespace {

// xGGES3 has the arguments of xGGES. Fortran appends the length of each string, which SciPy's C
// wrappers of xGGES neither expect nor mind.
using Dgges = void(const char*, const char*, const char*, void*, int*, double*, int*, double*, int*,
                   int*, double*, double*, double*, double*, int*, double*, int*, double*, int*,
                   int*, int*, std::size_t, std::size_t, std::size_t);
using Zgges = void(const char*, const char*, const char*, void*, int*, Complex*, int*, Complex*,
                   int*, int*, Complex*, Complex*, Complex*, int*, Complex*, int*, Complex*, int*,
                   double*, int*, int*, std::size_t, std::size_t, std::size_t);

using Dhgeqz = void(const char*, const char*, const char*, int*, int*, int*, double*, int*, double*,
                    int*, double*, double*, double*, double*, int*, double*, int*, double*, int*,
                    int*);
using Zhgeqz = void(const char*, const char*, const char*, int*, int*, int*, Complex*, int*,
                    Complex*, int*, Complex*, Complex*, Complex*, int*, Complex*, int*, Complex*,
                    int*, double*, int*);

// Up to this order the four matrices of the core's Hessenberg reduction stay in cache.
constexpr Index kSmallUpTo = 50;
// From this order on, QZ can take long enough that Ctrl-C must not wait for it.
constexpr Index kInterruptibleFrom = 128;
// From this order on BLAS might start threads. They would gain little, change the last bits of the
// factors, and spin on the cores that the bounds need next.
constexpr Index kBlasThreadsFrom = 64;

// Those of a QzFunction: A, B, U and V.
using Matrices = std::array<Complex*, 4>;

struct Routine {
  enum Kind : std::uint8_t { gges, gges3, hgeqz } kind;
  void* address;
  core::UnreducedRange range{};  // for xHGEQZ
};

// Everything one call reads and writes: A, B, U, V, the eigenvalues and LAPACK's own workspace.
template <class Scalar>
class Workspace {
 public:
  // Takes the first `count` of the matrices.
  void load(Index n, const Matrices& matrices, Index count) {
    n_ = n;
    // An odd number of cache lines, or the entries of a row would evict one another.
    constexpr auto kLine = static_cast<Index>(64 / sizeof(Scalar));
    stride_ = n < kBlasThreadsFrom ? n : ((n + kLine - 1) / kLine / 2 * 2 + 1) * kLine;
    matrices_.resize(static_cast<std::size_t>(4 * n * stride_));
    // Early releases of xLAQZ0 look for shifts before those that they computed, so the eigenvalues
    // start as zeros and have room on both sides.
    values_.assign(static_cast<std::size_t>(5 * n), 0);
    real_work_.resize(static_cast<std::size_t>(8 * n));
    for (Index k = 0; k < count; ++k) {
      const Complex* matrix = matrices[k];
      for (Index j = 0; j < n; ++j, matrix += n)
        std::transform(matrix, matrix + n, column(k, j), core::narrowed<Scalar>);
    }
  }

  bool solve(Routine routine) {
    // Above the documented minimum, and enough for blocks of 64 reflectors with their triangle.
    auto size = static_cast<double>(72 * n_ + 4200);
    const LapackCall running;
    if (routine.kind == Routine::gges3) {
      // The documented minimum is too small for xLAQZ0. The query is for a pencil with no
      // isolated eigenvalue, and one with some can get more shifts: hence twice its answer.
      Scalar wanted = 0;
      if (!call(routine, &wanted, -1)) return false;
      size += 2 * std::real(wanted);
      if (!(std::real(wanted) >= 1 && size <= std::numeric_limits<int>::max())) return false;
    }
    work_.resize(static_cast<std::size_t>(size));
    return call(routine, work_.data(), static_cast<int>(size));
  }

  void store(const Matrices& factors) {
    Index k = 0;
    for (Complex* factor : factors) {
      for (Index j = 0; j < n_; ++j) std::copy_n(column(k, j), n_, factor + j * n_);
      ++k;
    }
  }

 private:
  Scalar* column(Index k, Index j = 0) { return matrices_.data() + (k * n_ + j) * stride_; }

  bool call(Routine routine, Scalar* work, int size) {
    return routine.kind == Routine::hgeqz ? call_iteration(routine, work, size)
                                          : call_driver(routine.address, work, size);
  }

  bool call_iteration(Routine routine, Scalar* work, int size) {
    int n = static_cast<int>(n_), ld = static_cast<int>(stride_), info = 0;
    int first = static_cast<int>(routine.range.first + 1);
    int last = static_cast<int>(routine.range.last + 1);
    Scalar* const values = values_.data() + n_;
    if constexpr (std::is_same_v<Scalar, double>) {
      reinterpret_cast<Dhgeqz*>(routine.address)(
          "S", "V", "V", &n, &first, &last, column(0), &ld, column(1), &ld, values, values + n_,
          values + 2 * n_, column(2), &ld, column(3), &ld, work, &size, &info);
    } else {
      reinterpret_cast<Zhgeqz*>(routine.address)(
          "S", "V", "V", &n, &first, &last, column(0), &ld, column(1), &ld, values, values + n_,
          column(2), &ld, column(3), &ld, work, &size, real_work_.data(), &info);
    }
    return info == 0;
  }

  bool call_driver(void* routine, Scalar* work, int size) {
    int n = static_cast<int>(n_), ld = static_cast<int>(stride_), selected = 0, unused = 0;
    int info = 0;
    Scalar* const values = values_.data() + n_;
    if constexpr (std::is_same_v<Scalar, double>) {
      reinterpret_cast<Dgges*>(routine)("V", "V", "N", nullptr, &n, column(0), &ld, column(1), &ld,
                                        &selected, values, values + n_, values + 2 * n_, column(2),
                                        &ld, column(3), &ld, work, &size, &unused, &info, 1, 1, 1);
    } else {
      reinterpret_cast<Zgges*>(routine)("V", "V", "N", nullptr, &n, column(0), &ld, column(1), &ld,
                                        &selected, values, values + n_, column(2), &ld, column(3),
                                        &ld, work, &size, real_work_.data(), &unused, &info, 1, 1,
                                        1);
    }
    return info == 0;
  }

  Index n_ = 0, stride_ = 0;
  std::vector<Scalar> matrices_, values_, work_;
  std::vector<double> real_work_;
};

// LAPACK cannot be stopped, so a cancelled call is left to finish on a thread that owns its data.
bool solve_interruptibly(std::packaged_task<bool()> task) {
  std::future<bool> converged = task.get_future();
  std::thread(std::move(task)).detach();
  core::parallel_for({1, 0, "QZ"}, [&](Index /*task*/) {
    while (converged.wait_for(core::kPollInterval) != std::future_status::ready) core::checkpoint();
  });
  return converged.get();
}

template <class Scalar>
bool decompose_by(const Lapack& lapack, Routine routine, Index n, const Matrices& matrices) {
  thread_local const auto reused = std::make_shared<Workspace<Scalar>>();
  const bool small = n < kInterruptibleFrom;
  const auto workspace = small ? reused : std::make_shared<Workspace<Scalar>>();
  workspace->load(n, matrices, routine.kind == Routine::hgeqz ? 4 : 2);
  const auto solve = [=] { return workspace->solve(routine); };
  const std::function<void()> lift_limit = n < kBlasThreadsFrom ? [] {} : lapack.limit_blas();
  bool converged = false;
  try {
    converged = small ? solve() : solve_interruptibly(std::packaged_task<bool()>(solve));
  } catch (...) {
    lift_limit();
    throw;
  }
  lift_limit();
  workspace->store(matrices);
  return converged;
}

template <class Scalar>
bool decompose(const Lapack& lapack, const QzRoutines& routines, Index n,
               const Matrices& matrices) {
  Complex* const A = matrices[0];
  Complex* const B = matrices[1];
  const auto by = [&](Routine routine) {
    return decompose_by<Scalar>(lapack, routine, n, matrices);
  };
  const Routine unblocked{Routine::gges, routines.unblocked};
  if (n < std::min(routines.own_from, routines.blocked_from)) return by(unblocked);
  const std::vector<Complex> first(A, A + n * n), second(B, B + n * n);
  const auto accepts = [&](bool converged) {
    if (converged &&
        core::looks_decomposed(n, first.data(), second.data(), {A, B, matrices[2], matrices[3]})) {
      return true;
    }
    std::copy(first.begin(), first.end(), A);
    std::copy(second.begin(), second.end(), B);
    return false;
  };
  const bool graded = core::is_graded(n, A) || core::is_graded(n, B);
  if (n >= routines.own_from && !core::has_tiny_entry(n, A) && !core::has_tiny_entry(n, B)) {
    const std::optional<core::UnreducedRange> range = core::large_qz<Scalar>(
        graded ? core::QzGoal::finite_blocks : core::QzGoal::schur, n, matrices);
    if (accepts(range && (!graded || by({Routine::hgeqz, routines.iteration, *range}))))
      return true;
  }
  if (graded || routines.blocked == nullptr || n < routines.blocked_from ||
      !accepts(by({Routine::gges3, routines.blocked}))) {
    return by(unblocked);
  }
  core::clear_negligible_diagonal(n, B);
  return true;
}

// What zgges does, with a quicker first stage. It lacks zgges's search for isolated eigenvalues and
// its scaling, which a normalized pencil without zeros does not need.
bool decompose_small(void* routine, Index order, Complex* A, Complex* B, Complex* U, Complex* V) {
  core::reduce_to_hessenberg(order, A, B, U, V);
  std::array<Complex, 3 * kSmallUpTo> work;
  std::array<double, kSmallUpTo> real_work;
  int n = static_cast<int>(order), first = 1, info = 0;
  const LapackCall call;
  reinterpret_cast<Zhgeqz*>(routine)("S", "V", "V", &n, &first, &n, A, &n, B, &n, work.data(),
                                     work.data() + order, U, &n, V, &n, work.data() + 2 * order, &n,
                                     real_work.data(), &info);
  return info == 0;
}

bool choose_and_decompose(const Lapack& lapack, Index n, Complex* A, Complex* B, Complex* U,
                          Complex* V) {
  const auto all = [&](auto holds) {
    return std::all_of(A, A + n * n, holds) && std::all_of(B, B + n * n, holds);
  };
  if (all([](Complex z) { return z.imag() == 0; })) {
    return decompose<double>(lapack, lapack.real, n, {A, B, U, V});
  }
  if (n <= kSmallUpTo && n < std::min(lapack.complex.own_from, lapack.complex.blocked_from) &&
      all([](Complex z) { return std::norm(z) > 1e-100 && std::norm(z) < 1e100; })) {
    return decompose_small(lapack.complex.iteration, n, A, B, U, V);
  }
  return decompose<Complex>(lapack, lapack.complex, n, {A, B, U, V});
}

}  // namespace

QzFunction lapack_qz(Lapack lapack) {
  return [lapack = std::move(lapack)](Index n, Complex* A, Complex* B, Complex* U, Complex* V) {
    return choose_and_decompose(lapack, n, A, B, U, V);
  };
}

}  // namespace gsdpert::bindings
