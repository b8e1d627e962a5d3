// Between numpy and the kernels' arrays. Kernels trust their indices, so every shape and index
// is checked here, on the way in. Types are in graphmph_cli/_native.pyi. What need not be a
// template is defined in module.cpp, so that it is compiled once and not into every binding.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <optional>
#include <stdexcept>

#include "../support/arrays.hpp"
#include "../support/context.hpp"
#include "../support/simd.hpp"

namespace graphmph {

namespace nb = nanobind;

template <class T, size_t dimensions = 1>
using In = nb::ndarray<const T, nb::ndim<dimensions>, nb::c_contig, nb::device::cpu>;

[[noreturn]] void refuse(const char* message);

inline void require(bool condition, const char* message) {
    if (!condition) refuse(message);
}

void run_unlocked(void (*call)(void*, Context&), void* kernel);

// Runs kernel(context) without the GIL, under the settings in core.runtime.
template <class Kernel>
auto run(Kernel kernel) {
    using Result = std::decay_t<std::invoke_result_t<Kernel&, Context&>>;
    if constexpr (std::is_void_v<Result>) {
        run_unlocked([](void* given, Context& c) { (*static_cast<Kernel*>(given))(c); }, &kernel);
    } else {
        std::optional<Result> result;
        run([&](Context& c) { result.emplace(kernel(c)); });
        return std::move(*result);
    }
}

Span<Index> indices(const Index* data, size_t size, size_t bound, Index least = 0);

inline Span<Index> indices(const In<Index>& array, size_t bound, Index least = 0) {
    return indices(array.data(), array.size(), bound, least);
}

Span<Index> permutation(const In<Index>& order, size_t size);
Span<Edge> edges(const In<Index, 2>& ends, size_t vertices);
Span<Edge> sorted_edges(const In<Index, 2>& ends, size_t vertices);

inline Grades grades(const In<double, 2>& array) {
    require(array.shape(1) > 0 && array.shape(0) <= INT32_MAX, "bad shape of grades");
    return {array.data(), array.shape(0), array.shape(1)};
}

inline Grades grades(const In<double, 2>& array, const Grades& like) {
    require(array.shape(1) == like.parameters, "the numbers of parameters differ");
    return grades(array);
}

inline Span<Grade> plane_grades(const In<double, 2>& array) {
    require(grades(array).parameters == 2, "two parameters are needed");
    return {reinterpret_cast<const Grade*>(array.data()), array.shape(0)};
}

// A view of a formats.ragged.Ragged, which must outlive it. An item is `scalars` numbers.
template <class Scalar>
[[gnu::noinline]] Lists<Scalar> ragged(nb::handle object, size_t scalars = 1) {
    using Values = nb::ndarray<const Scalar, nb::c_contig, nb::device::cpu>;
    const auto values = nb::cast<Values>(object.attr("values"), false);
    Lists<Scalar> lists{values.data(), nullptr, nb::cast<size_t>(object.attr("count")),
                        nb::cast<size_t>(object.attr("width"))};
    if (!object.attr("starts").is_none()) {
        const auto starts = nb::cast<In<int64_t>>(object.attr("starts"), false);
        lists.offsets = starts.data();
        require(starts.size() == lists.count + 1 && lists.offsets[0] == 0 &&
                    std::is_sorted(lists.offsets, lists.offsets + starts.size()),
                "bad offsets");
    }
    require(lists.count <= INT32_MAX && lists.start(lists.count) * scalars == values.size(),
            "bad size of lists");
    return lists;
}

Columns columns(nb::handle object, size_t rows);
Lists<Grade> grade_lists(nb::handle object);

// Memory that `owner` keeps alive, as a numpy array, or under runtime.without_numpy as a
// memoryview. It is flat if `width` is 0.
nb::object exposed(const void* data, nb::dlpack::dtype type, size_t rows, size_t width,
                   nb::handle owner);

// Hands the array over, with rows of `width` Scalars. By default each item is a row, or a number.
template <class Scalar, class T>
[[gnu::noinline]] nb::object to_numpy(
    Array<T>&& items, size_t width = sizeof(T) > sizeof(Scalar) ? sizeof(T) / sizeof(Scalar) : 0) {
    items.reserve(1);
    auto* held = new Array<T>(std::move(items));
    const nb::capsule owner(held, [](void* p) noexcept { delete static_cast<Array<T>*>(p); });
    const size_t scalars = held->size() * sizeof(T) / sizeof(Scalar);
    return exposed(held->data(), nb::dtype<Scalar>(), scalars / std::max<size_t>(width, 1), width,
                   owner);
}

nb::object give(Array<Index>& items);
nb::object give(Array<Edge>& items);
nb::object give(Array<double>& items);
nb::object give(Array<Grade>& items);

template <class T>
[[gnu::noinline]] nb::object give(OwnedLists<T>& lists) {
    const size_t count = lists.size();
    const nb::object ragged = nb::module_::import_("graphmph_cli.formats.ragged").attr("Ragged");
    return ragged(give(lists.items), count, 0, to_numpy<int64_t>(std::move(lists.offsets)));
}

template <class... Parts>
nb::object give_all(Parts&... parts) {
    return nb::make_tuple(give(parts)...);
}

// For a kernel that returns one array, or one family of lists.
template <class Kernel>
nb::object run_and_give(Kernel kernel) {
    auto result = run(kernel);
    return give(result);
}

void bind_graph(nb::module_& m);
void bind_centrality(nb::module_& m);
void bind_lines(nb::module_& m);
void bind_algebra(nb::module_& m);
void bind_cells(nb::module_& m);
void bind_cubes(nb::module_& m);
void bind_rips(nb::module_& m);
void bind_loops(nb::module_& m);
void bind_delaunay(nb::module_& m);
void bind_summands(nb::module_& m);

}  // namespace graphmph
