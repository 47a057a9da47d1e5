#include "operator/unknown_layout.hpp"

#include "schur/sphere.hpp"

namespace gsdpert::core {

UnknownLayout::UnknownLayout(const Schur& schur, Partition clusters)
    : clusters_(std::move(clusters)), first_row_(schur.n()), width_(schur.n()) {
  const Index n = schur.n();
  for (Index j = 0, first = 0; j < n; ++j) {
    first = std::max(first, clusters_.end(j));
    for (Index i = first; i < n; ++i) {
      if (coincide(schur.T(i, i) * schur.R(j, j), schur.R(i, i) * schur.T(j, j))) first = i + 1;
    }
    first_row_[j] = first;
  }
  for (Index i = 0, width = 0; i < n; ++i) {
    while (first_row_[width] <= i) ++width;
    width_[i] = width;
  }
}

}  // namespace gsdpert::core
