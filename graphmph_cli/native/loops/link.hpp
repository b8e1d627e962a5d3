// The link of an event, as a small graph. Its vertices are the points that earlier edges join to
// the event's centre, and its edges are the earlier edges among them. For an edge, that is its
// lune.
//
// The simplices that come with the event are those of the link, each joined to the centre. So the
// link alone says how the event changes homology (docs/proofs.md, Lemma 1).
#pragma once

#include "geometry.hpp"

namespace graphmph {

// When the points are present. The first parameter takes the values 0, 1, ..., and the filtration
// by scale at one of them is a slice. A point that is in one slice is in all later ones.
struct Births {
    Span<Index> rank;          // the points in some order, early ones first
    Span<Index> first_slices;  // in function-Rips, the rank of each point's value
    Lists<double> cores;  // in degree-Rips, the scale of its birth in each slice; NaN for never

    bool is_degree_rips() const { return cores.width > 0; }
    Index slice_count() const { return Index(cores.width); }

    // The first slice in which v is present below this scale.
    Index first_slice(Index v, double scale) const {
        if (!is_degree_rips()) return first_slices[v];
        const double *const first = cores.items + v * cores.width, *core = first;
        if (*core < scale) return 0;
        for (size_t size = cores.width; size > 1; size -= size / 2)
            core += core[size / 2] < scale ? 0 : size / 2;
        return Index(core - first) + 1;
    }
};

class LinkGraph {
   public:
    static constexpr size_t block = 2;
    static constexpr bool stores_rows = false;

    explicit LinkGraph(const Geometry& geometry) : geometry_(geometry) {}

    // The points whose edges to the centre of `now` come before it, if they are within `radius`.
    Span<Keyed> common_neighbours(Event now, double radius) {
        const Index a = now.low, b = now.is_point() ? a : now.high;
        geometry_.around(a, b, radius, found_);
        if (radius < now.length) return found_;
        const auto is_late = [&](const Keyed& w) {
            return w.key == now.length &&
                   !(geometry_.joins(a, w.item, now) && geometry_.joins(b, w.item, now));
        };
        found_.erase(std::remove_if(found_.begin(), found_.end(), is_late), found_.end());
        return found_;
    }

    // Takes the candidates w for which slice_of(w) is not none.
    template <class SliceOf>
    void load(Event now, Span<Keyed> candidates, SliceOf slice_of) {
        now_ = now;
        members_.points.clear();
        first_slices_.clear();
        for (const Keyed& w : candidates) {
            const Index slice = slice_of(w);
            if (slice == none) continue;
            members_.points.push_back(w.item);
            first_slices_.push_back(slice);
        }
        const size_t count = first_slices_.size();
        words_ = (count / 128 + 1) * block;
        first_slices_.resize(words_ * 64, INT32_MAX);
        rows_.assign(count, nullptr);
        page_ = used_ = 0;
        is_prepared_ = false;
        all = allocate(1);
        for (size_t i = 0; i < words_; ++i)
            all[i] = i < count / 64 ? ~Word{0}
                                    : (Word{i == count / 64} << count % 64) - (i == count / 64);
        scratch = allocate(LinkMatching<LinkGraph>::scratch_sets + 2);
    }

    size_t words() const { return words_; }
    template <class Visit>
    bool each_block(const Visit& visit) const {
        for (size_t i = 0, words = words_; i < words; i += block)
            if (!visit(i)) return false;
        return true;
    }
    Index first_slice(Index i) const { return first_slices_[i]; }
    Index point(Index i) const { return members_.points[i]; }
    Index place(Index point) const {
        const auto& points = members_.points;
        return point == none
                   ? none
                   : Index(std::find(points.begin(), points.end(), point) - points.begin());
    }

    // Few rows are ever asked for, so each is computed when it is.
    const Word* row(Index i) {
        if (rows_[i]) return rows_[i];
        if (!std::exchange(is_prepared_, true)) geometry_.prepare(members_);
        Word* const bits = rows_[i] = allocate(1);
        std::fill_n(bits, words_, 0);
        geometry_.row(point(i), members_, now_, bits);
        drop(bits, i);
        return bits;
    }

    template <class Words = TwoWords>
    void up_to(Index slice, const Word* set, Word* out) const {
        keep(set, out, [&](size_t i) { return first_slices_[i] <= slice; });
    }
    template <class Words>
    void keep_before(Index w, Word* set) const {
        keep(set, set, [&, own = first_slices_[w]](size_t i) {
            return first_slices_[i] < own + (Index(i) < w);
        });
    }

    Word *all = nullptr, *scratch = nullptr;

   private:
    template <class Test>
    void keep(const Word* set, Word* out, Test test) const {
        for (size_t i = 0; i < words_; ++i) {
            const Word low = lanes_where([&](size_t l) { return test(64 * i + l); });
            const Word high =
                set[i] >> 32 ? lanes_where([&](size_t l) { return test(64 * i + 32 + l); }) : 0;
            out[i] = set[i] & (low | high << 32);
        }
    }

    // Sets that stay where they are until the next load.
    Word* allocate(size_t sets) {
        const size_t size = sets * words_;
        for (;; ++page_, used_ = 0) {
            if (page_ == pages_.size()) pages_.emplace_back(std::max<size_t>(size, 1 << 13));
            if (used_ + size <= pages_[page_].size()) break;
        }
        return &pages_[page_][std::exchange(used_, used_ + size)];
    }

    const Geometry& geometry_;
    Event now_{};
    Array<Keyed> found_;
    Geometry::Members members_;
    Array<Index> first_slices_;
    Array<Word*> rows_;
    std::vector<Array<Word>> pages_;
    size_t words_ = 0, page_ = 0, used_ = 0;
    bool is_prepared_ = false;
};

}  // namespace graphmph
