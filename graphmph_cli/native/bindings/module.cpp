#include "convert.hpp"

namespace graphmph {

void refuse(const char* message) { throw std::invalid_argument(message); }

void run_unlocked(void (*call)(void*, Context&), void* kernel) {
    const nb::object settings = nb::module_::import_("graphmph_cli.core.runtime").attr("current")();
    const auto threads = nb::cast<size_t>(settings.attr("threads"));
    nb::gil_scoped_release unlocked;
    Context context(threads, [&](double fraction) {
        nb::gil_scoped_acquire locked;
        if (PyErr_CheckSignals() != 0) throw nb::python_error();
        settings.attr("report")(fraction);
    });
    call(kernel, context);
}

Span<Index> indices(const Index* data, size_t size, size_t bound, Index least) {
    const bool valid = vectorised([=] {
        Index low = INT32_MAX, high = INT32_MIN;
        for (size_t i = 0; i < size; ++i) {
            low = std::min(low, data[i]);
            high = std::max(high, data[i]);
        }
        return low >= least && int64_t{high} < static_cast<int64_t>(bound);
    });
    require(valid, "an index is out of range");
    return {data, size};
}

Span<Index> permutation(const In<Index>& order, size_t size) {
    const Array<Index> place = positions(indices(order, size), size);
    require(order.size() == size && std::count(place.begin(), place.end(), none) == 0,
            "an order must have each index once");
    return {order.data(), size};
}

Span<Edge> edges(const In<Index, 2>& ends, size_t vertices) {
    require(ends.shape(1) == 2, "an edge has two ends");
    indices(ends.data(), ends.size(), vertices);
    return {reinterpret_cast<const Edge*>(ends.data()), ends.shape(0)};
}

Span<Edge> sorted_edges(const In<Index, 2>& ends, size_t vertices) {
    const Span<Edge> all = edges(ends, vertices);
    for (size_t e = 0; e < all.size(); ++e)
        require(all[e].u < all[e].v && (e == 0 || std::pair(all[e - 1].u, all[e - 1].v) <
                                                      std::pair(all[e].u, all[e].v)),
                "the edges must be distinct and in order");
    return all;
}

Columns columns(nb::handle object, size_t rows) {
    const Columns result = ragged<Index>(object);
    indices(result.items, result.start(result.count), rows);
    return result;
}

Lists<Grade> grade_lists(nb::handle object) {
    const Lists<double> lists = ragged<double>(object, 2);
    return {reinterpret_cast<const Grade*>(lists.items), lists.offsets, lists.count, lists.width};
}

nb::object exposed(const void* data, nb::dlpack::dtype type, size_t rows, size_t width,
                   nb::handle owner) {
    const size_t shape[] = {rows, width}, dimensions = width ? 2 : 1;
    void* const start = const_cast<void*>(data);
    const nb::object runtime = nb::module_::import_("graphmph_cli.core.runtime");
    if (nb::cast<bool>(runtime.attr("wants_views").attr("get")()))
        return nb::cast(nb::ndarray<nb::memview>(start, dimensions, shape, owner, nullptr, type));
    return nb::cast(nb::ndarray<nb::numpy>(start, dimensions, shape, owner, nullptr, type));
}

nb::object give(Array<Index>& items) { return to_numpy<Index>(std::move(items)); }
nb::object give(Array<Edge>& items) { return to_numpy<Index>(std::move(items)); }
nb::object give(Array<double>& items) { return to_numpy<double>(std::move(items)); }
nb::object give(Array<Grade>& items) { return to_numpy<double>(std::move(items)); }

}  // namespace graphmph

NB_MODULE(_native, m) {
    using namespace graphmph;
    nb::set_leak_warnings(false);
    bind_graph(m);
    bind_centrality(m);
    bind_lines(m);
    bind_algebra(m);
    bind_cells(m);
    bind_cubes(m);
    bind_rips(m);
    bind_loops(m);
    bind_delaunay(m);
    bind_summands(m);
    m.def("simd", [] {
        return simd_width() == Simd::avx512 ? "avx512"
               : simd_width() == Simd::avx2 ? "avx2"
                                            : "portable";
    });
}
