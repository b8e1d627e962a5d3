// A basis of the row space of a matrix over Z/2, kept in echelon form while columns are deleted.
// Unlike columns, rows may be added to each other in any order, so each pivot keeps a short one.
#pragma once

#include "../support/context.hpp"
#include "../support/simd.hpp"
#include "accumulator.hpp"
#include "pool.hpp"

namespace graphmph {

// No two rows end in the same column.
class RowSpace {
   public:
    // The rows ascend, and are below `width`. They are reduced from the last to the first.
    RowSpace(Context& context, size_t width, OwnedColumns given)
        : context_(context),
          given_(std::move(given.items)),
          present_(width / 64 + 1, ~uint64_t{0}),
          owners_(width, none),
          rows_(given.size()),
          sum_(width) {
        for (size_t i = rows_.size(); i--;) {
            const auto size = static_cast<uint32_t>(given.offsets[i + 1] - given.offsets[i]);
            rows_[i] = {given_.data() + given.offsets[i], size, Form::given, 0};
            settle(static_cast<Index>(i));
        }
    }

    bool is_pivot(Index column) const { return owners_[column] != none; }

    // Deletes a column that is outside the span of the others. What is left of the row that ended
    // there would only reduce to zero.
    void remove_independent(Index column) {
        present_[column >> 6] &= ~block_of(column).bits;
        if (is_pivot(column)) release(rows_[owners_[column]]);
    }

    // Deletes any column. If it was a pivot, returns the one that takes its place, or none.
    Index remove(Index column) {
        present_[column >> 6] &= ~block_of(column).bits;
        return is_pivot(column) ? settle(owners_[column]) : none;
    }

    // To be called in this order, some removals ahead.
    void prefetch_row(Index column) const {
        __builtin_prefetch(rows_.data() + std::max(owners_[column], 0));
    }
    void prefetch_entries(Index column) const {
        if (is_pivot(column)) __builtin_prefetch(rows_[owners_[column]].data);
    }

   private:
    // A row has one of three forms. Most are never changed, and stay where they were given. One
    // that has filled in is *dense*: it has a word for each 64 columns from the first. Any row may
    // still have entries in deleted columns.
    enum class Form : uint8_t { given, blocks, dense };
    struct Row {
        void* data;
        uint32_t size;
        Form form;
        uint8_t order;  // of its piece of the pool

        const Index* given() const { return static_cast<const Index*>(data); }
        Block* blocks() const { return static_cast<Block*>(data); }
        uint64_t* words() const { return static_cast<uint64_t*>(data); }
    };

    bool has(Index column) const { return present_[column >> 6] & block_of(column).bits; }

    static Index last_column(size_t word, uint64_t bits) {
        return static_cast<Index>(word << 6 | (63 - __builtin_clzll(bits)));
    }

    // Drops the deleted columns at the end of a row, and returns its last column, or none.
    Index trim(Row& row) const {
        for (; row.size; --row.size) {
            const uint32_t i = row.size - 1;
            if (row.form == Form::given) {
                if (i && row.given()[i - 1] == row.given()[i]) {
                    --row.size;
                } else if (has(row.given()[i])) {
                    return row.given()[i];
                }
                continue;
            }
            const Block last =
                row.form == Form::blocks ? row.blocks()[i] : Block{row.words()[i], i};
            if (const uint64_t bits = last.bits & present_[last.word])
                return last_column(last.word, bits);
        }
        return none;
    }

    void add(Row& row) {
        if (row.form == Form::given) {
            for (const Index j : Span<Index>(row.given(), row.size)) {
                const Block block = block_of(j);
                sum_.toggle({block.bits & present_[block.word], block.word});
            }
            return;
        }
        uint32_t size = 0;
        for (Block block : Span<Block>(row.blocks(), row.size)) {
            block.bits &= present_[block.word];
            row.blocks()[size] = block;
            size += block.bits != 0;
        }
        row.size = size;
        sum_.add_ascending({row.blocks(), size});
    }

    // Reduces a row until it ends in a column of its own, or is zero. So a row that owns a column
    // has nothing after it, not even in deleted columns, but for the rest of that word.
    Index settle(Index number) {
        Row& row = rows_[number];
        Index pivot = trim(row);
        if (pivot != none && is_pivot(pivot))
            pivot = row.form == Form::dense ? reduce_densely(row) : reduce(row, pivot);
        if (pivot == none) {
            release(row);
        } else {
            owners_[pivot] = number;
        }
        return pivot;
    }

    // Each of these returns the new pivot, or none.
    Index reduce(Row& row, Index pivot) {
        add(row);
        for (size_t length = row.size; is_pivot(pivot); pivot = sum_.pivot()) {
            if (++additions_ % 1024 == 0) context_.poll();
            Row& other = rows_[owners_[pivot]];
            if (!heads_.empty()) heads_[pivot] = 0;
            if (other.form ==
                Form::dense) {  // the two change places, so that the pivot keeps the shorter
                take_sum();
                store_taken(row);
                std::swap(row, other);
                trim(row);
                return reduce_densely(row);
            }
            length = eliminate(other, length);
            if (sum_.empty()) return none;
        }
        take_sum();
        store_taken(row);
        return pivot;
    }

    // The last word alone decides which rows are added for it, so they are fetched side by side.
    Index reduce_densely(Row& row) {
        context_.poll();
        if (heads_.empty()) heads_.assign(owners_.size(), 0);
        for (; row.size; --row.size) {
            const size_t top = row.size - 1;
            Index owners[64], pivot = none;
            size_t count = 0;
            for (uint64_t bits = row.words()[top]; (bits &= present_[top]);) {
                const Index column = last_column(top, bits), owner = owners_[column];
                if (owner == none) {
                    pivot = column;
                    break;
                }
                __builtin_prefetch(&rows_[owner]);
                owners[count++] = owner;
                bits ^= heads_[column] ? heads_[column] : heads_[column] = head(rows_[owner]);
            }
            if (count) add_to_words({owners, count}, row.words(), top);
            if (pivot != none) return pivot;
        }
        return none;
    }

    // The entries of a row in the word of its pivot.
    static uint64_t head(const Row& row) {
        if (row.form == Form::dense) return row.words()[row.size - 1];
        if (row.form == Form::blocks) return row.blocks()[row.size - 1].bits;
        uint64_t bits = 0;
        for (size_t i = row.size; i-- && row.given()[i] >> 6 == row.given()[row.size - 1] >> 6;)
            bits ^= block_of(row.given()[i]).bits;
        return bits;
    }

    // At most 64 rows, which end in the word `top`.
    void add_to_words(Span<Index> numbers, uint64_t* words, size_t top) const {
        const uint64_t* dense[64];
        const Row* sparse[64];
        size_t count = 0, others = 0;
        for (const Index number : numbers) {
            const Row& row = rows_[number];
            dense[count] = row.words();
            sparse[others] = &row;
            count += row.form == Form::dense;
            others += row.form != Form::dense;
        }
        vectorised([&, count] {
            for (size_t i = 0; count && i <= top; i += stride) {
                uint64_t sum[stride];
                for (size_t k = 0; k < stride; ++k) sum[k] = words[i + k];
                for (size_t r = 0; r < count; ++r)
                    for (size_t k = 0; k < stride; ++k) sum[k] ^= dense[r][i + k];
                for (size_t k = 0; k < stride; ++k) words[i + k] = sum[k];
            }
        });
        for (const Row* row : Span<const Row*>(sparse, others)) {
            if (row->form == Form::given) {
                for (const Index j : Span<Index>(row->given(), row->size))
                    words[j >> 6] ^= block_of(j).bits;
            } else {
                for (const Block block : Span<Block>(row->blocks(), row->size))
                    words[block.word] ^= block.bits;
            }
        }
    }

    // Adds `other` to the sum, which has about `length` blocks, and returns its new length. The
    // shorter of the two stays as `other`.
    size_t eliminate(Row& other, size_t length) {
        if (other.size <= std::max(length, short_row)) {
            add(other);
            return length;
        }
        take_sum();
        sum_.add_ascending(taken_);
        add(other);
        length = std::max<size_t>(other.size, taken_.size());
        if (taken_.size() < other.size) store_taken(other);
        return length;
    }

    void take_sum() {
        taken_.clear();
        sum_.move_to(taken_);
    }

    void store_taken(Row& row) {
        release(row);
        if (const size_t span = taken_.back().word + 1; is_dense(taken_.size(), span)) {
            const size_t padded = (span + stride - 1) / stride * stride;
            row = new_row(Form::dense, span, padded * sizeof(uint64_t));
            std::fill_n(row.words(), padded, 0);
            for (const Block block : taken_) row.words()[block.word] = block.bits;
        } else {
            row = new_row(Form::blocks, taken_.size(), taken_.size() * sizeof(Block));
            std::copy(taken_.begin(), taken_.end(), row.blocks());
        }
    }

    Row new_row(Form form, size_t size, size_t bytes) {
        const uint8_t order = Pool::order_for(bytes);
        return {pool_.take(order), static_cast<uint32_t>(size), form, order};
    }

    void release(Row& row) {
        if (row.form != Form::given) pool_.give_back(row.data, row.order);
        row = {nullptr, 0, Form::given, 0};
    }

    static bool is_dense(size_t blocks, size_t span) { return blocks > 8 && 4 * blocks > span; }

    static constexpr size_t short_row = 8;  // not worth replacing by a shorter one
    static constexpr size_t stride = 16;    // dense rows are padded to this many words

    Context& context_;
    Array<Index> given_;
    Array<uint64_t> present_;
    Array<Index> owners_;    // for each column, the row that ends there
    Array<uint64_t> heads_;  // for each column, the head of that row, or zero if it is not known
    Array<Row> rows_;
    Pool pool_;
    Accumulator sum_;
    std::vector<Block> taken_;
    size_t additions_ = 0;
};

}  // namespace graphmph
