// Matchings between two barcodes, in which every long bar has a partner.
#pragma once

#include <array>
#include <cmath>

#include "split.hpp"

namespace graphmph {

// Times lie between -200 and 200, and a finite distance is at most this.
inline constexpr double farthest = 2;
inline constexpr double endless_key = 2000;

// A bar on one line.
struct Interval {
    double birth, death;
    double half;  // what it costs to leave it unmatched
    double key;   // a partner's key differs by at most twice their cost
    Index bar;    // its place in the caller's list
    Index mate;
};

inline Interval interval(const Line& line, const Bar& bar, size_t place) {
    const double birth = line.time(bar.birth), death = line.time(bar.death);
    const double key = bar.endless() ? 2 * birth + endless_key : birth + death;
    return {birth, death, (death - birth) / 2, key, static_cast<Index>(place), none};
}

inline double separation(const Interval& a, const Interval& b) {
    return std::max(std::abs(a.birth - b.birth),
                    a.death == b.death ? 0 : std::abs(a.death - b.death));
}

class Matcher {
   public:
    static constexpr double rounding = 1e-12;
    static constexpr Index few = 32;

    // Each in order of keys.
    std::array<std::vector<Interval>, 2> sides;

    void place(int s, const std::vector<Bar>& bars, const Line& line) {
        sides[s].clear();
        for (size_t i = 0; i < bars.size(); ++i) sides[s].push_back(interval(line, bars[i], i));
        std::sort(sides[s].begin(), sides[s].end(), [](const Interval& a, const Interval& b) {
            return a.key < b.key || (a.key == b.key && a.bar < b.bar);
        });
    }

    // Whether each bar whose half is over `limit` gets a mate within it. A pair must also pass
    // allowed(first side's, second side's). If `thorough`, it goes on after a failure.
    //
    // Endless bars are best matched in order, if every pair is allowed. If they are many, that is
    // all that is tried: a search among them would take quadratic time.
    template <class Allowed>
    bool match(Context& context, double limit, bool thorough, const Allowed& allowed) {
        for (auto& side : sides)
            for (Interval& bar : side) bar.mate = none;
        bool all = true;
        Index searched[] = {static_cast<Index>(sides[0].size()),
                            static_cast<Index>(sides[1].size())};
        if (const Index endless = searched[0] - place_of(0, endless_key / 2); endless > few) {
            if (endless != searched[1] - place_of(1, endless_key / 2)) return false;
            for (Index k = 0; k < endless; ++k) {
                Interval &a = sides[0][--searched[0]], &b = sides[1][--searched[1]];
                if (separation(a, b) <= limit && allowed(a, b)) {
                    a.mate = searched[1];
                    b.mate = searched[0];
                } else {
                    if (!thorough) return false;
                    all = false;
                }
            }
        }
        for (int s = 0; s < 2; ++s) {
            const auto fits = [&](const Interval& own, const Interval& other) {
                return separation(own, other) <= limit &&
                       (s ? allowed(other, own) : allowed(own, other));
            };
            const auto lacks = [&](Index i) {
                if (i % 1024 == 1023) context.poll();
                return sides[s][i].mate == none && sides[s][i].half > limit;
            };
            const Index count = searched[s];
            for (Index i = 0; i < count; ++i)
                if (lacks(i) && !take_nearest(s, i, limit, fits) && !thorough) return false;
            reached_from_.assign(sides[1 - s].size(), none);
            for (Index i = 0; i < count; ++i) {
                if (!lacks(i) || augment(context, s, i, limit, fits)) continue;
                if (!thorough) return false;
                all = false;
            }
        }
        return all;
    }

    bool within(Context& context, double limit) {
        return match(context, limit, false, [](const Interval&, const Interval&) { return true; });
    }

    // The bottleneck distance, or `least` if that is more. Steps take turns to halve the range,
    // and to ask whether the best matching so far can be bettered at all.
    double distance(Context& context, double least) {
        if (within(context, least)) return least;
        double low = least, high = std::max(least, 1e-9);
        do {
            if (high >= farthest) return infinity;
            high = std::min(4 * high, farthest);
        } while (!within(context, high));
        high = cost();
        for (size_t step = 1; low < std::nextafter(high, 0.0); ++step) {
            const double below = std::nextafter(high, 0.0);
            const double limit = step % 2 ? std::min((low + high) / 2, below) : below;
            if (within(context, limit)) {
                high = cost();
            } else {
                low = limit;
            }
        }
        return high;
    }

    // The places on the other side between which all partners of this bar lie.
    std::pair<Index, Index> window(int s, const Interval& bar, double limit) const {
        const double reach = 2 * limit + rounding;
        return {place_of(1 - s, bar.key - reach), place_of(1 - s, bar.key + reach)};
    }

   private:
    Index place_of(int s, double key) const {
        const auto before = [=](const Interval& bar) { return bar.key < key; };
        return static_cast<Index>(std::partition_point(sides[s].begin(), sides[s].end(), before) -
                                  sides[s].begin());
    }

    double cost() const {
        double most = 0;
        for (int s = 0; s < 2; ++s)
            for (const Interval& bar : sides[s])
                most = std::max(
                    most, bar.mate == none ? bar.half : separation(bar, sides[1 - s][bar.mate]));
        return most;
    }

    // Mates the bar with the nearest free one that fits. False if none fits, free or not.
    template <class Fits>
    bool take_nearest(int s, Index i, double limit, const Fits& fits) {
        Interval& own = sides[s][i];
        auto& others = sides[1 - s];
        const Index middle = place_of(1 - s, own.key), count = static_cast<Index>(others.size());
        bool any = false;
        for (const Index step : {1, -1}) {
            for (Index j = middle - (step < 0); j >= 0 && j < count && limit >= 0; j += step) {
                if (std::abs(others[j].key - own.key) > 2 * limit + rounding) break;
                const double apart = separation(own, others[j]);
                if (apart > limit) continue;
                any = true;
                if (others[j].mate != none || !fits(own, others[j])) continue;
                own.mate = j;
                limit = apart - rounding;
            }
        }
        if (own.mate != none) others[own.mate].mate = i;
        return any;
    }

    // Looks for an alternating path to a bar that is free, or whose mate is short and can let go.
    // What a failed search reached can serve no later one, so its marks stay.
    template <class Fits>
    bool augment(Context& context, int s, Index start, double limit, const Fits& fits) {
        auto &own = sides[s], &others = sides[1 - s];
        queue_.assign(1, start);
        for (size_t next = 0; next < queue_.size(); ++next) {
            if (next % 1024 == 1023) context.poll();
            const Index i = queue_[next];
            const auto [begin, end] = window(s, own[i], limit);
            for (Index j = begin; j < end; ++j) {
                if (reached_from_[j] != none || !fits(own[i], others[j])) continue;
                reached_from_[j] = i;
                const Index holder = others[j].mate;
                if (holder != none && own[holder].half > limit) {
                    queue_.push_back(holder);
                    continue;
                }
                if (holder != none) own[holder].mate = none;
                for (Index k = j; k != none;) {
                    others[k].mate = reached_from_[k];
                    k = std::exchange(own[reached_from_[k]].mate, k);
                }
                reached_from_[j] = none;
                for (const Index k : queue_)
                    if (own[k].mate != none) reached_from_[own[k].mate] = none;
                return true;
            }
        }
        return false;
    }

    std::vector<Index> reached_from_, queue_;
};

}  // namespace graphmph
