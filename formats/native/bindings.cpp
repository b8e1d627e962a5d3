// The Python face of the scanner and the writer. Types are in formats/_native.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "file_scan.hpp"
#include "picker_bindings.hpp"
#include "writer.hpp"

namespace nb = nanobind;
using namespace nb::literals;
using namespace formats;

namespace {

template <class T, size_t dimensions = 1>
using In = nb::ndarray<const T, nb::ndim<dimensions>, nb::c_contig, nb::device::cpu>;

// A view of the scanner's own storage, valid until its next scan.
template <class T>
auto view(const T* data, size_t size) {
    static const T nothing{};
    return nb::ndarray<nb::numpy, const T, nb::ndim<1>>(size ? data : &nothing, {size});
}

template <size_t width>
auto view(const std::vector<std::array<int64_t, width>>& rows) {
    return view(reinterpret_cast<const int64_t*>(rows.data()), rows.size() * width);
}

// A view that needs no numpy, valid until the array is taken.
template <class T>
auto memory_view(ReservedArray<T>& array, std::initializer_list<size_t> shape) {
    if (!array.data()) array.reserve(0);
    return nb::ndarray<nb::memview, const T>(array.data(), shape);
}

// The number of integers that each of these rows has; or, if they differ, where each row's start.
nb::object widths(const Marks& marks, int64_t first, int64_t stop) {
    int64_t least = INT64_MAX, most = 0;
    marks.each_run(first, stop, [&](int64_t, int64_t width) {
        least = std::min(least, width);
        most = std::max(most, width);
    });
    if (least >= most) return nb::int_(most);
    std::vector<int64_t> starts{0};
    marks.each_run(first, stop, [&](int64_t rows, int64_t width) {
        while (rows--) starts.push_back(starts.back() + width);
    });
    return nb::bytes(starts.data(), starts.size() * sizeof(int64_t));
}

// Hands over the array with its spare room, and says how much of it is used.
template <class T>
nb::tuple give(ReservedArray<T>& array) {
    if (!array.data()) array.reserve(0);
    const size_t size = array.size, capacity = array.capacity();
    T* const data = array.release().release();
    const nb::capsule owner(data, [](void* p) noexcept { std::free(p); });
    return nb::make_tuple(nb::ndarray<nb::numpy, T, nb::ndim<1>>(data, {capacity}, owner), size);
}

Grammar grammar_of(const std::string& layout, size_t parameters, bool exact, bool commas_split) {
    return {layout == "cells"       ? Layout::cells
            : layout == "simplices" ? Layout::simplices
                                    : Layout::table,
            parameters, exact, commas_split};
}

int64_t scan(Scanner& scanner, In<uint8_t> text) {
    if (text.size() && text.data()[text.size() - 1] != '\n')
        throw std::invalid_argument("a block must end in a line feed");
    nb::gil_scoped_release unlocked;
    return scanner.scan(reinterpret_cast<const char*>(text.data()), text.size());
}

nb::bytes text_of(const Writer& writer, const In<double, 2>& values, Writer::Entries entries) {
    if (values.shape(1) != writer.columns()) throw std::invalid_argument("wrong row width");
    const Writer::Text text = [&] {
        nb::gil_scoped_release unlocked;
        return writer.write(values.data(), values.shape(0), entries);
    }();
    return nb::bytes(text.data.get(), text.size);
}

nb::bytes write_rows(const Writer& writer, In<double, 2> values, std::optional<In<int64_t>> offsets,
                     std::optional<In<int32_t>> indices, std::optional<In<int64_t>> coefficients) {
    const size_t rows = values.shape(0);
    Writer::Entries entries;
    if (offsets && indices) {
        const int64_t* first = offsets->data();
        if (offsets->size() != rows + 1 || first[0] < 0 ||
            !std::is_sorted(first, first + rows + 1) ||
            static_cast<size_t>(first[rows]) > indices->size() ||
            (coefficients && coefficients->size() != indices->size()))
            throw std::invalid_argument("bad offsets");
        entries = {first, indices->data(), coefficients ? coefficients->data() : nullptr};
    }
    return text_of(writer, values, entries);
}

nb::bytes write_table(const Writer& writer, In<double, 2> values,
                      std::optional<In<int32_t>> indices, size_t width) {
    if (!indices) return text_of(writer, values, {});
    if (indices->size() != values.shape(0) * width) throw std::invalid_argument("wrong size");
    return text_of(writer, values, {nullptr, indices->data(), nullptr, width});
}

}  // namespace

NB_MODULE(_native, m) {
    nb::set_leak_warnings(false);
    nb::class_<Marks>(m, "Marks")
        .def_ro("rows", &Marks::rows)
        .def_ro("lines", &Marks::lines)
        .def("is_plain", &Marks::is_plain)
        .def("widths", &widths)
        .def_prop_ro("runs", [](Marks& s) { return view(s.runs); })
        .def_prop_ro("coefficients", [](Marks& s) { return view(s.coefficients); })
        .def_prop_ro("rounded", [](Marks& s) { return view(s.rounded.data(), s.rounded.size()); })
        .def_prop_ro("rounded_text", [](Marks& s) {
            return nb::bytes(s.rounded_text.data(), s.rounded_text.size());
        });

    nb::class_<Scanner>(m, "Scanner")
        .def("__init__",
             [](Scanner* self, const std::string& layout, size_t parameters, bool exact,
                bool commas_split) {
                 new (self) Scanner(grammar_of(layout, parameters, exact, commas_split));
             })
        .def("scan", &scan)
        .def_ro("marks", &Scanner::marks)
        .def_prop_ro("reals", [](Scanner& s) { return view(s.reals.data(), s.reals.size); })
        .def_prop_ro("indices", [](Scanner& s) { return view(s.indices.data(), s.indices.size); })
        .def_prop_ro("names", [](Scanner& s) { return view(s.names.data(), s.names.size); });

    using Unlocked = nb::call_guard<nb::gil_scoped_release>;
    nb::class_<FileScan>(m, "FileScan")
        .def("__init__",
             [](FileScan* self, const std::string& layout, size_t parameters, bool exact,
                bool commas_split, int descriptor, int64_t first, int64_t stop, int64_t block,
                int64_t most_rows, size_t memory) {
                 if (first < 0 || stop < first || block < 1)
                     throw std::invalid_argument("bad extent");
                 new (self) FileScan(grammar_of(layout, parameters, exact, commas_split),
                                     descriptor, first, stop, block, most_rows, memory);
             })
        .def("hire", &FileScan::hire)
        .def("help", &FileScan::help, Unlocked())
        .def("end", &FileScan::end, Unlocked())
        .def_ro("marks", &FileScan::marks)
        .def_ro("position", &FileScan::position)
        .def_prop_ro(
            "real_pairs",
            [](FileScan& s) { return s.end(), memory_view(s.reals, {s.reals.size / 2, 2}); })
        .def_prop_ro("index_view",
                     [](FileScan& s) { return s.end(), memory_view(s.indices, {s.indices.size}); })
        .def("take_reals", [](FileScan& s) { return s.end(), give(s.reals); })
        .def("take_indices", [](FileScan& s) { return s.end(), give(s.indices); })
        .def("take_names", [](FileScan& s) { return s.end(), give(s.names); });

    picking::bind(m);

    nb::class_<Writer>(m, "Writer")
        .def(nb::init<std::vector<std::string>, std::vector<std::vector<std::string>>,
                      std::vector<std::string>, std::string, std::string, std::string>())
        .def("write", &write_rows, "values"_a, "offsets"_a.none(), "indices"_a.none(),
             "coefficients"_a.none())
        .def("write_table", &write_table, "values"_a, "indices"_a.none(), "width"_a);
}
