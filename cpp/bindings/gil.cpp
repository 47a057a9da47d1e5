#include "gil.hpp"

#include "process_exit.hpp"

namespace gsdpert::bindings {
namespace {

bool interpreter_is_ending() {
#if PY_VERSION_HEX >= 0x030D0000
  return Py_IsFinalizing() != 0;
#else
  return _Py_IsFinalizing() != 0;
#endif
}

// Calls a function of CPython's. Those throw nothing, so only the end of the thread can unwind one.
template <class Call>
void sleep_if_ended_in(const Call& call) {
  struct Watch {
    bool returned = false;
    ~Watch() {
      if (!returned) sleep_until_exit();
    }
  } watch;
  call();
  watch.returned = true;
}

}  // namespace

WithoutGil::~WithoutGil() {
  sleep_if_ended_in([this] { PyEval_RestoreThread(state_); });
}

WithGil::WithGil() {
  // A thread of the core's own would need a new thread state, from an interpreter that is gone.
  if (interpreter_is_ending() && PyGILState_GetThisThreadState() == nullptr) sleep_until_exit();
  sleep_if_ended_in([this] { state_ = PyGILState_Ensure(); });
  ends_interpreter_ = interpreter_is_ending();
}

WithGil::~WithGil() {
  if (interpreter_is_ending() && !ends_interpreter_) sleep_until_exit();
  sleep_if_ended_in([this] { PyGILState_Release(state_); });
}

pybind11::object call_python_with(const pybind11::handle& function,
                                  const pybind11::tuple& arguments) {
  PyObject* result = nullptr;
  sleep_if_ended_in([&] { result = PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw pybind11::error_already_set();
  return pybind11::reinterpret_steal<pybind11::object>(result);
}

}  // namespace gsdpert::bindings
