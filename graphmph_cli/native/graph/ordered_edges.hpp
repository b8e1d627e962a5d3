// The edges of a collapsed two-parameter graph, in the order in which they are swept.
#pragma once

#include "../support/gather.hpp"
#include "../support/sample_sort.hpp"
#include "dissection.hpp"
#include "sieve.hpp"
#include "tally.hpp"

namespace graphmph {

// The edges of the collapsed graph in colexicographic order. Some deletable ones may be missing.
// The grades of those that come in that order are not copied.
class OrderedEdges {
   public:
    // `label` takes the edges' ends to the collapsed vertices, 0 to `vertices` - 1.
    OrderedEdges(Context& context, Span<Grade> grades, Span<Edge> edges, Span<Index> label,
                 size_t vertices)
        : grades_(grades) {
        const auto ends = [=](size_t e) { return Edge{label[edges[e].u], label[edges[e].v]}; };
        const auto given = [=](size_t e) {
            return GradedEdge{{grades[e].x, grades[e].y}, ends(e).u, ends(e).v, Index(e)};
        };
        const auto joins_two = [=](size_t e) { return ends(e).u != ends(e).v; };
        const auto grade = [=](size_t e) { return grades[e]; };
        const auto coded = [=](size_t e, GradeCode at) { return CodedEdge{ends(e), Index(e), at}; };
        const auto key = [](const GradedEdge& e, size_t key_index) { return e.at[1 - key_index]; };
        if (is_dense(vertices, edges.size())) {
            copy_ = sieve(context, vertices, edges.size(), given);
            sort_by(context, copy_, 2, key);
        } else if (is_in_order(context, grades)) {
            ends_ = tabulate(context, edges.size(), ends);
        } else if (auto tallied = tallied_items(context, edges.size(), grade, joins_two, coded)) {
            coded_ = std::move(*tallied);
            pieces_ = pieces_of(context, label, vertices);
        } else {
            const auto is_no_loop = [](const GradedEdge& e) { return e.u != e.v; };
            copy_ = sorted_items(context, edges.size(), given, is_no_loop, 2, key);
        }
    }

    size_t size() const { return ends_.size() + coded_.items.size() + copy_.size(); }
    Grade grade(size_t i) const {
        if (!coded_.items.empty()) return coded_.grade(coded_.items[i].at);
        return ends_.empty() ? Grade{copy_[i].at[0], copy_[i].at[1]} : grades_[i];
    }
    Edge ends(size_t i) const {
        if (!coded_.items.empty()) return coded_.items[i].ends;
        return ends_.empty() ? Edge{copy_[i].u, copy_[i].v} : ends_[i];
    }
    Index id(size_t i) const {
        if (!coded_.items.empty()) return coded_.items[i].id;
        return ends_.empty() ? copy_[i].id : static_cast<Index>(i);
    }
    // Both are empty unless the edges were put in order by a tally.
    const Tallied<CodedEdge>& coded() const { return coded_; }
    const Pieces& pieces() const { return pieces_; }

   private:
    static bool is_in_order(Context& context, Span<Grade> grades) {
        const auto is_before = [](const Grade& a, const Grade& b) {
            return std::pair(a.y, a.x) < std::pair(b.y, b.x);
        };
        std::atomic<bool> all{true};
        context.ranges(grades.size(), 1 << 20, [&](size_t begin, size_t end, size_t) {
            const Grade* first = grades.begin() + begin - (begin > 0);
            if (all && !std::is_sorted(first, grades.begin() + end, is_before)) all = false;
        });
        return all;
    }

    Span<Grade> grades_;
    Array<Edge> ends_;  // only one of these three is filled
    Tallied<CodedEdge> coded_;
    Array<GradedEdge> copy_;
    Pieces pieces_;
};

}  // namespace graphmph
