// Takes some columns of a sparse matrix, and renames their rows.
#pragma once

#include "../support/gather.hpp"
#include "columns.hpp"

namespace graphmph {

// The items that are not among `dropped`, in their order. All are below `bound`.
inline Array<Index> without(Span<Index> items, Span<Index> dropped, size_t bound) {
    Array<char> stays(bound, 1);
    for (const Index item : dropped) stays[item] = 0;
    Array<Index> left(items.size());
    size_t size = 0;
    for (const Index item : items) {
        left[size] = item;
        size += stays[item];
    }
    left.resize(size);
    return left;
}

inline bool is_graph(Columns columns) {
    for (size_t j = 0; j < columns.size(); ++j)
        if (columns[j].size() > 2) return false;
    return true;
}

// Columns of at most two entries as edges. A missing end is `ground`.
inline Array<Edge> as_edges(Context& context, Columns columns, Index ground) {
    return tabulate(context, columns.size(), [=](size_t j) {
        const Span<Index> ends = columns[j];
        return Edge{ends.empty() ? ground : ends[0], ends.size() < 2 ? ground : ends[1]};
    });
}

// The `chosen` columns, as they are.
inline OwnedColumns take_columns(Context& context, Columns columns, Span<Index> chosen) {
    OwnedColumns taken;
    taken.offsets.resize(chosen.size() + 1);
    for (size_t i = 0; i < chosen.size(); ++i)
        taken.offsets[i + 1] = taken.offsets[i] + columns[chosen[i]].size();
    taken.items.resize(taken.offsets.back());
    context.ranges(chosen.size(), 1 << 14, [&](size_t begin, size_t end, size_t) {
        for (size_t i = begin; i < end; ++i) {
            if (i + 16 < end) {
                if (columns.offsets) __builtin_prefetch(columns.offsets + chosen[i + 16]);
                __builtin_prefetch(columns[chosen[i + 8]].begin());
            }
            const Span<Index> column = columns[chosen[i]];
            std::copy(column.begin(), column.end(), taken.items.data() + taken.offsets[i]);
        }
    });
    return taken;
}

// Renames and sorts the rows of one column, and drops equal ones in pairs. `none` fills the gap at
// its end, and the result says whether there is one.
inline bool rename_rows(Index* rows, size_t size, Span<Index> renamed, Accumulator& sum,
                        Array<Index>& sorted) {
    Index previous = none;
    bool ascends = true;
    for (size_t i = 0; i < size; ++i) {
        rows[i] = renamed[rows[i]];
        ascends &= std::exchange(previous, rows[i]) < rows[i];
    }
    if (ascends) return false;
    const size_t left = std::remove(rows, rows + size, none) - rows;
    sorted.clear();
    if (left > 6) {  // quicker than a sort
        sum.add(Span<Index>(rows, left));
        sum.move_to(sorted);
    } else {
        sorted.assign(rows, rows + left);
        normalise(sorted);
    }
    std::fill(std::copy(sorted.begin(), sorted.end(), rows), rows + size, none);
    return sorted.size() < size;
}

// The `chosen` columns over Z/2, ascending, with each row renamed; `none` drops a row.
inline OwnedColumns select(Context& context, Columns columns, Span<Index> chosen,
                           Span<Index> renamed) {
    OwnedColumns taken = take_columns(context, columns, chosen);
    Array<int64_t>& offsets = taken.offsets;
    const Index last = renamed.empty() ? 0 : *std::max_element(renamed.begin(), renamed.end());
    PerWorker<Accumulator> sums(context, Accumulator(last + size_t{1}));
    std::atomic<bool> has_gaps{false};
    context.ranges(chosen.size(), 1 << 13, [&](size_t begin, size_t end, size_t worker) {
        Array<Index> sorted;
        bool is_shorter = false;
        for (size_t i = begin; i < end; ++i)
            is_shorter |= rename_rows(taken.items.data() + offsets[i], offsets[i + 1] - offsets[i],
                                      renamed, sums[worker], sorted);
        if (is_shorter) has_gaps = true;
    });
    if (!has_gaps) return taken;
    int64_t size = 0;
    for (size_t i = 0, from = 0; i < chosen.size(); offsets[++i] = size) {
        for (; from < size_t(offsets[i + 1]); ++from) {
            taken.items[size] = taken.items[from];
            size += taken.items[from] != none;
        }
    }
    taken.items.resize(size);
    return taken;
}

}  // namespace graphmph
