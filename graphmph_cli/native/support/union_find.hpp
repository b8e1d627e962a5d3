// Disjoint sets in which the caller chooses which root survives.
#pragma once

#include "arrays.hpp"

namespace graphmph {

// Path halving alone gives amortised O(log n) for any choice of roots.
class UnionFind {
   public:
    explicit UnionFind(size_t size) : parent_(identity(size)) {}

    Index find(Index v) {
        while (parent_[v] != v) v = parent_[v] = parent_[parent_[v]];
        return v;
    }
    bool is_root(Index v) const { return parent_[v] == v; }
    void prefetch(Index v) const { __builtin_prefetch(&parent_[v]); }
    void hang(Index root, Index under) { parent_[root] = under; }
    Index add() {
        parent_.push_back(static_cast<Index>(parent_.size()));
        return parent_.back();
    }

    // Joins two sets under the lower root. Returns the other root, or none if they were one.
    Index unite(Index u, Index v) {
        u = find(u);
        v = find(v);
        if (u == v) return none;
        hang(std::max(u, v), std::min(u, v));
        return std::max(u, v);
    }

   private:
    Array<Index> parent_;
};

}  // namespace graphmph
