// Vipond's landscapes: at each point, the landscapes of the barcode along the diagonal through it.
#pragma once

#include "split.hpp"

namespace graphmph {

class Landscapes {
   public:
    // The points ascend in x - y. Level k at point i goes to values[k * points.size() + i].
    Landscapes(Context& context, Span<Grade> points, size_t levels, double* values)
        : context_(context), points_(points), levels_(levels), values_(values) {}

    void fill(const Presentation& whole, size_t begin, size_t end) {
        context_.poll();
        const Bundle bundle{{1, 1}, {offset(begin), offset(end - 1)}, false};
        const size_t inherited = bars_.size();
        Presentation rest;
        splitter_.split(context_, whole, bundle, bars_, rest);
        if (rest.generators.empty()) {
            for (size_t i = begin; i < end; ++i) read_off(i);
        } else {
            fill(rest, begin, (begin + end) / 2);
            fill(rest, (begin + end) / 2, end);
        }
        bars_.resize(inherited);
    }

   private:
    double offset(size_t i) const { return points_[i].x - points_[i].y; }

    void read_off(size_t i) {
        if (i % 64 == 0) context_.poll();
        const Grade at = points_[i];
        best_.assign(levels_, 0);  // a heap, with the least on top
        for (const auto& [birth, death] : bars_) {
            const double reach = std::min(std::min(at.x - birth.x, at.y - birth.y),
                                          std::max(death.x - at.x, death.y - at.y));
            if (reach <= best_[0]) continue;
            std::pop_heap(best_.begin(), best_.end(), std::greater<>());
            best_.back() = reach;
            std::push_heap(best_.begin(), best_.end(), std::greater<>());
        }
        std::sort_heap(best_.begin(), best_.end(), std::greater<>());
        for (size_t k = 0; k < levels_; ++k) values_[k * points_.size() + i] = best_[k];
    }

    Context& context_;
    Span<Grade> points_;
    size_t levels_;
    double* values_;
    Splitter splitter_;
    std::vector<Bar> bars_;
    std::vector<double> best_;
};

inline Array<double> landscapes(Context& context, const Presentation& whole, Span<Grade> points,
                                size_t levels) {
    Array<double> values(levels * points.size());
    const size_t grain = whole.generators.size() < 100 ? 1 << 16 : points.size() / 16 + 1;
    context.ranges(points.size(), grain, [&](size_t begin, size_t end, size_t) {
        Landscapes(context, points, levels, values.data()).fill(whole, begin, end);
    });
    return values;
}

}  // namespace graphmph
