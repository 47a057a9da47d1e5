// From a pencil or its factors to an Analysis.
#pragma once

#include "gsdpert/analysis.hpp"

namespace gsdpert {
namespace detail {

// What the functions below need of the private parts of Analysis and Schur.
struct Entry {
  static Analysis make(std::shared_ptr<const abi::Analysis> core, const Order& order,
                       bool knows_pencil) {
    return {std::move(core), order, knows_pencil};
  }

  static Analysis of_factors(const Schur& schur,
                             std::optional<std::pair<abi::View, abi::View>> pencil,
                             Options options) {
    abi::Factors factors = schur.factors();
    if (pencil) {
      factors.pencil = pencil;
      abi::Factors given = factors;
      if (schur.real_form_) {
        const auto& [T, R, U, V] = *schur.real_form_;
        given = {view(T), view(R), view(U), view(V), pencil, {}, schur.precision_};
      }
      abi::require_fit(given, options);
    }
    Order& order = options.order;
    if (!order.region && !order.boundary && !order.select && !order.eigenvalues) {
      order = schur.order_;
      factors.selected = schur.selected_;
    }
    return make(std::make_shared<const abi::Analysis>(factors, options), order,
                factors.pencil.has_value());
  }

  static Schur decompose(const ComplexMatrix& A, const ComplexMatrix& B, const Options& options) {
    const auto [factors, selected] = abi::decompose(view(A), view(B), options);
    Schur schur(factors);
    schur.pencil_ = {A, B};
    schur.selected_ = selected;
    schur.order_.region = options.order.region;
    schur.order_.boundary = options.order.boundary;
    return schur;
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
  return detail::Entry::of_factors(schur, std::nullopt, std::move(options));
}

[[nodiscard]] inline Analysis analyze(const Schur& schur) { return analyze(schur, Options()); }

/// The same, with their backward error measured against the pencil that they claim to decompose.
/// Throws std::invalid_argument if they do not, and says if they would once transposed, conjugated
/// or swapped.
[[nodiscard]] inline Analysis analyze(const MatrixLike& A, const MatrixLike& B,
                                      const Schur& factors, Options options = {}) {
  return detail::Entry::of_factors(
      factors, std::pair{detail::view(A.matrix()), detail::view(B.matrix())}, std::move(options));
}

/// The decomposition alone: `algorithm`'s factors, made triangular and put in `order`.
[[nodiscard]] inline Schur qz(const MatrixLike& A, const MatrixLike& B, QzFunction algorithm,
                              Order order = {}) {
  Options options;
  options.qz = std::move(algorithm);
  options.order = std::move(order);
  return detail::Entry::decompose(A.matrix(), B.matrix(), options);
}

}  // namespace gsdpert
