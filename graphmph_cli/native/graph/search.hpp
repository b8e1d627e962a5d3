// Algorithm 3: the relations of a collapsed graph over any poset.
//
// Edges come in a linear extension. One is deletable when earlier edges below it join its
// ends, and then earlier survivors do, too. The search runs from both ends.
//
// Within a large component the two sides take long to meet. So an edge whose search was long
// becomes a landmark: from then on, each vertex knows whether relations below that edge join it
// to that edge. A search above the landmark is over once both sides have found such a vertex.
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
        : edges_(edges), order_(order), stride_(2 + order.width), rows_(vertices, Row{0, 0, 0}) {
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
        std::vector<size_t> costs(batch);
        for (size_t first = 0, spent = 0; first < edges_.size(); first += batch) {
            const size_t count = std::min(batch, edges_.size() - first);
            for (size_t i = 0; i < count; ++i) {
                if (i + 16 < count) {
                    for (const Index v : {edges_[first + i + 16].u, edges_[first + i + 16].v}) {
                        __builtin_prefetch(&rows_[v]);
                        sets.prefetch(v);
                    }
                    for (const Index v : {edges_[first + i + 8].u, edges_[first + i + 8].v})
                        __builtin_prefetch(arcs_.data() + rows_[v].end, 1);
                }
                survives[i] = sets.unite(edges_[first + i].u, edges_[first + i].v) != none;
                add(static_cast<Index>(first + i));
            }
            context.part(first, count, edges_.size());
            context.ranges(count, 128, [&](size_t begin, size_t end, size_t worker) {
                for (size_t i = begin; i < end; ++i) {
                    context.step(i, count, 8);
                    costs[i] = survives[i] ? 0 : cost_to_join(Index(first + i), visits[worker]);
                    survives[i] = costs[i] == 0;
                }
            });
            for (size_t e = first; e < first + count; ++e)
                for (const Index v : {edges_[e].u, edges_[e].v}) rows_[v].end -= stride_;
            Array<News> news;
            for (size_t i = 0; i < count; ++i) {
                if (!survives[i]) continue;
                result.push_back(static_cast<Index>(first + i));
                add(result.back());
                add_news(result.back(), news);
            }
            spread(context, std::move(news));
            // A landmark costs a pass over the arcs, so the searches must first have cost as much.
            const auto costliest = std::max_element(costs.begin(), costs.begin() + count);
            if (*costliest > long_search * stride_)
                spent += std::accumulate(costs.begin(), costs.begin() + count, size_t{0});
            if (spent > 2 * result.size() * stride_ + rows_.size()) {
                add_landmark(context, static_cast<Index>(first + (costliest - costs.begin())));
                spent = 0;
            }
        }
        return result;
    }

   private:
    using Landmarks = uint64_t;  // a bit for each
    static constexpr size_t most_landmarks = 64, long_search = 256;

    struct Row {
        size_t begin, end;
        Landmarks reached;
    };
    struct News {
        Index vertex;
        Landmarks landmarks;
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

    const Index* landmark(size_t k) const { return &landmark_keys_[k * order_.width]; }

    Landmarks landmarks_above(const Index* low, Landmarks among) const {
        Landmarks above = 0;
        for (; among; among &= among - 1) {
            const int k = __builtin_ctzll(among);
            above |= Landmarks{order_.below(low, landmark(k))} << k;
        }
        return above;
    }

    Landmarks landmarks_below(const Index* high) const {
        Landmarks below = 0;
        for (size_t k = 0; k < std::min(landmarks_, most_landmarks); ++k)
            below |= Landmarks{order_.below(landmark(k), high)} << k;
        return below;
    }

    // Passes the news on to all that its vertices are joined to, a step at a time on all threads.
    void spread(Context& context, Array<News> news) {
        const auto pass_on = [&](size_t begin, size_t end, Array<News>& next, size_t) {
            for (size_t k = begin; k < end; ++k) {
                if (k + 16 < end) {
                    __builtin_prefetch(&rows_[news[k + 16].vertex]);
                    const Row& ahead = rows_[news[k + 8].vertex];
                    if (news[k + 8].landmarks &
                        ~__atomic_load_n(&ahead.reached, __ATOMIC_RELAXED)) {
                        __builtin_prefetch(arcs_.data() + ahead.begin);
                        __builtin_prefetch(arcs_.data() + ahead.end);
                    }
                }
                Row& row = rows_[news[k].vertex];
                Landmarks heard = news[k].landmarks;
                if (!(heard &= ~__atomic_load_n(&row.reached, __ATOMIC_RELAXED))) continue;
                heard &= ~__atomic_fetch_or(&row.reached, heard, __ATOMIC_RELAXED);
                for (size_t i = row.begin; i < row.end; i += stride_)
                    if (const Landmarks passed = landmarks_above(&arcs_[i + 2], heard))
                        next.push_back({arcs_[i], passed});
            }
        };
        while (!news.empty()) news = context.collect<Array<News>>(news.size(), 2048, pass_on);
    }

    // What the ends of a new relation have to tell each other.
    void add_news(Index e, Array<News>& news) const {
        const auto [u, v] = edges_[e];
        const Landmarks passed = landmarks_above(key(e), rows_[u].reached ^ rows_[v].reached);
        for (const Index end : {u, v})
            if (passed & ~rows_[end].reached) news.push_back({end, passed});
    }

    // Once there are enough, it takes the place of the oldest.
    void add_landmark(Context& context, Index e) {
        const size_t k = landmarks_++ % most_landmarks;
        std::copy_n(key(e), order_.width, landmark_keys_.begin() + k * order_.width);
        if (landmarks_ > most_landmarks)
            for (Row& row : rows_) row.reached &= ~(Landmarks{1} << k);
        spread(context, {{edges_[e].u, Landmarks{1} << k}});
    }

    // The work that it took to join the ends of e, or 0 if they are apart.
    size_t cost_to_join(Index e, Visits& visits) const {
        const Index ends[] = {edges_[e].u, edges_[e].v}, marks[] = {e + 1, -e - 1};
        if (ends[0] == ends[1]) return 1;
        const Landmarks usable = landmarks_below(key(e));
        Landmarks reached[] = {0, 0};
        size_t heads[] = {0, 0}, work[] = {0, 0};
        for (const int side : {0, 1}) {
            visits.queues[side].assign(1, ends[side]);
            visits.marks[ends[side]] = marks[side];
        }
        const auto next_work = [&](int side) {
            const Row& row = rows_[visits.queues[side][heads[side]]];
            reached[side] |= row.reached & usable;
            return work[side] + row.end - row.begin;
        };
        for (;;) {
            // The side that will have done less goes next, so a hub is not scanned for a leaf.
            // One that has reached a landmark has little more to gain.
            const size_t after[] = {next_work(0), next_work(1)};
            if (reached[0] & reached[1]) return 1 + work[0] + work[1];
            const int side = after[1] * (reached[1] ? 8 : 1) < after[0] * (reached[0] ? 8 : 1);
            work[side] = after[side];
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
                if (mark == marks[1 - side]) return 1 + work[0] + work[1];
                mark = marks[side];
                queue.push_back(arc[0]);
                __builtin_prefetch(&rows_[arc[0]]);
            }
            if (heads[side] == queue.size()) return 0;
        }
    }

    Span<Edge> edges_;
    Order order_;
    size_t stride_;
    Array<Row> rows_;
    Array<Index> arcs_;
    size_t landmarks_ = 0;  // how many there have been
    std::vector<Index> landmark_keys_ = std::vector<Index>(most_landmarks * order_.width);
};

}  // namespace graphmph
