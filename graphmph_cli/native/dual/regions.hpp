// Cycles in the complex for the generators of dual/presentation.hpp.
//
// Just before a generator's arc, and below its rank, the two ends are in different components.
// Either one is a region of absent cells, whose boundary is a cycle of the generator's grade.
// These cycles are a basis, but not that of the presentation. The coordinates of one are the
// parities with which each generator's cycle in the dual graph crosses the region's early arcs.
#pragma once

#include <array>

#include "../support/gather.hpp"
#include "parity.hpp"
#include "presentation.hpp"

namespace graphmph {

// The top cells.
struct DualCells {
    Span<Edge> nodes;
    Span<Ranks> ranks;
    Columns faces;
    size_t walls;  // a bound on the faces
};

struct Regions {
    OwnedColumns boundaries;  // of each generator's region
    OwnedColumns sums;        // for each generator, the regions whose boundaries add up to it
};

// Node 0 is outside.
class RegionFinder {
   public:
    RegionFinder(Context& context, size_t nodes, Arc* arcs, size_t count,
                 const std::vector<Index>& tops, const DualCells& cells)
        : cells_(cells) {
        {
            DualSweep sweep(context, nodes, arcs, count, tops, {always, none});
            arcs_ = sweep.relations();
            const Array<Index> given = positions(sweep.numbers(), nodes);
            Index named = 0;
            for (size_t t = 0; t < arcs_.size(); ++t) {
                arcs[t].u = given[arcs[t].u];
                arcs[t].v = given[arcs[t].v];
                if (sweep.closes(t)) closers_.push_back(Index(t));
                // Columns count from the last name back.
                columns_.push_back(sweep.is_named(arcs_[t]) ? Index(sweep.names()) - ++named
                                                            : none);
            }
            syzygies_.assign(sweep.syzygies().begin(), sweep.syzygies().end());
            crossing_ = std::move(sweep).matrix(context);
        }
        const auto ends = [](const auto& edge) { return std::array<Index, 2>{edge.u, edge.v}; };
        around_ = grouped(context, nodes, arcs_.size(), [&](size_t a) { return ends(arcs_[a]); });
        members_ = grouped(context, nodes, cells.nodes.size(),
                           [&](size_t c) { return ends(cells.nodes[c]); });
        context.ranges(nodes, 256, [&](size_t begin, size_t end, size_t) {
            for (size_t node = begin; node < end; ++node)
                std::sort(members_.items.begin() + members_.offsets[node],
                          members_.items.begin() + members_.offsets[node + 1],
                          [&](Index a, Index b) { return rank(a, node) < rank(b, node); });
        });
    }

    Regions regions(Context& context) const {
        constexpr size_t grain = 256;
        std::vector<OwnedColumns> coordinates((syzygies_.size() + grain - 1) / grain);
        PerWorker<Worker> workers(context, Worker{Array<uint8_t>(around_.size(), 0),
                                                  {},
                                                  Parity(cells_.walls),
                                                  Parity(syzygies_.size())});
        Regions result;
        Array<Ranks> filled(syzygies_.size());
        result.boundaries = context.collect<OwnedColumns>(
            syzygies_.size(), grain, [&](size_t begin, size_t end, OwnedColumns& part, size_t w) {
                for (size_t j = begin; j < end; ++j) {
                    context.poll();
                    filled[j] = trace(syzygies_[j], workers[w]);
                    workers[w].boundary.move_to(part);
                    workers[w].coordinates.move_to(coordinates[begin / grain]);
                }
            });
        result.sums = inverse(context, concatenate(coordinates), filled);
        return result;
    }

   private:
    struct Worker {
        Array<uint8_t> seen;
        Array<Index> sides[2];
        Parity boundary, coordinates;
    };

    bool is_by_x(Index cell, size_t node) const { return size_t(cells_.nodes[cell].u) == node; }
    Index rank(Index cell, size_t node) const {
        return is_by_x(cell, node) ? cells_.ranks[cell].x : cells_.ranks[cell].y;
    }

    // Floods from both ends in turn, and returns a component that is whole and not outside.
    const Array<Index>& component(Index closer, Index height, Worker& worker) const {
        size_t done[2] = {0, 0}, work[2] = {0, 0};
        const auto reach = [&](int side, Index node) {
            if (std::exchange(worker.seen[node], 1)) return;
            worker.sides[side].push_back(node);
            if (node == 0) work[side] = SIZE_MAX / 2;
        };
        for (const int side : {0, 1}) {
            for (const Index node : worker.sides[side]) worker.seen[node] = 0;
            worker.sides[side].clear();
        }
        reach(0, arcs_[closer].u);
        reach(1, arcs_[closer].v);
        for (;;) {
            size_t cost[2];
            for (const int side : {0, 1}) {
                const bool is_whole = done[side] == worker.sides[side].size();
                cost[side] =
                    work[side] + (is_whole ? 0 : around_[worker.sides[side][done[side]]].size());
            }
            const int side = cost[1] < cost[0];
            if (done[side] == worker.sides[side].size()) return worker.sides[side];
            const Index node = worker.sides[side][done[side]++];
            work[side] = cost[side];
            for (const Index a : around_[node]) {
                if (a >= closer) break;
                if (arcs_[a].x < height) reach(side, arcs_[a].u ^ arcs_[a].v ^ node);
            }
        }
    }

    // Adds up a region's boundary and coordinates. Returns the ranks at which it is filled.
    Ranks trace(const Syzygy& syzygy, Worker& worker) const {
        Ranks filled{syzygy.x, syzygy.y};
        const Index closer = closers_[syzygy.cycle];
        for (const Index node : component(closer, syzygy.x, worker)) {
            for (const Index a : around_[node]) {
                if (a >= closer) break;
                if (arcs_[a].x >= syzygy.x) worker.coordinates.add(crossing_[columns_[a]]);
            }
            for (const Index cell : members_[node]) {
                const bool by_x = is_by_x(cell, node);
                if (rank(cell, node) >= (by_x ? syzygy.x : syzygy.y)) break;
                const auto [x, y] = cells_.ranks[cell];
                filled = {std::min(filled.x, x), std::min(filled.y, y)};
                // A cell that is absent in both parameters counts once.
                if (by_x || x >= syzygy.x) worker.boundary.add(cells_.faces[cell]);
            }
        }
        return filled;
    }

    // A region's coordinates are its own generator, and some from later in the sweep. The sums
    // leave out each region that is filled by the generator's grade, which is most of them.
    OwnedColumns inverse(Context& context, const OwnedColumns& coordinates,
                         Span<Ranks> filled) const {
        const auto count = static_cast<Index>(syzygies_.size());
        Array<Index> turn(count);
        for (Index j = 0; j < count; ++j) turn[j] = count - 1 - syzygies_[j].cycle;
        OwnedColumns sums;
        Parity sum(count);
        for (const Index j : positions(turn, count)) {
            context.step(turn[j], count, 64);
            sum.add({&j, 1});
            for (const Index i : coordinates[j]) {
                if (turn[i] >= turn[j]) continue;
                for (const Index& k : sums[turn[i]])
                    if (filled[k].x < syzygies_[j].x || filled[k].y < syzygies_[j].y)
                        sum.add({&k, 1});
            }
            sum.move_to(sums);
        }
        OwnedColumns ordered;
        for (const Index place : turn) ordered.add(sums[place]);
        return ordered;
    }

    DualCells cells_;
    Span<Arc> arcs_;                 // the relations of H0, with their ends slid
    Array<Index> closers_;           // for each cycle, its last arc
    Array<Syzygy> syzygies_;         // the generators
    Array<Index> columns_;           // for each arc but the walls of y, its column in `crossing_`
    OwnedColumns crossing_;          // the generators whose cycles hold an arc
    OwnedColumns around_, members_;  // for each node, its arcs in order, and its cells by rank
};

}  // namespace graphmph
