// Rotations of neighbours that have been found, and are still to be applied to most of a matrix.
#pragma once

#include "schur/strip_matrix.hpp"

namespace gsdpert::core {

// A sequence of runs. A run turns lines k and k + 1, then k + 1 and k + 2, and so on; or it goes
// up.
template <class Scalar>
class TurnLog {
 public:
  using Matrix = StripMatrix<Scalar>;
  using Slice = typename Matrix::Slice;

  // One run while it is found. Two of them may grow side by side.
  class Run {
   public:
    // For lines k - 1 and k.
    void add(Index k, const Turn<Scalar>& turn) {
      if (turns_.empty()) first_ = k;
      last_ = k;
      assert(std::abs(last_ - first_) == static_cast<Index>(turns_.size()));
      turns_.push_back(turn);
    }
    void clear() { turns_.clear(); }

   private:
    friend TurnLog;
    Index first_ = 0, last_ = 0;
    std::vector<Turn<Scalar>> turns_;
  };

  void append(const Run& run) {
    if (run.turns_.empty()) return;
    const bool upward = run.last_ < run.first_;
    runs_.push_back({std::min(run.first_, run.last_) - 1, static_cast<Index>(run.turns_.size()),
                     turns(), upward});
    if (upward) {
      turns_.insert(turns_.end(), run.turns_.rbegin(), run.turns_.rend());
    } else {
      for (const Turn<Scalar>& turn : run.turns_) turns_.push_back(turn.reversed());
    }
  }
  void append(const TurnLog& other) {
    for (Place place : other.runs_) {
      place.offset += turns();
      runs_.push_back(place);
    }
    turns_.insert(turns_.end(), other.turns_.begin(), other.turns_.end());
  }
  void clear() {
    runs_.clear();
    turns_.clear();
  }
  [[nodiscard]] std::size_t runs() const { return runs_.size(); }
  [[nodiscard]] Index turns() const { return static_cast<Index>(turns_.size()); }

  // Both apply the runs from number `from` on: to the columns within a strip, and to the rows
  // within a group of columns.
  void turn_columns(Slice* strip, std::size_t from) const {
    for (std::size_t k = from; k < runs_.size(); ++k) {
      const auto [first, count, offset, upward] = runs_[k];
      if (upward) {
        Matrix::template sweep<-1>(strip + first + count, &turns_.front() + offset + count - 1,
                                   count);
      } else {
        Matrix::template sweep<1>(strip + first, turns_.data() + offset, count);
      }
    }
  }
  void turn_rows(Matrix& matrix, Index group, std::size_t from, Buffer<Slice>& scratch) const {
    if (from == runs_.size()) return;
    Index first = runs_[from].first, last = first;
    for (std::size_t k = from; k < runs_.size(); ++k) {
      first = std::min(first, runs_[k].first);
      last = std::max(last, runs_[k].first + runs_[k].count);
    }
    matrix.with_rows(group, first, last, scratch, [&](Slice* rows) { turn_columns(rows, from); });
  }

 private:
  struct Place {
    Index first, count, offset;
    bool upward;
  };

  std::vector<Place> runs_;
  std::vector<Turn<Scalar>> turns_;
};

}  // namespace gsdpert::core
