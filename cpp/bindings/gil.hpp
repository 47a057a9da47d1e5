// Leaving and re-entering the interpreter.
//
// Once the interpreter is shutting down, CPython before 3.14 ends any other thread that asks for
// the GIL, by unwinding its stack. Through C++ frames that aborts the process, or drops Python
// objects without the GIL. Here such a thread sleeps until the process ends instead, as in
// CPython 3.14.
#pragma once

#include <pybind11/pybind11.h>

#include <utility>

namespace gsdpert::bindings {

// Releases the GIL for its lifetime.
class WithoutGil {
 public:
  WithoutGil() : state_(PyEval_SaveThread()) {}
  WithoutGil(const WithoutGil&) = delete;
  WithoutGil& operator=(const WithoutGil&) = delete;
  ~WithoutGil();

 private:
  PyThreadState* state_;
};

template <class Work>
auto without_gil(const Work& work) {
  const WithoutGil released;
  return work();
}

// Holds the GIL for its lifetime, on any thread.
class WithGil {
 public:
  WithGil();
  WithGil(const WithGil&) = delete;
  WithGil& operator=(const WithGil&) = delete;
  ~WithGil();

 private:
  PyGILState_STATE state_;
  bool ends_interpreter_;  // whether this is the thread that shuts the interpreter down
};

pybind11::object call_python_with(const pybind11::handle& function,
                                  const pybind11::tuple& arguments);

// Python code gives up the GIL and asks for it again, so the core calls it only through this.
template <class... Arguments>
pybind11::object call_python(const pybind11::handle& function, Arguments&&... arguments) {
  return call_python_with(function, pybind11::make_tuple(std::forward<Arguments>(arguments)...));
}

}  // namespace gsdpert::bindings
