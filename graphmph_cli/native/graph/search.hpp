// Algorithm 3: the relations of a collapsed graph over any poset.
//
// Edges come in a linear extension. One is deletable when earlier edges below it join its
// ends, and then earlier survivors do, too. The search runs from both ends.
#pragma once

#include "../support/context.hpp"
#include "../support/union_find.hpp"

namespace graphmph {

// An order writes, for each edge, a key of `width` integers, and compares two keys.

// R^n, with each axis but the last replaced by ranks: the linear extension settles the last.
struct ProductOrder {
    const Index* keys;
    size_t width;
    bool below(const Index* a, const Index* b) const {
        if (width == 2) return (a[0] <= b[0]) & (a[1] <= b[1]);
        bool all = true;
        for (size_t i = 0; i < width; ++i) all &= a[i] <= b[i];
        return all;
    }
};

// A finite poset. Row b of `down_sets` has bit a set when a <= b.
struct FiniteOrder {
    const Index* keys;
    const uint8_t* down_sets;
    size_t row_bytes;
    static constexpr size_t width = 1;
    bool below(const Index* a, const Index* b) const {
        return down_sets[*b * row_bytes + (*a >> 3)] >> (*a & 7) & 1;
    }
};

template <class Order>
class RelationSearch {
   public:
    RelationSearch(size_t vertices, Span<Edge> edges, Order order)
        : edges_(edges), order_(order), stride_(2 + order.width), rows_(vertices, Row{0, 0}) {
        for (const Edge& e : edges) {
            ++rows_[e.u].end;
            ++rows_[e.v].end;
        }
        size_t total = 0;
        for (Row& row : rows_) {
            row.begin = total;
            total += row.end * stride_;
            row.end = row.begin;
        }
        arcs_.resize(total);
    }

    // A batch of edges is added on trial and searched in parallel. Each search uses only
    // earlier edges, so the batch size does not change the result.
    Array<Index> relations(Context& context) {
        Array<Index> result;
        UnionFind sets(rows_.size());
        PerWorker<Visits> visits(context, {Array<Index>(rows_.size(), 0), {}});
        const size_t batch = std::clamp<size_t>(rows_.size() / 16, 256, 8192);
        std::vector<char> survives(batch);
        for (size_t first = 0; first < edges_.size(); first += batch) {
            const size_t count = std::min(batch, edges_.size() - first);
            for (size_t i = 0; i < count; ++i) {
                survives[i] = sets.unite(edges_[first + i].u, edges_[first + i].v) != none;
                add(static_cast<Index>(first + i));
            }
            context.part(first, count, edges_.size());
            context.ranges(count, 128, [&](size_t begin, size_t end, size_t worker) {
                for (size_t i = begin; i < end; ++i) {
                    context.step(i, count, 8);
                    if (!survives[i]) survives[i] = !joined(Index(first + i), visits[worker]);
                }
            });
            for (size_t e = first; e < first + count; ++e)
                for (const Index v : {edges_[e].u, edges_[e].v}) rows_[v].end -= stride_;
            for (size_t i = 0; i < count; ++i) {
                if (!survives[i]) continue;
                result.push_back(static_cast<Index>(first + i));
                add(result.back());
            }
        }
        return result;
    }

   private:
    struct Row {
        size_t begin, end;
    };
    struct Visits {
        Array<Index> marks;  // e + 1 from one end of the edge e, and its negative from the other
        Array<Index> queues[2];
    };

    const Index* key(Index e) const { return order_.keys + e * order_.width; }

    // An arc is its target, its edge and that edge's key, side by side for the cache's sake.
    void add(Index e) {
        for (const Index v : {edges_[e].u, edges_[e].v}) {
            Index* arc = &arcs_[rows_[v].end];
            arc[0] = edges_[e].u ^ edges_[e].v ^ v;
            arc[1] = e;
            std::copy_n(key(e), order_.width, arc + 2);
            rows_[v].end += stride_;
        }
    }

    bool joined(Index e, Visits& visits) const {
        const Index ends[] = {edges_[e].u, edges_[e].v}, marks[] = {e + 1, -e - 1};
        if (ends[0] == ends[1]) return true;
        size_t heads[] = {0, 0}, work[] = {0, 0};
        for (const int side : {0, 1}) {
            visits.queues[side].assign(1, ends[side]);
            visits.marks[ends[side]] = marks[side];
        }
        const auto next_work = [&](int side) {
            const Row& row = rows_[visits.queues[side][heads[side]]];
            return work[side] + row.end - row.begin;
        };
        for (;;) {
            // The side that will have done less goes next, so a hub is not scanned for a leaf.
            const int side = next_work(1) < next_work(0);
            work[side] = next_work(side);
            Array<Index>& queue = visits.queues[side];
            const Row row = rows_[queue[heads[side]++]];
            if (heads[side] + 1 < queue.size()) {
                const Index* ahead = arcs_.data() + rows_[queue[heads[side] + 1]].begin;
                __builtin_prefetch(ahead);
                __builtin_prefetch(ahead + 16);
            }
            for (size_t i = row.begin; i < row.end; i += stride_) {
                const Index* arc = &arcs_[i];
                if (!((arc[1] < e) & order_.below(arc + 2, key(e)))) continue;
                Index& mark = visits.marks[arc[0]];
                if (mark == marks[side]) continue;
                if (mark == marks[1 - side]) return true;
                mark = marks[side];
                queue.push_back(arc[0]);
                __builtin_prefetch(&rows_[arc[0]]);
            }
            if (heads[side] == queue.size()) return false;
        }
    }

    Span<Edge> edges_;
    Order order_;
    size_t stride_;
    Array<Row> rows_;
    Array<Index> arcs_;
};

}  // namespace graphmph
