// Lines of slope up to 1, in bundles, and the times at which they pass a grade.
#pragma once

#include "../support/arrays.hpp"

namespace graphmph {

// A grade. With x = 0, a very low `shift` stands for x = -inf, whatever the slope.
struct Point {
    double x, y, shift;
};

// Its time is its height, so the smaller coordinate of its direction is 1.
struct Line {
    double slope, offset;

    double across(const Point& p) const { return slope * p.x + p.shift - offset; }
    double time(const Point& p) const { return std::max(across(p), p.y); }
};

// The lines whose slope and offset lie between those of two. No grade has a negative x, so all
// of them pass it between the times of `early` and `late`.
struct Bundle {
    Line early, late;

    bool is_line() const { return early.slope == late.slope && early.offset == late.offset; }
    Line centre() const {
        return {(early.slope + late.slope) / 2, (early.offset + late.offset) / 2};
    }

    // No line of the bundle passes p longer after q than this.
    double lag(const Point& p, const Point& q) const {
        const double run = p.x - q.x;
        const double both_across = (run > 0 ? late : early).slope * run + (p.shift - q.shift);
        return std::max(std::min(both_across, late.across(p) - q.y),
                        p.y - std::max(early.across(q), q.y));
    }
    double gap(const Point& p, const Point& q) const { return std::max(lag(p, q), lag(q, p)); }

    std::pair<Bundle, Bundle> halves_by_slope() const {
        const double slope = centre().slope;
        return {{{slope, early.offset}, late}, {early, {slope, late.offset}}};
    }
    std::pair<Bundle, Bundle> halves_by_offset() const {
        const double offset = centre().offset;
        return {{early, {late.slope, offset}}, {{early.slope, offset}, late}};
    }
};

}  // namespace graphmph
