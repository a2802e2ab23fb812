#include "convert.hpp"

#include <fmt/format.h>
#include <nanobind/ndarray.h>

#include <cmath>
#include <functional>
#include <numeric>

#include "support/text.hpp"

namespace semplan::python {
namespace {

constexpr std::array<std::string_view, 3> kPlanners{"guided", "paper", "uniform"};

struct Shaped {
  std::vector<std::size_t> shape;
  std::vector<double> values;
};

/// Nothing unless the value already holds doubles, row after row.
std::optional<Shaped> read_buffer(nb::handle value) {
  Py_buffer view;
  if (PyObject_CheckBuffer(value.ptr()) == 0) return std::nullopt;
  if (PyObject_GetBuffer(value.ptr(), &view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0) {
    PyErr_Clear();
    return std::nullopt;
  }
  const std::unique_ptr<Py_buffer, void (*)(Py_buffer*)> release(&view, PyBuffer_Release);
  if (view.format == nullptr || std::string_view(view.format) != "d") return std::nullopt;
  Shaped numbers{{view.shape, view.shape + view.ndim}, std::vector<double>(view.len / sizeof(double))};
  if (view.len > 0) std::memcpy(numbers.values.data(), view.buf, view.len);
  return numbers;
}

Shaped read_numbers(nb::handle value, const std::string& name) {
  if (std::optional<Shaped> numbers = read_buffer(value)) return std::move(*numbers);
  try {
    const nb::object array = nb::module_::import_("numpy").attr("asarray")(value);
    return read_buffer(array.attr("astype")("float64", "C", "same_kind")).value();
  } catch (const nb::python_error& error) {
    if (!error.matches(PyExc_TypeError) && !error.matches(PyExc_ValueError)) throw;
  }
  refuse(value, name, "an array of real numbers, with rows of one length");
}

[[noreturn]] void refuse_shape(const Shaped& numbers, const std::string& name, std::string_view wanted) {
  throw InputError(fmt::format("{}: found an array of shape ({}{}); give {}", name, fmt::join(numbers.shape, ", "),
                               numbers.shape.size() == 1 ? "," : "", wanted));
}

nb::object to_word(std::string_view word) { return nb::str(word.data(), word.size()); }

template <class Enum>
Enum read_word(nb::handle value, const std::string& name, Enum last) {
  const std::string word = Given<std::string>{value}.read(name);
  std::vector<std::string> known;
  for (int i = 0; i <= static_cast<int>(last); ++i) {
    if (known.emplace_back(nb::str(to_python(static_cast<Enum>(i))).c_str()) == word) return static_cast<Enum>(i);
  }
  throw InputError(fmt::format("{}: {} is not known; {}", name, quote(word), suggest(word, known)));
}

}  // namespace

nb::object to_array(const double* numbers, std::initializer_list<std::size_t> shape, nb::handle owner) {
  using Array = nb::ndarray<nb::numpy, const double>;
  const std::size_t size = std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies());
  if (owner.is_valid() && size > 0) return Array(numbers, shape, owner).cast(nb::rv_policy::reference);
  auto copy = std::make_unique<std::vector<double>>(numbers, numbers + size);
  copy->reserve(1);  // An empty array needs an address too.
  const nb::capsule keeper(copy.get(), [](void* kept) noexcept { delete static_cast<std::vector<double>*>(kept); });
  return Array(copy.release()->data(), shape, keeper).cast(nb::rv_policy::reference);
}

nb::object to_python(const std::vector<double>& numbers) { return to_array(numbers.data(), {numbers.size()}); }

nb::object to_python(const Outline& outline) {
  std::vector<double> numbers;
  for (const auto& corner : outline) numbers.insert(numbers.end(), corner.begin(), corner.end());
  return to_array(numbers.data(), {outline.size(), 2});
}

nb::object to_python(const Square& matrix) {
  const auto size = static_cast<std::size_t>(std::sqrt(matrix.values.size()));
  return to_array(matrix.values.data(), {size, size});
}

nb::object to_python(Status status) { return to_word(to_string(status)); }
nb::object to_python(Phase phase) { return to_word(to_string(phase)); }
nb::object to_python(Planner planner) { return to_word(kPlanners.at(static_cast<std::size_t>(planner))); }

void read_into(std::vector<double>& numbers, nb::handle value, const std::string& name) {
  Shaped found = read_numbers(value, name);
  if (found.shape.size() != 1) refuse_shape(found, name, "one row of numbers, of shape (n,)");
  numbers = std::move(found.values);
}

void read_into(Outline& outline, nb::handle value, const std::string& name) {
  const Shaped found = read_numbers(value, name);
  if (found.shape.size() != 2 || found.shape[1] != 2)
    refuse_shape(found, name, "a row for each corner, of shape (n, 2)");
  for (std::size_t i = 0; i < found.values.size(); i += 2) outline.push_back({found.values[i], found.values[i + 1]});
}

void read_into(Square& matrix, nb::handle value, const std::string& name) {
  Shaped found = read_numbers(value, name);
  if (found.shape.size() != 2 || found.shape[0] != found.shape[1])
    refuse_shape(found, name, "a square matrix, of shape (n, n)");
  matrix.values = std::move(found.values);
}

void read_into(Phase& phase, nb::handle value, const std::string& name) {
  phase = read_word(value, name, Phase::gave_up);
}

void read_into(Planner& planner, nb::handle value, const std::string& name) {
  planner = read_word(value, name, Planner::uniform);
}

void read_into(bool& flag, nb::handle value, const std::string& name) {
  if (!nb::isinstance<nb::bool_>(value) && !nb::isinstance(value, nb::module_::import_("numpy").attr("bool_")))
    refuse(value, name, "True or False");
  flag = static_cast<bool>(nb::bool_(value));
}

void read_into(double& number, nb::handle value, const std::string& name) {
  if (!nb::try_cast(value, number)) refuse(value, name, "a number");
}

void read_into(std::string& text, nb::handle value, const std::string& name) {
  if (!nb::try_cast(value, text)) refuse(value, name, "a string");
}

void read_into(std::filesystem::path& path, nb::handle value, const std::string& name) {
  if (!nb::try_cast(value, path) || path.native().find('\0') != std::string::npos) refuse(value, name, "a path");
}

std::string brief_repr(nb::handle value) {
  return printable(nb::str(nb::module_::import_("reprlib").attr("repr")(value)).c_str());
}

void refuse(nb::handle value, const std::string& name, const std::string& wanted) {
  throw InputError(fmt::format("{}: found {}; give {}", printable(name), brief_repr(value), wanted));
}

std::uint64_t read_whole(nb::handle value, const std::string& name, std::uint64_t most) {
  std::uint64_t number = 0;
  if (PyIndex_Check(value.ptr()) == 0 || !nb::try_cast(value, number) || number > most)
    refuse(value, name, fmt::format("a whole number from 0 to {}", most));
  return number;
}

nb::list items_of(nb::handle value, const std::string& name) {
  if (nb::isinstance<nb::str>(value) || !nb::hasattr(value, "__iter__") || nb::hasattr(value, "keys"))
    refuse(value, name, "a list");
  return nb::list(value);
}

nb::dict entries_of(nb::handle value, const std::string& name) {
  if (!nb::hasattr(value, "keys")) refuse(value, name, "a dict, by name");
  // A copy, since reading an entry may run code that changes the original.
  return nb::cast<nb::dict>(nb::handle(reinterpret_cast<PyObject*>(&PyDict_Type))(value));
}

}  // namespace semplan::python
