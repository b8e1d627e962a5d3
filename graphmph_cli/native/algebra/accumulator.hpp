// A column over Z/2 that is being reduced: a tree of 64-bit words, as in PHAT (Bauer, Kerber,
// Reininghaus, Wagner). Adding an entry and finding the pivot each take a few steps.
#pragma once

#include "../support/arrays.hpp"

namespace graphmph {

class Accumulator {
   public:
    explicit Accumulator(size_t rows) {
        size_t total = 0;
        do {
            rows = rows / 64 + 1;
            starts_[depth_++] = total;
            total += rows;
        } while (rows > 1);
        words_.assign(total, 0);
    }

    bool empty() const { return words_.back() == 0; }

    void toggle(Index row) {
        auto place = static_cast<size_t>(row);
        for (int level = 0; level < depth_; ++level, place >>= 6) {
            const uint64_t bit = uint64_t{1} << (place & 63);
            if ((words_[starts_[level] + (place >> 6)] ^= bit) & ~bit) return;
        }
    }

    void add(Span<Index> column) {
        for (const Index row : column) toggle(row);
    }

    // The last entry of a column that is not empty.
    Index pivot() const {
        size_t place = 0;
        for (int level = depth_; level--;)
            place = place << 6 | (63 - __builtin_clzll(words_[starts_[level] + place]));
        return static_cast<Index>(place);
    }

    // Appends the entries, ascending, and leaves the column empty.
    template <class Vector>
    void move_to(Vector& out) {
        drain(depth_ - 1, 0, [&](Index row) { out.push_back(row); });
    }

    void clear() {
        drain(depth_ - 1, 0, [](Index) {});
    }

   private:
    template <class Take>
    void drain(int level, size_t place, const Take& take) {
        for (uint64_t word = std::exchange(words_[starts_[level] + place], 0); word;
             word &= word - 1) {
            const size_t child = place << 6 | __builtin_ctzll(word);
            level ? drain(level - 1, child, take) : take(static_cast<Index>(child));
        }
    }

    Array<uint64_t> words_;
    size_t starts_[7] = {};
    int depth_ = 0;
};

}  // namespace graphmph
