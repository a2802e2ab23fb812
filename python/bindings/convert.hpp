#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include <concepts>
#include <limits>
#include <span>

#include "semplan/executive.hpp"
#include "semplan/planner.hpp"

// Between Python's values and the core's. Numbers go out as read-only NumPy arrays, and enumerations as words. What
// cannot be read throws InputError with the argument's name, which nanobind's own TypeError would not give.
namespace semplan::python {

namespace nb = nanobind;
using namespace nb::literals;

/// A square matrix, row by row.
struct Square {
  std::vector<double> values;
};

/// An array that is made already.
struct Array {
  nb::object array;
};

/// A dict that keeps the order in which it is filled. Its signature shows T for its values.
template <class T>
using Named = nb::typed<nb::dict, nb::str, T>;

/// An argument that is still to be read. Its signature shows a T.
template <class T>
struct Given {
  nb::handle value;

  [[nodiscard]] T read(const std::string& name) const;
};

/// The array shares the numbers with `owner`, or has a copy if there is none.
nb::object to_array(const double* numbers, std::initializer_list<std::size_t> shape, nb::handle owner = {});
nb::object to_python(const std::vector<double>& numbers);
nb::object to_python(const Outline& outline);
nb::object to_python(const Square& matrix);
inline nb::object to_python(const Array& made) { return made.array; }
nb::object to_python(Status status);
nb::object to_python(Phase phase);
nb::object to_python(Planner planner);

void read_into(std::vector<double>& numbers, nb::handle value, const std::string& name);
void read_into(Outline& outline, nb::handle value, const std::string& name);
void read_into(Square& matrix, nb::handle value, const std::string& name);
void read_into(Phase& phase, nb::handle value, const std::string& name);
void read_into(Planner& planner, nb::handle value, const std::string& name);
void read_into(bool& flag, nb::handle value, const std::string& name);
void read_into(double& number, nb::handle value, const std::string& name);
void read_into(std::string& text, nb::handle value, const std::string& name);
void read_into(std::filesystem::path& path, nb::handle value, const std::string& name);

std::string brief_repr(nb::handle value);
[[noreturn]] void refuse(nb::handle value, const std::string& name, const std::string& wanted);
std::uint64_t read_whole(nb::handle value, const std::string& name, std::uint64_t most);
nb::list items_of(nb::handle value, const std::string& name);
nb::dict entries_of(nb::handle value, const std::string& name);

template <class T>
void read_into(T& target, nb::handle value, const std::string& name) {
  if constexpr (std::unsigned_integral<T>) {
    target = static_cast<T>(read_whole(value, name, std::numeric_limits<T>::max()));
  } else {
    if (!nb::isinstance<T>(value)) refuse(value, name, nb::str("a {}").format(nb::type<T>().attr("__name__")).c_str());
    target = nb::cast<const T&>(value);
  }
}

template <class T>
void read_into(std::vector<T>& items, nb::handle value, const std::string& name) {
  for (const nb::handle item : items_of(value, name))
    items.push_back(Given<T>{item}.read(name + "[" + std::to_string(items.size()) + "]"));
}

template <class T>
void read_into(std::map<std::string, T>& entries, nb::handle value, const std::string& name) {
  for (const auto [key, item] : entries_of(value, name)) {
    const std::string text = Given<std::string>{key}.read("a key of " + name);
    entries[text] = Given<T>{item}.read((name + "['").append(text).append("']"));
  }
}

template <class T>
void read_into(std::optional<T>& target, nb::handle value, const std::string& name) {
  if (!value.is_none()) target = Given<T>{value}.read(name);
}

template <class T>
T Given<T>::read(const std::string& name) const {
  T result{};
  read_into(result, value, name);
  return result;
}

/// The base of the casters below, which only write.
template <class T>
struct Writer {
  using Value = T;
  template <class>
  using Cast = T;

  static nb::handle from_cpp(const T& value, nb::rv_policy /*policy*/, nb::detail::cleanup_list* /*list*/) noexcept {
    try {
      return to_python(value).release();
    } catch (nb::python_error& error) {
      error.restore();
    } catch (const std::exception& error) {
      PyErr_SetString(PyExc_RuntimeError, error.what());
    }
    return {};
  }
};

}  // namespace semplan::python

namespace nanobind::detail {

template <class T>
struct type_caster<semplan::python::Given<T>> {
  NB_TYPE_CASTER(semplan::python::Given<T>, make_caster<T>::Name)

  bool from_python(handle source, std::uint32_t /*flags*/, cleanup_list* /*list*/) noexcept {
    value.value = source;
    return true;
  }
};

template <>
struct type_caster<std::vector<double>> : semplan::python::Writer<std::vector<double>> {
  static constexpr auto Name = io_name("numpy.typing.ArrayLike", "numpy.typing.NDArray[numpy.float64]");
};
template <>
struct type_caster<semplan::Outline> : semplan::python::Writer<semplan::Outline> {
  static constexpr auto Name = type_caster<std::vector<double>>::Name;
};
template <>
struct type_caster<semplan::python::Square> : semplan::python::Writer<semplan::python::Square> {
  static constexpr auto Name = type_caster<std::vector<double>>::Name;
};
template <>
struct type_caster<semplan::python::Array> : semplan::python::Writer<semplan::python::Array> {
  static constexpr auto Name = type_caster<std::vector<double>>::Name;
};
template <>
struct type_caster<semplan::Status> : semplan::python::Writer<semplan::Status> {
  static constexpr auto Name = const_name("str");
};
template <>
struct type_caster<semplan::Phase> : semplan::python::Writer<semplan::Phase> {
  static constexpr auto Name = const_name("str");
};
template <>
struct type_caster<semplan::Planner> : semplan::python::Writer<semplan::Planner> {
  static constexpr auto Name = const_name("str");
};

}  // namespace nanobind::detail
