#include "lapack_qz.hpp"

#include <algorithm>
#include <array>
#include <future>
#include <memory>
#include <thread>

#include "process_exit.hpp"
#include "schur/hessenberg.hpp"
#include "support/execution.hpp"

namespace gsdpert::bindings {
namespace {

using Dgges = void(const char*, const char*, const char*, void*, int*, double*, int*, double*, int*,
                   int*, double*, double*, double*, double*, int*, double*, int*, double*, int*,
                   int*, int*);
using Zgges = void(const char*, const char*, const char*, void*, int*, Complex*, int*, Complex*,
                   int*, int*, Complex*, Complex*, Complex*, int*, Complex*, int*, Complex*, int*,
                   double*, int*, int*);

using Zhgeqz = void(const char*, const char*, const char*, int*, int*, int*, Complex*, int*,
                    Complex*, int*, Complex*, Complex*, Complex*, int*, Complex*, int*, Complex*,
                    int*, double*, int*);

// Up to this order the four matrices of the core's Hessenberg reduction stay in cache.
constexpr Index kSmallUpTo = 50;
// From this order on, QZ can take long enough that Ctrl-C must not wait for it.
constexpr Index kInterruptibleFrom = 128;

// Everything one call reads and writes: A, B, U, V, the eigenvalues and LAPACK's own workspace.
template <class Scalar>
class Workspace {
 public:
  void load(Index n, const Complex* A, const Complex* B) {
    n_ = n;
    storage_.resize(static_cast<std::size_t>(4 * n * n + 3 * n + work_size()));
    real_work_.resize(static_cast<std::size_t>(8 * n));
    const auto narrowed = [](Complex z) {
      if constexpr (std::is_same_v<Scalar, double>) {
        return z.real();
      } else {
        return z;
      }
    };
    std::transform(A, A + n * n, matrix(0), narrowed);
    std::transform(B, B + n * n, matrix(1), narrowed);
  }

  bool solve(void* routine) {
    int n = static_cast<int>(n_), size = static_cast<int>(work_size()), selected = 0, unused = 0;
    int info = 0;
    Scalar* const values = matrix(4);
    Scalar* const work = values + 3 * n_;
    const LapackCall call;
    if constexpr (std::is_same_v<Scalar, double>) {
      reinterpret_cast<Dgges*>(routine)("V", "V", "N", nullptr, &n, matrix(0), &n, matrix(1), &n,
                                        &selected, values, values + n_, values + 2 * n_, matrix(2),
                                        &n, matrix(3), &n, work, &size, &unused, &info);
    } else {
      reinterpret_cast<Zgges*>(routine)("V", "V", "N", nullptr, &n, matrix(0), &n, matrix(1), &n,
                                        &selected, values, values + n_, matrix(2), &n, matrix(3),
                                        &n, work, &size, real_work_.data(), &unused, &info);
    }
    return info == 0;
  }

  void store(std::initializer_list<Complex*> factors) {
    Index k = 0;
    for (Complex* factor : factors) std::copy_n(matrix(k++), n_ * n_, factor);
  }

 private:
  Scalar* matrix(Index k) { return storage_.data() + k * n_ * n_; }
  // Above the documented minimum, and enough for blocks of 64 reflectors with their triangle.
  [[nodiscard]] Index work_size() const { return 72 * n_ + 4200; }

  Index n_ = 0;
  std::vector<Scalar> storage_;
  std::vector<double> real_work_;
};

// LAPACK cannot be stopped, so a cancelled call is left to finish on a thread that owns its data.
template <class Scalar>
bool solve_interruptibly(const std::shared_ptr<Workspace<Scalar>>& workspace, void* routine) {
  std::packaged_task<bool()> task([workspace, routine] { return workspace->solve(routine); });
  std::future<bool> converged = task.get_future();
  std::thread(std::move(task)).detach();
  core::parallel_for({1, 0, "QZ"}, [&](Index /*task*/) {
    while (converged.wait_for(core::kPollInterval) != std::future_status::ready) core::checkpoint();
  });
  return converged.get();
}

template <class Scalar>
bool decompose(void* routine, Index n, Complex* A, Complex* B, Complex* U, Complex* V) {
  thread_local const auto reused = std::make_shared<Workspace<Scalar>>();
  const bool small = n < kInterruptibleFrom;
  const auto workspace = small ? reused : std::make_shared<Workspace<Scalar>>();
  workspace->load(n, A, B);
  const bool converged =
      small ? workspace->solve(routine) : solve_interruptibly(workspace, routine);
  workspace->store({A, B, U, V});
  return converged;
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

}  // namespace

QzFunction lapack_qz(Lapack lapack) {
  return [lapack](Index n, Complex* A, Complex* B, Complex* U, Complex* V) {
    const auto all = [&](auto holds) {
      return std::all_of(A, A + n * n, holds) && std::all_of(B, B + n * n, holds);
    };
    if (all([](Complex z) { return z.imag() == 0; }))
      return decompose<double>(lapack.dgges, n, A, B, U, V);
    if (n <= kSmallUpTo &&
        all([](Complex z) { return std::norm(z) > 1e-100 && std::norm(z) < 1e100; })) {
      return decompose_small(lapack.zhgeqz, n, A, B, U, V);
    }
    return decompose<Complex>(lapack.zgges, n, A, B, U, V);
  };
}

}  // namespace gsdpert::bindings
