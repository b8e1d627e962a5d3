// Makes a presentation over Z/2 minimal, if it is given by rows and its relations are all needed.
#pragma once

#include "../dual/parity.hpp"
#include "../dual/transpose.hpp"
#include "../support/gather.hpp"
#include "../support/radix.hpp"

namespace graphmph {

// A matrix by rows, with a row for each critical edge that closes a cycle.
struct LoopRows {
    Array<Ranks> generators, squares;
    Array<Index> closers;  // the critical edge of each generator
    OwnedColumns rows;
    Array<Index> leads;  // for each row, its first square of its own grade, or none

    Index lead(Span<Index> row, Ranks grade) const {
        uint32_t first = uint32_t(none);
        for (const Index j : row) {
            const auto [x, y] = squares[j];
            const bool differs = (x != grade.x) | (y != grade.y);
            first = std::min(first, uint32_t(j | -Index(differs)));
        }
        return Index(first);
    }
};

struct Loops {
    Array<Ranks> generators, relations, syzygies;
    OwnedColumns matrix;
    Array<Index> closers;  // as in `LoopRows`
};

// Adds rows of one grade to each other until no two have the same lead. Returns, for each square,
// a row that it leads, or none. A row that changes is appended, and is there for this use alone.
inline Array<Index> pivot_rows(Context& context, LoopRows& matrix, Array<Index>& survivors) {
    Array<Index> pivots(matrix.squares.size(), none);
    Parity sum(matrix.squares.size());
    Array<Index> reduced;
    for (size_t g = 0; g < matrix.generators.size(); ++g) {
        context.step(g, matrix.generators.size());
        Index lead = matrix.leads[g], row = Index(g);
        if (lead != none && pivots[lead] != none) {
            reduced.assign(matrix.rows[g].begin(), matrix.rows[g].end());
            while (lead != none && pivots[lead] != none) {
                context.poll();
                sum.add(reduced);
                sum.add(matrix.rows[pivots[lead]]);
                const Span<Index> left = sum.take();
                reduced.assign(left.begin(), left.end());
                lead = matrix.lead(reduced, matrix.generators[g]);
            }
            row = Index(matrix.rows.size());
            if (lead != none) matrix.rows.add(reduced);
        }
        if (lead == none) {
            survivors.push_back(Index(g));
        } else {
            pivots[lead] = row;
        }
    }
    return pivots;
}

// The items in the colexicographic order of their grades, which go to `sorted`.
inline Array<Index> by_grade(Context& context, Span<Index> items, Span<Ranks> grades,
                             const std::vector<Index>& tops, Array<Ranks>& sorted) {
    struct Item {
        Index x, y, place;
    };
    Array<Item> order = tabulate(context, items.size(), [&](size_t i) {
        return Item{grades[items[i]].x, grades[items[i]].y, Index(i)};
    });
    sort_colex(context, order.data(), order.size(), tops);
    sorted =
        tabulate(context, order.size(), [&](size_t i) { return Ranks{order[i].x, order[i].y}; });
    return tabulate(context, order.size(), [&](size_t i) { return order[i].place; });
}

// Cancels each lead with its row, which is first added to the others that hold that square.
// That leaves the other generators as they are.
inline void minimise(Context& context, LoopRows matrix, const std::vector<Index>& tops,
                     Loops& out) {
    Array<Index> survivors, relations;
    survivors.reserve(matrix.generators.size());
    relations.reserve(matrix.squares.size());
    const Array<Index> pivots = pivot_rows(context, matrix, survivors);
    for (size_t j = 0; j < pivots.size(); ++j)
        if (pivots[j] == none) relations.push_back(Index(j));
    Array<Index> order, columns(pivots.size());
    context.parallel(2, [&](size_t task, size_t) {
        if (task) {
            order = by_grade(context, survivors, matrix.generators, tops, out.generators);
            out.closers = tabulate(context, order.size(),
                                   [&](size_t i) { return matrix.closers[survivors[order[i]]]; });
            return;
        }
        const Array<Index> places =
            by_grade(context, relations, matrix.squares, tops, out.relations);
        for (size_t i = 0; i < places.size(); ++i) columns[relations[places[i]]] = Index(i);
    });

    PerWorker<Parity> sums(context, Parity(pivots.size()));
    OwnedColumns rows = context.collect<OwnedColumns>(
        survivors.size(), 1 << 12, [&](size_t begin, size_t end, OwnedColumns& part, size_t w) {
            Parity& sum = sums[w];
            part.items.reserve(matrix.rows.offsets[survivors[end - 1] + 1] -
                               matrix.rows.offsets[survivors[begin]]);
            for (size_t i = begin, work = 0; i < end; ++i) {
                sum.add(matrix.rows[survivors[i]]);
                sum.each([&](Index j) {
                    if (pivots[j] == none || !sum.has(j)) return;
                    if (++work % 1024 == 0) context.poll();
                    sum.add(matrix.rows[pivots[j]]);
                });
                part.add(sum.take());
            }
            for (Index& j : part.items) j = columns[j];
        });
    matrix = LoopRows();
    out.matrix =
        transposed(context, std::move(rows), order, relations.size(), [](Index j) { return j; });
}

}  // namespace graphmph
