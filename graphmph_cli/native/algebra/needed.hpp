// Minimal generators of the span of some columns, and the grades of their syzygies, found from the
// rows of their matrix.
//
// A column is outside the span of those that are lower in x exactly if it is a pivot of the row
// space. So the columns are deleted from the last in y to the first, each asked as it goes. The
// pivot that then takes its place is the column that it had made dependent on lower ones.
//
// As in persistent cohomology, the dear reductions are those that end in zero, and both kinds are
// cleared. If the columns are cycles of a graph, the rows of a spanning forest depend on the
// others, and are left out. And a column that is *independent*, or outside the span of all that
// are earlier in y, takes its row with it; one reduction in the order of y finds those.
#pragma once

#include <optional>

#include "../support/union_find.hpp"
#include "row_space.hpp"

namespace graphmph {

// If the columns are cycles of a graph, then the rows are its edges. Otherwise there are no edges.
struct Rows {
    size_t count, vertices;
    Span<Edge> edges;
};

struct Orders {
    Span<Index> rows, columns;
};

// The row space of the `chosen` columns. They are numbered from the last, as a pivot is the last
// entry of its row.
inline RowSpace row_space(Context& context, const Rows& given, Columns columns,
                          Span<Index> row_order, Span<Index> chosen) {
    Array<int64_t> next(given.count, 0);
    Array<char> is_chosen(columns.size(), 0);
    for (const Index j : chosen) is_chosen[j] = 1;
    for (size_t j = 0; j < columns.size(); ++j) {
        context.step(j, columns.size());
        if (!is_chosen[j]) continue;
        for (const Index row : columns[j]) ++next[row];
    }
    // The entries of the forest's rows go to a spare place, before all others.
    OwnedColumns rows;
    rows.offsets[0] = 1;
    rows.offsets.reserve(given.count + 1);
    UnionFind sets(given.vertices);
    for (const Index row : row_order) {
        const int64_t length = std::exchange(next[row], 0);
        if (!length) continue;
        if (!given.edges.empty() && sets.unite(given.edges[row].u, given.edges[row].v) != none)
            continue;
        next[row] = rows.offsets.back();
        rows.offsets.push_back(next[row] + length);
    }
    rows.items.resize(rows.offsets.back());
    for (size_t i = chosen.size(), column = 0; i--; ++column) {
        context.step(column, chosen.size());
        if (i >= 16) {
            if (columns.offsets) __builtin_prefetch(columns.offsets + chosen[i - 16]);
            __builtin_prefetch(columns[chosen[i - 8]].begin());
        }
        for (const Index row : columns[chosen[i]]) {
            rows.items[next[row]] = static_cast<Index>(column);
            next[row] += next[row] != 0;
        }
    }
    return RowSpace(context, chosen.size(), std::move(rows));
}

struct Needed {
    Array<Index> columns;   // by y, those outside the span of all before them in both orders
    Array<Grade> syzygies;  // the grades of a basis of the kernel of those
};

// The rows may be in any orders, but those of their own grades are far quicker.
inline Needed needed_columns(Context& context, const Rows& rows, Span<Grade> grades,
                             Columns columns, Orders by_x, Orders by_y) {
    // A column's time is its place in the order of y.
    const size_t count = columns.size();
    const Array<Index> time = positions(by_y.columns, count);
    Array<char> is_independent(count);
    std::optional<RowSpace> whole;
    const auto find_independent = [&] {
        const RowSpace space = row_space(context, rows, columns, by_y.rows, by_y.columns);
        for (size_t t = 0; t < count; ++t) is_independent[t] = space.is_pivot(Index(count - 1 - t));
    };
    context.parallel(2, [&](size_t task, size_t) {
        if (task) return find_independent();
        whole.emplace(row_space(context, rows, columns, by_x.rows, by_x.columns));
    });

    // Only dependent columns cost much. Each thread takes a stretch of those, and the earlier
    // stretches are shorter, because they need a row space of their own.
    Array<Index> dependent;
    for (size_t t = 0; t < count; ++t)
        if (!is_independent[t]) dependent.push_back(static_cast<Index>(t));
    const size_t stretches = std::min({context.threads(), dependent.size() / 1024 + 1, size_t{8}});
    constexpr double shorter = 0.72;
    const auto boundary = [&](size_t stretch) -> size_t {
        if (stretch == 0 || dependent.empty()) return count;
        const double share = stretch < stretches ? shorter * (stretches - stretch) / stretches : 0;
        return dependent[static_cast<size_t>(share * dependent.size())];
    };
    Array<Index> evicted(count, none);  // by time; a needless column evicts itself
    context.parallel(stretches, [&](size_t stretch, size_t) {
        const size_t begin = boundary(stretch + 1), end = boundary(stretch);
        Array<Index> chosen, places(end);
        chosen.reserve(end);
        for (const Index j : by_x.columns) {
            if (size_t(time[j]) >= end) continue;
            chosen.push_back(j);
            places[time[j]] = static_cast<Index>(end - chosen.size());
        }
        RowSpace space =
            stretch ? row_space(context, rows, columns, by_x.rows, chosen) : std::move(*whole);
        for (size_t t = end; t-- > begin;) {
            context.step(end - t, end - begin);
            if (t >= 8) {
                space.prefetch_row(places[t - 8]);
                if (!is_independent[t - 4]) space.prefetch_entries(places[t - 4]);
            }
            if (is_independent[t]) {
                space.remove_independent(places[t]);
                continue;
            }
            const Index heir = space.remove(places[t]);
            evicted[t] = heir == none ? by_y.columns[t] : chosen[end - 1 - heir];
        }
    });
    Needed needed;
    needed.columns.reserve(count);
    for (size_t t = 0; t < count; ++t) {
        const Index j = by_y.columns[t];
        if (evicted[t] == j) continue;
        needed.columns.push_back(j);
        if (evicted[t] != none) needed.syzygies.push_back(join(grades[j], grades[evicted[t]]));
    }
    return needed;
}

}  // namespace graphmph
