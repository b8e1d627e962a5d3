// The dual graph of an image, already reduced: its cells are the cubes of top dimension.
//
// Ranks are those of dual/graph.hpp, so a cube has the least rank of its corners, and the frame
// is outside. A cube goes by the place of its first corner. Threads reduce strips of cubes, whose
// length does not depend on their number, and the walls between strips are kept.
#pragma once

#include "../dual/graph.hpp"
#include "../support/radix.hpp"
#include "lattice.hpp"

namespace graphmph {

struct Wall {
    Index u, v, rank;
};

// The cubes from `begin` to `end` are a strip, which is reduced by itself, in the cache.
struct Strip {
    Index begin, end;
};

// The walls across one axis. A ridge is a face of a wall: a pixel of a picture, or an edge of a
// volume. The four walls round it are a square of the dual graph.
struct WallsAcross {
    Index stride;
    Index sideways, along;  // from one ridge of a wall to the other, and within a ridge

    // A wall of a volume has two pairs of ridges, so it comes twice.
    static std::vector<WallsAcross> all(const Lattice& lattice) {
        std::vector<WallsAcross> found;
        for (const Index stride : lattice.strides)
            for (const Index sideways : lattice.strides)
                if (sideways != stride)
                    found.push_back({stride, sideways, lattice.reach() - stride - sideways});
        return found;
    }

    Index ridge(const Index* corner) const { return std::min(corner[0], corner[along]); }
    // The rank of the wall between the cube at a corner and the one before it.
    Index rank(const Index* corner) const {
        return std::min(ridge(corner), ridge(corner + sideways));
    }

    // A wall joins nothing new if it is the last round a ridge, by rank and then by place and
    // stride. Each other wall there leads to a parallel ridge.
    Index is_last(const Index* corner) const {
        const Index *const far = corner + sideways, own = rank(corner), before = sideways < stride;
        const auto precedes = [&](const Index* shared, Index step, Index is_earlier) {
            return std::min(ridge(shared), ridge(shared + step)) < own + is_earlier;
        };
        return (precedes(corner, -sideways, 1) & precedes(corner, -stride, 1) &
                precedes(corner, stride, before)) |
               (precedes(far, sideways, 0) & precedes(far, -stride, before) &
                precedes(far, stride, 0));
    }
};

// In one parameter, each pixel flows to its lowest neighbour, and each cube to its lowest corner.
// A basin is connected at every rank, so it is one node. No flow leaves the corners of the strip.
class Basins {
   public:
    Index count = 0;
    Array<Wall> tree;   // a minimum spanning forest of the basins
    Array<Wall> seams;  // the walls to earlier strips, whose `u` is the place of the cube there

    // What one thread needs while it works on a strip.
    struct Space {
        Array<Index> flow;
        Array<Wall> walls;
    };

    void find(Context& context, const Lattice& lattice, const Index* ranks, Strip strip, Index top,
              Space& space) {
        label(context, lattice, ranks + strip.begin, strip.end - strip.begin, space.flow);
        find_walls(context, lattice, ranks, strip, space.walls);
        radix_sort(context, space.walls.data(), space.walls.size(), {top},
                   [](const Wall& wall, size_t) { return wall.rank; });
        span(context, space.walls);
    }

    // The basin of each cube, from the start of the strip.
    const Index* of_cubes() const { return cubes_.data() + margin_; }

   private:
    // out[i] is the first place begin + i + row + k with the least rank, for k from `from` to 1.
    template <Index from>
    static void lowest(const Index* ranks, const Offsets& rows, Index begin, Index size,
                       Index* out) {
        Scratch least;
        std::fill_n(least, size, INT32_MAX);
        for (const Index row : rows) {
            each_lane(size, [=, best = least + 0, first = begin + row](Index i) {
                Index rank = best[i], place = out[i];
                for (Index k = from; k <= 1; ++k) {
                    const Index next = ranks[first + i + k];
                    place ^= (place ^ (first + i + k)) & -Index(next < rank);
                    rank = std::min(rank, next);
                }
                best[i] = rank, out[i] = place;
            });
        }
    }

    [[gnu::noinline]] void label(Context& context, const Lattice& lattice, const Index* given,
                                 Index cubes, Array<Index>& flow) {
        const Index pixels = cubes + (margin_ = lattice.reach());
        // The ranks of the corners, between margins to which nothing flows.
        cubes_.resize(pixels + 2 * margin_);
        Index* const ranks = cubes_.data() + margin_;
        std::fill_n(ranks - margin_, margin_, INT32_MAX);
        std::fill_n(std::copy_n(given, pixels, ranks), margin_, INT32_MAX);
        // The sink of basin b flows on to the place `pixels` + b, which flows to itself.
        flow.resize(2 * pixels);
        Index* const to = flow.data();
        const Offsets around = lattice.box(-1, 1, 1), corners = lattice.box(0, 1, 1);
        count = 0;
        each_block(context, 0, pixels, [&](Index begin, Index size) {
            lowest<-1>(ranks, around, begin, size, to + begin);
            Scratch is_sink, places;
            each_lane(size,
                      [=, marks = is_sink + 0](Index i) { marks[i] = to[begin + i] == begin + i; });
            Index next = pixels + count;
            for (const Index i : marked(is_sink, size, places)) {
                to[begin + i] = to[next] = next;
                ++next;
            }
            count = next - pixels;
        });
        // A cube's corners are no earlier than its own place, so its basin can take that place.
        each_block(context, 0, cubes, [&](Index begin, Index size) {
            Scratch found;
            lowest<0>(ranks, corners, begin, size, found);
            follow(to, pixels, found, size, ranks + begin);
        });
    }

    // Most flows are short, so a few steps are taken without asking. A longer one is then cut short
    // for all that pass the same way.
    [[gnu::noinline]] static void follow(Index* to, Index pixels, const Index* starts, Index size,
                                         Index* basins) {
        for (Index i = 0; i < size; ++i) {
            Index end = to[to[to[to[starts[i]]]]];
            if (end < pixels) {
                while (end < pixels) end = to[end];
                for (Index at = starts[i]; at != end;) at = std::exchange(to[at], end);
            }
            basins[i] = end - pixels;
        }
    }

    // Those between different basins that are not the last round a ridge.
    [[gnu::noinline]] void find_walls(Context& context, const Lattice& lattice, const Index* ranks,
                                      Strip strip, Array<Wall>& walls) {
        const std::vector<WallsAcross> kinds = WallsAcross::all(lattice);
        const size_t pairs = lattice.strides.size() - 1;
        walls.clear();
        seams.clear();
        each_block(context, strip.begin, strip.end, [&](Index begin, Index size) {
            const Index *const corners = ranks + begin, *const v =
                                                            of_cubes() + (begin - strip.begin);
            for (size_t k = 0; k < kinds.size(); k += pairs) {
                const WallsAcross kind = kinds[k];
                const Index* const u = v - kind.stride;
                Scratch needed;
                each_lane(size, [=, marks = needed + 0](Index i) { marks[i] = u[i] != v[i]; });
                for (const WallsAcross& pair : Span<WallsAcross>(&kinds[k], pairs))
                    unmark(needed, size, [=](Index i) { return pair.is_last(corners + i); });
                for (Index i = 0; i < std::min(size, strip.begin + kind.stride - begin); ++i)
                    if (std::exchange(needed[i], 0))
                        seams.push_back({begin + i - kind.stride, v[i], kind.rank(corners + i)});
                append_marked(needed, size, walls,
                              [=](Index i) { return Wall{u[i], v[i], kind.rank(corners + i)}; });
            }
        });
    }

    // Kruskal's algorithm, on sorted walls. Here too a few steps are taken without asking.
    [[gnu::noinline]] void span(Context& context, Span<Wall> walls) {
        Array<Index> parents = identity(count);
        Index* const up = parents.data();
        const auto root = [=](Index basin) {
            Index at = up[up[up[basin]]];
            while (up[at] != at) at = up[at] = up[up[at]];
            return up[basin] = at;
        };
        tree.resize(count);
        Wall* next = tree.data();
        for (size_t i = 0; i < walls.size(); ++i) {
            context.step(i, walls.size());
            const Index u = root(walls[i].u), v = root(walls[i].v), low = std::min(u, v);
            up[u ^ v ^ low] = low;
            *next = walls[i];
            next += u != v;
        }
        tree.resize(next - tree.data());
    }

    Array<Index> cubes_;
    Index margin_ = 0;
};

// A cube needs no connector if one of its walls has its own grade, and leads to a lower cube, or to
// an earlier one of the same grade: the connector of that cube does its work.
// `u` and `v` have the basins of the block.
inline void add_connectors(const Lattice& lattice, Span<WallsAcross> kinds, const Index* u,
                           const Index* v, Index begin, Index size, Array<Arc>& arcs) {
    const Index *const xs = lattice.planes[0] + begin, *const ys = lattice.planes[1] + begin;
    Scratch needed, own[2];
    std::fill_n(needed, size, 1);
    for (size_t k = 0; k < kinds.size(); k += lattice.strides.size() - 1) {
        unmark(needed, size, [=, kind = kinds[k]](Index i) {
            // Of the cube's two walls, and the far one of the next cube. A cube has the lesser.
            const auto ranks = [&](const Index* corner) {
                return std::array{kind.rank(corner), kind.rank(corner + kind.stride),
                                  kind.rank(corner + 2 * kind.stride)};
            };
            const auto x = ranks(xs + i), y = ranks(ys + i);
            return ((x[0] <= x[1]) & (y[0] <= y[1])) |
                   ((x[1] <= x[0]) & (y[1] <= y[0]) & ((x[2] < x[1]) | (y[2] < y[1])));
        });
    }
    const Offsets corners = lattice.box(0, 1);
    extreme<false>(xs, corners, size, own[0]);
    extreme<false>(ys, corners, size, own[1]);
    append_marked(needed, size, arcs,
                  [&](Index i) { return Arc{u[i], v[i], own[0][i], own[1][i]}; });
}

struct ReducedDual {
    Index nodes = 0;
    Array<Arc> arcs;
    Array<Edge> cubes;  // if asked for, the two nodes of each
};

// A strip's part of the dual graph. It numbers its basins from 0 in each parameter.
struct StripGraph {
    Strip strip;
    Basins basins[2];
    Array<Arc> connectors;
    Index first_nodes[2];  // in the whole graph, as is the next
    size_t first_arc;
    Array<Index> before[2];  // the nodes of the cubes that lie within reach before the strip

    void reduce(Context& context, const Lattice& lattice, const Offsets& tops,
                Basins::Space& space) {
        for (const int k : {0, 1})
            basins[k].find(context, lattice, lattice.planes[k], strip, tops[k], space);
        connectors.clear();
        const std::vector<WallsAcross> kinds = WallsAcross::all(lattice);
        each_block(context, strip.begin, strip.end, [&](Index begin, Index size) {
            add_connectors(lattice, kinds, basins[0].of_cubes() + (begin - strip.begin),
                           basins[1].of_cubes() + (begin - strip.begin), begin, size, connectors);
        });
    }

    Index node(int k, Index cube) const {
        return first_nodes[k] + basins[k].of_cubes()[cube - strip.begin];
    }
    size_t arcs() const {
        size_t count = connectors.size();
        for (const Basins& own : basins) count += own.tree.size() + own.seams.size();
        return count;
    }

    void copy_to(ReducedDual& dual) const {
        Arc* next = dual.arcs.data() + first_arc;
        for (const int k : {0, 1}) {
            const auto add = [&](Index u, Index v, Index rank) {
                *next++ = {u, first_nodes[k] + v, k ? always : rank, k ? rank : always};
            };
            for (const auto [u, v, rank] : basins[k].tree) add(first_nodes[k] + u, v, rank);
            for (const auto [cube, v, rank] : basins[k].seams)
                add(before[k].end()[cube - strip.begin], v, rank);
        }
        for (const auto [u, v, x, y] : connectors)
            *next++ = {first_nodes[0] + u, first_nodes[1] + v, x, y};
        for (Index c = strip.begin; !dual.cubes.empty() && c < strip.end; ++c)
            dual.cubes[c] = {node(0, c), node(1, c)};
    }
};

// `tops` bounds the ranks. A strip has `length` cubes, which is at least the lattice's reach.
// Nodes 0 and 1 are those of the margins.
inline ReducedDual dual_graph(Context& context, const Lattice& lattice, const Offsets& tops,
                              Index length, bool with_cubes) {
    ReducedDual dual{2, {{0, 1, outside, outside}}, {}};
    if (with_cubes) dual.cubes.assign(lattice.size, {0, 1});
    const Index first = lattice.first(), last = lattice.last(), reach = lattice.reach();
    Array<Index> before[] = {Array<Index>(reach, 0), Array<Index>(reach, 1)};
    // A few strips at a time share the same memory.
    std::vector<StripGraph> parts(2 * context.threads());
    PerWorker<Basins::Space> spaces(context);
    for (Index begin = first; begin < last;) {
        size_t count = 0, arcs = dual.arcs.size();
        context.part(begin - first, std::min<size_t>(parts.size() * length, last - begin),
                     last - first);
        for (; count < parts.size() && begin < last; begin = parts[count++].strip.end)
            parts[count].strip = {begin, begin + std::min(length, last - begin)};
        context.parallel(count, [&](size_t i, size_t worker) {
            parts[i].reduce(context, lattice, tops, spaces[worker]);
        });
        for (size_t i = 0; i < count; ++i) {
            StripGraph& part = parts[i];
            part.first_arc = std::exchange(arcs, arcs + part.arcs());
            for (const int k : {0, 1}) {
                part.first_nodes[k] = std::exchange(dual.nodes, dual.nodes + part.basins[k].count);
                part.before[k] = before[k];
                for (Index c = 0; part.strip.end < last && c < reach; ++c)
                    before[k][c] = part.node(k, part.strip.end - reach + c);
            }
        }
        // The rest is guessed to be like this much, which mostly saves a copy.
        if (arcs > dual.arcs.capacity())
            dual.arcs.reserve(size_t(double(arcs) * (1.25 * (last - begin) / (begin - first) + 1)));
        dual.arcs.resize(arcs);
        context.parallel(count, [&](size_t i, size_t) { parts[i].copy_to(dual); });
    }
    return dual;
}

}  // namespace graphmph
