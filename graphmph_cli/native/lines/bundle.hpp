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

struct Range {
    double low, high;

    double middle() const { return (low + high) / 2; }
    double radius() const { return (high - low) / 2; }
    double gap(const Range& other) const { return std::max(high - other.low, other.high - low); }
};

// The lines with a slope and a position in two ranges. All of them pass a grade between the times
// of `early` and `late`.
//
// The position is the offset, and no grade has a negative x. Or else the lines are `pinned`: it
// is where they cross y = 0, and no grade has a negative y. A change of slope then hardly moves
// the grades near that point, which on a long x axis are all that matter.
struct Bundle {
    Range slopes, positions;
    bool pinned;
    Line early = line(slopes.low, positions.high), late = line(slopes.high, positions.low);

    static Bundle of(const Line& one) {
        return {{one.slope, one.slope}, {one.offset, one.offset}, false};
    }

    Line line(double slope, double at) const { return {slope, pinned ? slope * at : at}; }
    Line centre() const { return line(slopes.middle(), positions.middle()); }
    bool is_line() const { return slopes.low == slopes.high && positions.low == positions.high; }

    // How far the times of grades up to this x can move from those on the centre line, through
    // the slope and through the position. No difference of two times changes by more than the sum.
    std::pair<double, double> movement(double x) const {
        if (!pinned) return {slopes.radius() * x, positions.radius()};
        return {slopes.radius() * (x - positions.low), slopes.high * positions.radius()};
    }

    // No line of the bundle passes p longer after q than this.
    double lag(const Point& p, const Point& q) const {
        const double run = p.x - q.x;
        const double both_across = (run > 0 ? late : early).slope * run + (p.shift - q.shift);
        return std::max(std::min(both_across, late.across(p) - q.y),
                        p.y - std::max(early.across(q), q.y));
    }
    double gap(const Point& p, const Point& q) const { return std::max(lag(p, q), lag(q, p)); }

    std::pair<Bundle, Bundle> halves(bool by_slope) const {
        const Range whole = by_slope ? slopes : positions;
        const auto half = [&](Range part) {
            return by_slope ? Bundle{part, positions, pinned} : Bundle{slopes, part, pinned};
        };
        return {half({whole.low, whole.middle()}), half({whole.middle(), whole.high})};
    }
};

}  // namespace graphmph
