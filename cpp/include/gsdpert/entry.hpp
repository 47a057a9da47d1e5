// From a pencil or its factors to an Analysis.
#pragma once

#include "gsdpert/analysis.hpp"

namespace gsdpert {
namespace detail {

struct Entry {
  static Analysis make(std::shared_ptr<const abi::Analysis> core, const Order& order,
                       bool knows_pencil) {
    return {std::move(core), order, knows_pencil};
  }
};

}  // namespace detail

/// Decomposes (A, B) with Options::qz, orders the eigenvalues and prepares the analysis.
[[nodiscard]] inline Analysis analyze(const MatrixLike& A, const MatrixLike& B,
                                      const Options& options) {
  return detail::Entry::make(std::make_shared<const abi::Analysis>(
                                 detail::view(A.matrix()), detail::view(B.matrix()), options),
                             options.order, true);
}

/// Prepares the analysis of given factors. They are never reordered, so Options::order, if set,
/// must be the order they have.
[[nodiscard]] inline Analysis analyze(const Schur& schur, Options options) {
  abi::Factors factors = schur.factors();
  Order& order = options.order;
  if (!order.region && !order.boundary && !order.select && !order.eigenvalues) {
    order = schur.order_;
    factors.selected = schur.selected_;
  }
  return detail::Entry::make(std::make_shared<const abi::Analysis>(factors, options), order,
                             factors.pencil.has_value());
}

[[nodiscard]] inline Analysis analyze(const Schur& schur) { return analyze(schur, Options()); }

/// The decomposition alone: `algorithm`'s factors, made triangular and put in `order`.
[[nodiscard]] inline Schur qz(const MatrixLike& A, const MatrixLike& B, QzFunction algorithm,
                              Order order = {}) {
  Options options;
  options.qz = std::move(algorithm);
  options.order = std::move(order);
  options.clusters = std::nullopt;
  return analyze(A, B, options).schur();
}

}  // namespace gsdpert
