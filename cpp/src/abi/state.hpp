// What an abi::Analysis holds, and the conversions of the core's results for the binary boundary.
#pragma once

#include <mutex>
#include <thread>

#include "bounds/bounds.hpp"
#include "support/execution.hpp"

namespace gsdpert::abi {

template <class Matrix>
auto to_vector(const Matrix& matrix) {
  return std::vector<typename Matrix::Scalar>(matrix.data(), matrix.data() + matrix.size());
}

template <class Matrix>
Array<typename Matrix::Scalar> to_array(const Matrix& matrix, double scale = 1) {
  Array<typename Matrix::Scalar> array{matrix.rows(), matrix.cols(), to_vector(matrix)};
  for (auto& value : array.values) value *= scale;
  return array;
}

inline Schur to_abi(const core::Schur& schur) {
  return {to_array(schur.T, schur.scales.a), to_array(schur.R, schur.scales.b), to_array(schur.U),
          to_array(schur.V)};
}

inline Bounds to_abi(core::Bounds bounds, Fields fields) {
  Bounds result{{}, bounds.provenance};
  for (std::size_t k = 0; k < kFieldCount; ++k) {
    if (fields[k]) result.fields[k] = to_array(std::exchange(bounds.fields[k], {}));
  }
  return result;
}

struct Analysis::State {
  State(Options given, Index n, const std::function<core::Problem(const Options&)>& prepare)
      : options(std::move(given)), cache(prepared(n, prepare), options) {}

  [[nodiscard]] core::Problem prepared(
      Index n, const std::function<core::Problem(const Options&)>& prepare) const {
    core::validate(options, n);
    core::require_analysis_memory(n, options.method);
    const core::Execution execution(options);
    return prepare(options);
  }

  // Runs `work(pieces)` with this analysis's threads, once it is the caller's turn.
  template <class Work>
  auto run(const Work& work) {
    const core::Execution execution(options);
    std::unique_lock lock(mutex, std::try_to_lock);
    for (; !lock.owns_lock(); static_cast<void>(lock.try_lock())) {
      core::checkpoint();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    return work(cache);
  }

  template <class Work>
  auto run(const Perturbation& perturbation, const Work& work) {
    return run([&](core::Cache& held) { return work(held, core::resolve(held, perturbation)); });
  }

  Options options;
  core::Cache cache;
  std::mutex mutex;
};

}  // namespace gsdpert::abi
