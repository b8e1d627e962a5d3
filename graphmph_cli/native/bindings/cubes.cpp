#include "../cubes/basins.hpp"
#include "../cubes/components.hpp"
#include "../cubes/distances.hpp"
#include "../cubes/loop_cycles.hpp"
#include "../cubes/loops.hpp"
#include "../dual/regions.hpp"
#include "convert.hpp"

namespace graphmph {

namespace {

using Arcs = nb::ndarray<Index, nb::shape<-1, 4>, nb::c_contig, nb::device::cpu>;
using Tops = std::vector<Index>;

// The ranks in the margins are all `frame`, which is what keeps every walk inside the array.
Lattice lattice_of(const In<Index, 2>& planes, const In<Index>& strides, Index frame) {
    const size_t size = planes.shape(1), axes = strides.size();
    require(planes.shape(0) == 2 && size <= INT32_MAX / 3 && axes >= 1 && axes <= 3, "bad lattice");
    const Span<Index> steps = indices(strides, size, 1);
    const Lattice lattice{
        {steps.begin(), steps.end()}, Index(size), {planes.data(), planes.data() + size}};
    const size_t margin = 3 * size_t(lattice.reach());
    require(
        2 * margin < size && steps[0] == 1 &&
            std::adjacent_find(steps.begin(), steps.end(), std::greater_equal<>()) == steps.end(),
        "bad strides");
    for (const Index* plane : lattice.planes)
        for (const Index* start : {plane, plane + size - margin})
            require(size_t(std::count(start, start + margin, frame)) == margin, "bad margin");
    return lattice;
}

// One whose ranks ascend with the grades, and which has at least so many axes.
Lattice ascending_lattice(const In<Index, 2>& planes, const In<Index>& strides, size_t axes) {
    const Lattice lattice = lattice_of(planes, strides, absent);
    require(lattice.strides.size() >= axes, "too few axes");
    const bool alike = vectorised([x = lattice.planes[0], y = lattice.planes[1], &lattice] {
        Index differ = 0;
        for (Index p = 0, size = lattice.size; p < size; ++p)
            differ |= (x[p] == absent) ^ (y[p] == absent);
        return !differ;
    });
    require(alike, "half absent");
    return lattice;
}

// The greatest rank in each parameter, but for `absent`. No rank is outside the bounds.
Tops tops_of(Context& context, const Lattice& lattice, Index least, Index most = absent) {
    Tops tops{0, 0};
    context.parallel(2, [&](size_t k, size_t) {
        const auto [valid, high] = vectorised([=, plane = lattice.planes[k], size = lattice.size] {
            Index bad = 0, top = 0;
            for (Index p = 0; p < size; ++p) {
                bad |= (plane[p] < least) | (plane[p] > most);
                top = std::max(top, plane[p] & -Index(plane[p] != absent));
            }
            return std::pair(!bad, top);
        });
        require(valid, "a rank is out of range");
        tops[k] = high;
    });
    return tops;
}

Tops check_arcs(Context& context, const Arcs& arcs, size_t nodes) {
    require(nodes < INT32_MAX && arcs.shape(0) <= INT32_MAX, "too many arcs");
    const Arc* all = reinterpret_cast<const Arc*>(arcs.data());
    PerWorker<Ranks> highest(context, {0, 0});
    context.ranges(arcs.shape(0), 1 << 18, [&](size_t begin, size_t end, size_t worker) {
        Ranks top = highest[worker];
        bool valid = true;
        for (const Arc& arc : Span<Arc>(all + begin, end - begin)) {
            valid &= (size_t(arc.u) < nodes) & (size_t(arc.v) < nodes) & ((arc.x | arc.y) >= 0);
            top = {std::max(top.x, arc.x), std::max(top.y, arc.y)};
        }
        require(valid && std::max(top.x, top.y) < INT32_MAX, "an arc is out of range");
        highest[worker] = top;
    });
    Tops tops{0, 0};
    for (size_t w = 0; w < highest.size(); ++w)
        tops = {std::max(tops[0], highest[w].x), std::max(tops[1], highest[w].y)};
    return tops;
}

// The grade of each rank, on both axes.
struct Tables {
    Tables(const In<double>& xs, const In<double>& ys, const Tops& tops)
        : x(xs.data()), y(ys.data()) {
        require(size_t(tops[0]) < xs.size() && size_t(tops[1]) < ys.size(), "a table is too short");
    }

    Array<Grade> operator()(Context& context, Array<Ranks> ranks) const {
        Array<Grade> grades(ranks.size());
        context.ranges(ranks.size(), 1 << 16, [&](size_t begin, size_t end, size_t) {
            for (size_t i = begin; i < end; ++i) grades[i] = {x[ranks[i].x], y[ranks[i].y]};
        });
        return grades;
    }

    const double *x, *y;
};

// Runs a kernel on an ascending lattice. Returns its result, and its three Betti tables as grades.
template <class Kernel>
auto resolve_image(Kernel kernel, size_t axes, const In<Index, 2>& planes, const In<Index>& strides,
                   const In<double>& xs, const In<double>& ys) {
    return run([&](Context& c) {
        const Lattice lattice = ascending_lattice(planes, strides, axes);
        const Tops tops = tops_of(c, lattice, 0);
        const Tables tables(xs, ys, tops);
        auto found = kernel(c, lattice, tops);
        std::array betti{tables(c, std::move(found.generators)),
                         tables(c, std::move(found.relations)),
                         tables(c, std::move(found.syzygies))};
        return std::pair(std::move(found), std::move(betti));
    });
}

void bind_image(nb::module_& m) {
    m.def("squared_distances", [](In<uint8_t, 3> mask) {
        return run_and_give([&](Context& c) {
            return squared_distances(c, mask.data(), {mask.shape(0), mask.shape(1), mask.shape(2)});
        });
    });
    m.def("image_components",
          [](In<Index, 2> planes, In<Index> steps, In<double> xs, In<double> ys) {
              auto [found, betti] = resolve_image(image_components, 1, planes, steps, xs, ys);
              return give_all(betti[0], betti[1], betti[2], found.ends, found.pixels, found.joins);
          });
    m.def("volume_loops", [](In<Index, 2> planes, In<Index> steps, In<double> xs, In<double> ys) {
        auto [found, betti] = resolve_image(volume_loops, 3, planes, steps, xs, ys);
        return give_all(betti[0], betti[1], betti[2], found.matrix, found.closers);
    });
    m.def("volume_cycles", [](In<Index, 2> planes, In<Index> steps, In<Index> closers) {
        return run_and_give([&](Context& c) {
            const Lattice lattice = ascending_lattice(planes, steps, 3);
            return loop_cycles(c, lattice, tops_of(c, lattice, 0), indices(closers, INT32_MAX));
        });
    });
    m.def("image_dual", [](In<Index, 2> planes, In<Index> steps, Index length, bool with_cubes) {
        ReducedDual dual = run([&](Context& c) {
            const Lattice lattice = lattice_of(planes, steps, outside);
            require(lattice.strides.size() >= 2, "a path has no dual graph");
            require(length >= lattice.reach(), "the strips are too short");
            return dual_graph(c, lattice, tops_of(c, lattice, outside, absent - 1), length,
                              with_cubes);
        });
        return nb::make_tuple(dual.nodes, to_numpy<Index>(std::move(dual.arcs)), give(dual.cubes));
    });
}

void bind_dual(nb::module_& m) {
    m.def("dual_presentation", [](size_t nodes, Arcs arcs, In<double> xs, In<double> ys) {
        DualPresentation found = run([&](Context& c) {
            const Tops tops = check_arcs(c, arcs, nodes);
            const Tables tables(xs, ys, tops);
            return present_dual(c, nodes, reinterpret_cast<Arc*>(arcs.data()), arcs.shape(0), tops,
                                tables.x, tables.y);
        });
        return give_all(found.generators, found.relations, found.matrix);
    });
    m.def("dual_regions", [](size_t nodes, Arcs arcs, In<Index, 2> cell_nodes, In<Index, 2> ranks,
                             nb::handle faces, size_t walls) {
        const size_t count = cell_nodes.shape(0);
        const DualCells cells{edges(cell_nodes, nodes),
                              {reinterpret_cast<const Ranks*>(ranks.data()), count},
                              columns(faces, walls),
                              walls};
        require(ranks.shape(0) == count && ranks.shape(1) == 2 && cells.faces.size() == count,
                "each cell needs nodes, ranks and faces");
        Regions found = run([&](Context& c) {
            Arc* data = reinterpret_cast<Arc*>(arcs.data());
            return RegionFinder(c, nodes, data, arcs.shape(0), check_arcs(c, arcs, nodes), cells)
                .regions(c);
        });
        return give_all(found.boundaries, found.sums);
    });
}

}  // namespace

void bind_cubes(nb::module_& m) {
    bind_image(m);
    bind_dual(m);
}

}  // namespace graphmph
