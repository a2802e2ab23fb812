#pragma once

#include <Python.h>
#include <cxxabi.h>
#include <unistd.h>

// nanobind's own guards abort the process if it exits while a daemon thread is at work in the core.
namespace semplan::python {

[[noreturn]] inline void wait_for_exit() {
  for (;;) pause();
}

/// At exit, Python before 3.14 ends a thread that asks for the GIL by unwinding it, which a destructor cannot bear.
template <class Work>
auto unless_exiting(const Work& work) {
#ifdef __GLIBCXX__
  try {
    return work();
  } catch (const abi::__forced_unwind&) {
    wait_for_exit();
  }
#else
  return work();
#endif
}

/// Runs the work while other Python threads go on. It must touch no Python object.
template <class Work>
auto without_gil(const Work& work) {
  struct Released {
    PyThreadState* state = PyEval_SaveThread();
    ~Released() {
      unless_exiting([&] { PyEval_RestoreThread(state); });
    }
  };
  const Released released;
  return work();
}

/// Runs Python code from any thread.
template <class Work>
auto with_gil(const Work& work) {
  if (Py_IsInitialized() == 0 && PyGILState_GetThisThreadState() == nullptr) wait_for_exit();
  struct Held {
    PyGILState_STATE state = unless_exiting(PyGILState_Ensure);
    ~Held() { PyGILState_Release(state); }
  };
  const Held held;
  return unless_exiting(work);
}

}  // namespace semplan::python
