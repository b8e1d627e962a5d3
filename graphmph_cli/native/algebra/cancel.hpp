// Cancels each column against a row of the same grade, while there is such a pair. This is
// the chunk reduction of Fugacci and Kerber, and also what makes a presentation minimal.
#pragma once

#include "../support/context.hpp"
#include "accumulator.hpp"

namespace graphmph {

struct Cancelled {
    Array<Index> rows;     // the rows that are left, in the order given
    Array<Index> columns;  // the columns that are left, ascending
    OwnedColumns matrix;   // on positions in `rows`
};

class Cancellation {
   public:
    // `rows` lists the rows that take part, in colexicographic order; others count as zero.
    Cancellation(Span<Grade> row_grades, Span<Index> rows, Span<Grade> grades, Columns columns)
        : rows_(rows),
          grades_(grades),
          columns_(columns),
          place_(positions(rows, row_grades.size())),
          row_grades_(row_grades),
          slot_(rows.size(), none),
          cancelled_(columns.size(), 0) {}

    // With `generators_only` the columns stand for their span, and needless ones may go.
    Cancelled run(Context& context, bool generators_only) {
        find_pairs(context);
        Cancelled result;
        Array<Index> renamed(rows_.size(), none);
        for (size_t row = 0; row < rows_.size(); ++row) {
            if (slot_[row] != none) continue;
            renamed[row] = static_cast<Index>(result.rows.size());
            result.rows.push_back(rows_[row]);
        }
        shorten_substitutes(context);

        constexpr size_t grain = 1 << 13;
        std::vector<Array<Index>> kept((columns_.size() + grain - 1) / grain);
        PerWorker<Accumulator> sums(context, Accumulator(rows_.size()));
        result.matrix = context.collect<OwnedColumns>(
            columns_.size(), grain,
            [&](size_t begin, size_t end, OwnedColumns& part, size_t worker) {
                Array<Index> ids, column;
                Array<Index> recent(generators_only ? power_of_two_above(end - begin) : 0, none);
                for (size_t j = begin; j < end; ++j) {
                    context.step(j, columns_.size(), 256);
                    if (cancelled_[j]) continue;
                    rewrite(columns_[j], sums[worker], renamed, column);
                    if (generators_only && is_needless(j, column, recent, ids, part)) continue;
                    part.add(column);
                    ids.push_back(static_cast<Index>(j));
                }
                kept[begin / grain] = std::move(ids);
            });
        result.columns = concatenate(kept);
        return result;
    }

   private:
    // Substitutes up to this long are worked out once. Longer ones are followed at each use,
    // which keeps a chain of n cancellations from taking n^2 memory.
    static constexpr size_t short_length = 48;

    // Rows of a column's own grade come last, so only those decide whether it has a partner.
    void find_pairs(Context& context) {
        Accumulator sum(rows_.size());
        OwnedColumns local_parts;
        Array<Index> used;
        for (size_t j = 0; j < columns_.size(); ++j) {
            context.step(j, columns_.size(), 256);
            for (const Index row : columns_[j])
                if (row_grades_[row] == grades_[j] && place_[row] != none) sum.toggle(place_[row]);
            used.clear();
            while (!sum.empty() && slot_[sum.pivot()] != none) {
                used.push_back(slot_[sum.pivot()]);
                sum.add(local_parts[used.back()]);
            }
            if (sum.empty()) continue;
            slot_[sum.pivot()] = static_cast<Index>(partners_.size());
            cancelled_[j] = 1;
            sum.move_to(local_parts.items);
            local_parts.close();
            for (const Index row : columns_[j])
                if (place_[row] != none) sum.toggle(place_[row]);
            for (const Index slot : used) sum.add(partners_[slot]);
            sum.move_to(partners_.items);
            partners_.close();
        }
    }

    // A row stands for itself unless it is cancelled; then for the rest of its partner.
    void shorten_substitutes(Context& context) {
        Accumulator sum(rows_.size());
        for (size_t row = 0; row < rows_.size(); ++row) {
            context.step(row, rows_.size());
            if (slot_[row] != none) {
                const Span<Index> partner = partners_[slot_[row]];
                for (size_t i = 0; i + 1 < partner.size(); ++i) add_substitute(sum, partner[i]);
                sum.move_to(substitutes_.items);
            } else {
                substitutes_.items.push_back(static_cast<Index>(row));
            }
            substitutes_.close();
        }
        partners_ = {};
    }

    void add_substitute(Accumulator& sum, Index row) const {
        const Span<Index> substitute = substitutes_[row];
        substitute.size() <= short_length ? sum.add(substitute) : sum.toggle(row);
    }

    void rewrite(Span<Index> column, Accumulator& sum, const Array<Index>& renamed,
                 Array<Index>& out) const {
        for (const Index row : column)
            if (place_[row] != none) add_substitute(sum, place_[row]);
        out.clear();
        while (!sum.empty()) {
            const Index row = sum.pivot();
            sum.toggle(row);
            renamed[row] == none ? sum.add(substitutes_[row]) : out.push_back(renamed[row]);
        }
        std::reverse(out.begin(), out.end());
    }

    // Whether the column is zero, or repeats a recent one of a lower grade.
    bool is_needless(size_t j, const Array<Index>& column, Array<Index>& recent,
                     const Array<Index>& ids, const OwnedColumns& part) const {
        if (column.empty()) return true;
        uint64_t hash = 0;
        for (const Index row : column) hash = hash * 0x100000001B3 + row + 1;
        Index& twin = recent[scramble(hash) & (recent.size() - 1)];
        if (twin != none && grades_[ids[twin]] <= grades_[j] &&
            std::equal(column.begin(), column.end(), part[twin].begin(), part[twin].end()))
            return true;
        twin = static_cast<Index>(ids.size());
        return false;
    }

    Span<Index> rows_;
    Span<Grade> grades_;
    Columns columns_;
    Array<Index> place_;
    Span<Grade> row_grades_;
    Array<Index> slot_;  // for each cancelled row, its place in partners_
    Array<char> cancelled_;
    OwnedColumns partners_, substitutes_;
};

}  // namespace graphmph
