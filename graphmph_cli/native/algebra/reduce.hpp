// The bigraded reduction of Lesnick and Wright, with the queues of Kerber and Rolle. It finds
// minimal generators of a column space, a basis of a kernel, and persistence pairs.
#pragma once

#include <queue>

#include "../support/context.hpp"
#include "accumulator.hpp"

namespace graphmph {

struct Reduction {
    Array<Index> generators;  // the columns outside the span of earlier ones at their grade
    Array<Index> pivots;      // for each row, the column that ends there, or none
    Array<Grade> grades;      // of the kernel's basis
    OwnedColumns kernel;      // no two share their last entry by (x, index)
};

// The columns are in colexicographic order. A column is heavier than another if it is later by
// (x, index). At each y, every column is reduced by lighter ones alone; one that loses its
// pivot to a lighter newcomer goes back in the queue.
inline Reduction reduce(Context& context, size_t rows, Span<Grade> grades, Columns columns,
                        bool with_kernel) {
    using Weight = std::pair<double, Index>;
    const size_t count = columns.size();
    Reduction result;
    result.pivots.assign(rows, none);
    std::vector<std::vector<Block>> reduced(count), sources(with_kernel ? count : 0);
    Accumulator sum(rows), source(with_kernel ? count : 0);
    std::priority_queue<Weight, std::vector<Weight>, std::greater<>> waiting;
    const auto weight = [&](size_t j) { return Weight(grades[j].x, static_cast<Index>(j)); };
    const auto add = [&](Index j) {
        reduced[j].empty() ? sum.add(columns[j]) : sum.add(reduced[j]);
        if (with_kernel) sources[j].empty() ? source.toggle(j) : source.add(sources[j]);
    };
    std::vector<Block> blocks;
    const auto store = [&](Accumulator& from, std::vector<Block>& to) {
        blocks.clear();
        from.move_to(blocks);
        to = blocks;
    };
    size_t additions = 0;

    // Returns whether anything is left of column j.
    const auto settle = [&](Index j, double y) {
        add(j);
        while (!sum.empty()) {
            Index& owner = result.pivots[sum.pivot()];
            if (owner == none || weight(j) < weight(owner)) {
                if (owner != none) waiting.push(weight(owner));
                owner = j;
                store(sum, reduced[j]);
                if (with_kernel) store(source, sources[j]);
                return true;
            }
            if (++additions % 1024 == 0) context.poll();
            add(owner);
        }
        reduced[j] = std::vector<Block>();
        if (with_kernel) {
            sources[j] = std::vector<Block>();
            result.grades.push_back({grades[j].x, y});
            source.move_to(result.kernel.items);
            result.kernel.close();
        }
        return false;
    };

    for (size_t j = 0; j < count; ++j) {
        context.step(j, count, 256);
        const double y = grades[j].y;
        if (settle(static_cast<Index>(j), y)) result.generators.push_back(static_cast<Index>(j));
        const bool last = j + 1 == count || grades[j + 1].y != y;
        while (!waiting.empty() && (last || waiting.top() < weight(j + 1))) {
            const Index displaced = waiting.top().second;
            waiting.pop();
            settle(displaced, y);
        }
    }
    return result;
}

// The columns that are left after striking out, again and again, one that is alone in some
// row. Those struck out occur in no linear dependence.
inline Array<Index> entangled_columns(Context& context, size_t rows, Columns columns) {
    struct Row {
        Index count, columns;  // the second is their exclusive or
    };
    Array<Row> table(rows, Row{0, 0});
    for (size_t j = 0; j < columns.size(); ++j) {
        for (const Index row : columns[j]) {
            ++table[row].count;
            table[row].columns ^= static_cast<Index>(j);
        }
    }
    Array<char> struck(columns.size(), 0);
    Array<Index> lonely;
    for (size_t row = 0; row < rows; ++row)
        if (table[row].count == 1) lonely.push_back(static_cast<Index>(row));
    for (size_t i = 0; i < lonely.size(); ++i) {
        context.step(i, rows);
        if (table[lonely[i]].count != 1) continue;
        const Index j = table[lonely[i]].columns;
        struck[j] = 1;
        for (const Index row : columns[j]) {
            table[row].columns ^= j;
            if (--table[row].count == 1) lonely.push_back(row);
        }
    }
    Array<Index> left;
    for (size_t j = 0; j < columns.size(); ++j)
        if (!struck[j]) left.push_back(static_cast<Index>(j));
    return left;
}

}  // namespace graphmph
