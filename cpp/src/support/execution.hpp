// Threads, progress and cancellation.
//
// Threads start per loop, so none outlives a call and a forked child works. Work is cut into tasks
// that do not depend on the number of threads, so neither do results. Nested loops run inline.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>

#include "gsdpert/options.hpp"

namespace gsdpert::core {

struct Loop {
  Index count = 0;
  double cost = 0;  // complex multiply-adds in all; decides whether threads pay
  const char* stage = nullptr;
  double bytes_per_worker = 0;
};

// Hands out the tasks 0, 1, ... of one loop.
class Tasks {
 public:
  explicit Tasks(const Loop& loop) : loop_(loop) {}

  // False once all are handed out.
  bool next(Index& task);
  // Runs `step` after the steps of all earlier tasks. Every task must call it, or none.
  void in_order(Index task, const std::function<void()>& step);

  [[nodiscard]] const char* stage() const { return loop_.stage; }
  [[nodiscard]] double fraction() const;

 private:
  Loop loop_;
  std::atomic<Index> started_{0};
  std::atomic<Index> turn_{0};
  std::mutex mutex_;
  std::condition_variable turn_changed_;
};

struct ThreadSettings {
  int workers = 1;
  const Progress* progress = nullptr;
  const Tasks* reported = nullptr;
  const std::atomic<bool>* cancelled = nullptr;
};

// Applies settings to the calling thread for its own lifetime.
class Execution {
 public:
  explicit Execution(const ThreadSettings& settings);
  explicit Execution(const Options& options);
  Execution(const Execution&) = delete;
  Execution& operator=(const Execution&) = delete;
  ~Execution();

 private:
  ThreadSettings previous_;
};

constexpr std::chrono::milliseconds kPollInterval{50};

// Reports progress, and throws if the work was cancelled. Long steps call it at least every 0.5 s.
void checkpoint();

// Calls `worker` once on each thread, so it can keep a workspace from task to task.
void run_workers(const Loop& loop, const std::function<void(Tasks&)>& worker);

template <class Body>
void parallel_for(const Loop& loop, const Body& body) {
  run_workers(loop, [&body](Tasks& tasks) {
    for (Index task = 0; tasks.next(task);) body(task);
  });
}

}  // namespace gsdpert::core
