// Minimal generators of the span of some cycles of a graph, found from the rows of their matrix.
//
// A column is outside the span of those that are lower in x exactly if it is a pivot of the row
// space. So the columns are deleted from the last in y to the first, each asked as it goes.
// Unlike columns, rows may be added to each other in any order, so each pivot keeps a short one.
// And as in persistent cohomology, the first reduction is cheap once the rows of a spanning
// forest are cleared, so each thread can start at a y of its own.
#pragma once

#include "../support/gather.hpp"
#include "../support/union_find.hpp"
#include "accumulator.hpp"

namespace graphmph {

// A basis of a space of rows, no two of which end in the same column.
class RowSpace {
   public:
    RowSpace(Context& context, size_t width, Span<Index> columns)
        : context_(context), present_(width / 64 + 1, 0), owners_(width, none), sum_(width) {
        for (const Index j : columns) present_[j >> 6] |= block_of(j).bits;
    }

    bool has(Index column) const { return present_[column >> 6] & block_of(column).bits; }

    void insert(Span<Index> row) {
        for (const Index j : row)
            if (has(j)) sum_.toggle(j);
        rows_.emplace_back();
        settle(static_cast<Index>(rows_.size() - 1), row.size());
    }

    // Returns whether a row ended there.
    bool remove(Index column) {
        present_[column >> 6] &= ~block_of(column).bits;
        const Index row = owners_[column];
        if (row == none) return false;
        add(rows_[row]);
        settle(row, rows_[row].size());
        return true;
    }

   private:
    using Row = std::vector<Block>;

    // A row loses its entries in deleted columns when it is next used.
    void add(Row& row) {
        size_t size = 0;
        for (Block block : row) {
            block.bits &= present_[block.word];
            row[size] = block;
            size += block.bits != 0;
        }
        row.resize(size);
        sum_.add_ascending(row);
    }

    // Reduces the sum, which has about `length` blocks, and stores what is left as `row`.
    void settle(Index row, size_t length) {
        while (!sum_.empty()) {
            if (++additions_ % 1024 == 0) context_.poll();
            Index& owner = owners_[sum_.pivot()];
            if (owner == none) {
                owner = row;
                rows_[row] = take_sum();
                return;
            }
            Row& other = rows_[owner];
            if (other.size() <= length) {
                add(other);
                continue;
            }
            sum_.add(take_sum());
            add(other);
            length = std::max(other.size(), taken_.size());
            if (taken_.size() < other.size()) other = Row(taken_);
        }
        rows_[row] = Row();
    }

    const Row& take_sum() {
        taken_.clear();
        sum_.move_to(taken_);
        return taken_;
    }

    Context& context_;
    Array<uint64_t> present_;
    Array<Index> owners_;  // for each column, the row that ends there
    Array<Row> rows_;
    Accumulator sum_;
    Row taken_;
    size_t additions_ = 0;
};

// The cycles, in the order `by_y`, that are outside the span of those before them in both orders.
// The edges may be in any order, but ascending x is far quicker.
inline Array<Index> needed_cycles(Context& context, size_t vertices, Span<Edge> edges,
                                  Span<Index> edge_order, Columns cycles, Span<Index> by_x,
                                  Span<Index> by_y) {
    const size_t count = cycles.size();
    // The columns descend in x, because a pivot is the last entry of its row.
    const Array<Index> by_column(std::make_reverse_iterator(by_x.end()),
                                 std::make_reverse_iterator(by_x.begin()));
    const OwnedColumns rows =
        grouped(context, edges.size(), count, [&](size_t j) { return cycles[by_column[j]]; });
    const Array<Index> place = positions(by_column, count);
    Array<Index> columns(count);
    for (size_t i = 0; i < count; ++i) columns[i] = place[by_y[i]];

    Array<Index> needed(count);
    // Stretches differ in cost, so there are more than threads. Each must catch up, so not many.
    const size_t stretches = std::min({3 * context.threads() / 2, count / 4096 + 1, size_t{12}});
    context.parallel(stretches, [&](size_t task, size_t) {
        const size_t end = count - count * task / stretches;
        const size_t begin = count - count * (task + 1) / stretches;
        RowSpace space(context, count, Span<Index>(columns.data(), end));
        // A cycle is determined by its edges outside a forest, so the forest's rows add nothing.
        UnionFind sets(vertices);
        Array<Index> closing;
        for (const Index e : edge_order) {
            const bool is_used =
                std::any_of(rows[e].begin(), rows[e].end(), [&](Index j) { return space.has(j); });
            if (is_used && sets.unite(edges[e].u, edges[e].v) == none) closing.push_back(e);
        }
        for (size_t i = closing.size(); i--;) space.insert(rows[closing[i]]);
        for (size_t i = end; i-- > begin;) {
            context.step(end - i, end - begin);
            needed[i] = space.remove(columns[i]) ? by_y[i] : none;
        }
    });
    needed.erase(std::remove(needed.begin(), needed.end(), none), needed.end());
    return needed;
}

}  // namespace graphmph
