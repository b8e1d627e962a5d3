// The matching distance, by branch and bound over bundles of lines (after Kerber and Nigmetov).
//
// A bundle is done once one matching is good enough on all its lines. For bars that are split off,
// that is judged from their grades, so a plateau needs no subdividing. Only the bars of the rest
// are judged by how far any grade can move.
#pragma once

#include "bottleneck.hpp"

namespace graphmph {

using Pair = std::array<Presentation, 2>;
using BarLists = std::array<std::vector<Bar>, 2>;

// The true distance may be up to `goal(best)`.
struct Tolerance {
    double relative, absolute;

    double goal(double best) const { return std::max(best * (1 + relative), absolute); }
};

// Whether the two have one matrix, and grades that stay within `limit` of each other.
inline bool are_twins(const Pair& pair, const Bundle& bundle, double limit) {
    const auto& [a, b] = pair;
    if (a.generators.size() != b.generators.size() || a.relations.size() != b.relations.size() ||
        a.matrix.items.size() != b.matrix.items.size())
        return false;
    const auto close = [&](const Point& p, const Point& q) { return bundle.gap(p, q) <= limit; };
    if (a.matrix.items == b.matrix.items && a.matrix.offsets == b.matrix.offsets &&
        std::equal(a.generators.begin(), a.generators.end(), b.generators.begin(), close) &&
        std::equal(a.relations.begin(), a.relations.end(), b.relations.begin(), close))
        return true;
    // Nearly equal heights may stand in another order, so try one in which ties are rare.
    const auto skew_order = [](const std::vector<Point>& points) {
        Array<Index> order = identity(points.size());
        const auto key = [&](Index i) { return std::pair(points[i].x + 1.618 * points[i].y, i); };
        std::sort(order.begin(), order.end(), [&](Index i, Index j) { return key(i) < key(j); });
        return order;
    };
    const Array<Index> rows = skew_order(a.generators), other_rows = skew_order(b.generators);
    Array<Index> twin(rows.size()), column;
    for (size_t i = 0; i < rows.size(); ++i) {
        if (!close(a.generators[rows[i]], b.generators[other_rows[i]])) return false;
        twin[rows[i]] = other_rows[i];
    }
    const Array<Index> columns = skew_order(a.relations), other_columns = skew_order(b.relations);
    for (size_t i = 0; i < columns.size(); ++i) {
        if (!close(a.relations[columns[i]], b.relations[other_columns[i]])) return false;
        column.clear();
        for (const Index g : a.matrix[columns[i]]) column.push_back(twin[g]);
        std::sort(column.begin(), column.end());
        const Span<Index> other = b.matrix[other_columns[i]];
        if (!std::equal(column.begin(), column.end(), other.begin(), other.end())) return false;
    }
    return true;
}

class DistanceSearch {
   public:
    DistanceSearch(Context& context, Tolerance tolerance, double least)
        : best(least), context_(context), tolerance_(tolerance) {}

    // The greatest distance on any line that was tried.
    double best;

    void try_line(const Pair& pair, const Line& line, BarLists bars = {}) {
        for (int s = 0; s < 2; ++s) splitter_.barcode(context_, pair[s], line, bars[s]);
        place(bars, line);
        best = matcher_.distance(context_, best);
    }

    // On this bundle the modules are sums of `pair`, `bars`, and the settled bars from `from` on.
    // Those are matched among themselves within the goal.
    void search(const Pair& pair, const Bundle& bundle, BarLists bars = {}, size_t from = 0) {
        context_.poll();
        if (best == infinity) return;
        Pair rest;
        for (int s = 0; s < 2; ++s) splitter_.split(context_, pair[s], bundle, bars[s], rest[s]);
        const Line centre = bundle.centre();
        if (are_twins(rest, bundle, goal()) &&
            match_throughout(bars, sizes(bars), bundle, 0, false))
            return;

        const auto [by_slope, by_offset] = movement(rest, bars, bundle);
        const double moved = by_slope + by_offset;
        Sizes shared = sizes(bars);
        for (int s = 0; s < 2; ++s) splitter_.barcode(context_, rest[s], centre, bars[s]);
        place(bars, centre);
        if (!matcher_.within(context_, halfway())) {
            BarLists all;
            for (size_t i = from; i < settled_.size(); ++i)
                all[settled_[i].first].push_back(settled_[i].second);
            const Sizes restored = sizes(all);
            for (int s = 0; s < 2; ++s) all[s].insert(all[s].end(), bars[s].begin(), bars[s].end());
            place(all, centre);
            best = matcher_.distance(context_, best);
            if (best == infinity) return;
            place(bars, centre);
            if (!matcher_.within(context_, halfway())) {
                // A bar needs a partner that was settled with another.
                for (int s = 0; s < 2; ++s) all[s].resize(restored[s] + shared[s]);
                return search(rest, bundle, std::move(all), settled_.size());
            }
        }
        if (halfway() + moved <= goal()) return;
        // The rest may grow bars that are not there on the centre line.
        const bool unseen = !(rest[0].relations.empty() && rest[1].relations.empty());
        if (match_throughout(bars, shared, bundle, moved, true) && !(unseen && moved / 2 > goal()))
            return;

        const size_t before = settled_.size();
        settle(bars, shared);
        const auto [one, other] =
            by_slope > by_offset ? bundle.halves_by_slope() : bundle.halves_by_offset();
        search(rest, one, bars, from);
        search(rest, other, std::move(bars), from);
        settled_.resize(before);
    }

   private:
    using Sizes = std::array<size_t, 2>;
    static Sizes sizes(const BarLists& bars) { return {bars[0].size(), bars[1].size()}; }

    double goal() const { return tolerance_.goal(best); }
    double halfway() const { return (best + goal()) / 2; }

    void place(const BarLists& bars, const Line& line) {
        for (int s = 0; s < 2; ++s) {
            matcher_.sides[s].clear();
            for (size_t i = 0; i < bars[s].size(); ++i)
                matcher_.sides[s].push_back(interval(line, bars[s][i], i));
        }
        matcher_.sort();
    }

    // From the centre line to any other, no difference of two times changes by more than the sum
    // of these. A grade that every line passes by its height stays where it is.
    static std::pair<double, double> movement(const Pair& rest, const BarLists& bars,
                                              const Bundle& bundle) {
        double widest = -1;
        const auto note = [&](const Point& p) {
            if (bundle.late.across(p) > p.y) widest = std::max(widest, p.x);
        };
        for (int s = 0; s < 2; ++s) {
            for (const Point& p : rest[s].generators) note(p);
            for (const Point& p : rest[s].relations) note(p);
            for (const Bar& bar : bars[s]) note(bar.birth), note(bar.death);
        }
        if (widest < 0) return {0, 0};
        return {(bundle.late.slope - bundle.early.slope) / 2 * widest,
                (bundle.early.offset - bundle.late.offset) / 2};
    }

    // The first `shared` bars hold on every line. The others are those of the centre line.
    bool match_throughout(const BarLists& bars, const Sizes& shared, const Bundle& bundle,
                          double moved, bool is_placed) {
        if (!is_placed) place(bars, bundle.centre());
        for (int s = 0; s < 2; ++s) {
            for (Interval& each : matcher_.sides[s]) {
                const Bar& bar = bars[s][each.bar];
                if (bar.endless()) continue;
                each.half = size_t(each.bar) < shared[s] ? bundle.lag(bar.death, bar.birth) / 2
                                                         : each.half + moved / 2;
            }
        }
        const double limit = goal();
        return matcher_.match(context_, limit, is_placed,
                              [&](const Interval& i, const Interval& j) {
                                  if (size_t(i.bar) >= shared[0] || size_t(j.bar) >= shared[1])
                                      return separation(i, j) + moved <= limit;
                                  const Bar &a = bars[0][i.bar], &b = bars[1][j.bar];
                                  return bundle.gap(a.birth, b.birth) <= limit &&
                                         (a.endless() || bundle.gap(a.death, b.death) <= limit);
                              });
    }

    // Leaves in `bars` only the shared ones that are still in doubt, or near one that is.
    void settle(BarLists& bars, const Sizes& shared) {
        const double limit = goal();
        auto& sides = matcher_.sides;
        for (int s = 0; s < 2; ++s) in_doubt_[s].assign(sides[s].size(), false);
        for (int s = 0; s < 2; ++s) {
            for (size_t i = 0; i < sides[s].size(); ++i) {
                const Interval& each = sides[s][i];
                const bool is_long = each.half > limit;
                if (size_t(each.bar) < shared[s] && !(is_long && each.mate == none)) continue;
                in_doubt_[s][i] = true;
                if (!is_long) continue;
                const auto [begin, end] = matcher_.window(s, each, limit);
                for (Index j = begin; j < end; ++j)
                    if (separation(each, sides[1 - s][j]) <= limit) in_doubt_[1 - s][j] = true;
            }
        }
        for (int s = 0; s < 2; ++s) {
            kept_.clear();
            for (size_t i = 0; i < sides[s].size(); ++i) {
                const Interval& each = sides[s][i];
                if (size_t(each.bar) >= shared[s]) continue;
                if (in_doubt_[s][i] || (each.mate != none && in_doubt_[1 - s][each.mate])) {
                    kept_.push_back(bars[s][each.bar]);
                } else {
                    settled_.emplace_back(s, bars[s][each.bar]);
                }
            }
            bars[s] = kept_;
        }
    }

    Context& context_;
    Tolerance tolerance_;
    Splitter splitter_;
    Matcher matcher_;
    std::vector<std::pair<int, Bar>> settled_;
    std::array<std::vector<char>, 2> in_doubt_;
    std::vector<Bar> kept_;
};

// Finite grades lie in the unit square. `pairs[1]` is `pairs[0]` mirrored, for the steep lines,
// and `bundles` hold all lines that differ.
inline double matching_distance(Context& context, const std::array<Pair, 2>& pairs,
                                const std::array<Bundle, 2>& bundles, Tolerance tolerance) {
    size_t size = 0;
    for (const auto& each : pairs[0]) size += each.generators.size() + each.relations.size();
    std::vector<std::pair<int, Bundle>> tiles{{0, bundles[0]}, {1, bundles[1]}};
    for (int round = 0; round < (size < 200 ? 1 : 5); ++round) {
        const size_t count = tiles.size();
        for (size_t i = 0; i < count; ++i) {
            const auto [kind, whole] = tiles[i];
            const auto halves = round % 2 ? whole.halves_by_slope() : whole.halves_by_offset();
            tiles[i].second = halves.first;
            tiles.emplace_back(kind, halves.second);
        }
    }
    // Every tile starts from the same bound, so the result does not depend on the threads.
    double least = 0;
    const auto for_tiles = [&](const auto& work) {
        std::vector<double> found(tiles.size());
        context.parallel(tiles.size(), [&](size_t i, size_t) {
            DistanceSearch search(context, tolerance, least);
            work(search, pairs[tiles[i].first], tiles[i].second);
            found[i] = search.best;
        });
        least = *std::max_element(found.begin(), found.end());
    };
    const auto is_settled = [&] {
        const double goal = tolerance.goal(least);
        return least == infinity ||
               (are_twins(pairs[0], bundles[0], goal) && are_twins(pairs[1], bundles[1], goal));
    };
    // The outermost diagonals see one coordinate each.
    DistanceSearch first(context, tolerance, 0);
    for (const double offset : {bundles[0].early.offset, bundles[0].late.offset, 0.0})
        if (first.best < infinity) first.try_line(pairs[0], {1, offset});
    least = first.best;
    if (is_settled()) return least;
    context.part(0, 1, 8);
    for_tiles([](DistanceSearch& search, const Pair& pair, const Bundle& tile) {
        search.try_line(pair, {tile.late.slope, tile.centre().offset});
    });
    if (is_settled()) return least;
    context.part(1, 7, 8);
    for_tiles([](DistanceSearch& search, const Pair& pair, const Bundle& tile) {
        search.search(pair, tile);
    });
    return least;
}

}  // namespace graphmph
