// The grades at which a multi-critical cell is present, in two parameters. A staircase lists
// its corners with x ascending and y descending, both strictly.
#pragma once

#include "../support/arrays.hpp"
#include "../support/context.hpp"

namespace graphmph {

using Staircase = Span<Grade>;
using Staircases = Lists<Grade>;

// The corner with the lowest y among those at or left of x, or null.
inline const Grade* corner_at(Staircase stairs, double x) {
    const Grade* corner = stairs.begin();
    if (stairs.empty() || corner->x > x) return nullptr;
    for (size_t size = stairs.size(); size > 1; size -= size / 2)
        corner += corner[size / 2].x <= x ? size / 2 : 0;
    return corner;
}

inline bool contains(Staircase stairs, const Grade& grade) {
    const Grade* corner = corner_at(stairs, grade.x);
    return corner && corner->y <= grade.y;
}

// Calls take(corner) for each corner, left of `x_limit` if there is one, of what lies in both
// staircases and above `floor`.
template <class Take>
void intersect(Staircase a, Staircase b, Grade floor, const double* x_limit, Take take) {
    if (a.empty() || b.empty()) return;
    double x = std::max({a[0].x, b[0].x, floor.x});
    const Grade *p = corner_at(a, x), *q = corner_at(b, x);
    while (!x_limit || x < *x_limit) {
        const double y = std::max({p->y, q->y, floor.y});
        take(Grade{x, y});
        if (y == floor.y) return;
        for (auto [corner, end] : {std::pair(&p, a.end()), std::pair(&q, b.end())}) {
            if ((*corner)->y < y) continue;
            if (++*corner == end) return;
            x = std::max(x, (*corner)->x);
        }
        while (p + 1 != a.end() && p[1].x <= x) ++p;
        while (q + 1 != b.end() && q[1].x <= x) ++q;
    }
}

// Each list of grades as a staircase.
inline OwnedLists<Grade> minimal_grades(Context& context, Lists<Grade> lists) {
    return context.collect<OwnedLists<Grade>>(
        lists.size(), 1 << 12, [&](size_t begin, size_t end, OwnedLists<Grade>& part, size_t) {
            Array<Grade> sorted;
            for (size_t i = begin; i < end; ++i) {
                sorted.assign(lists[i].begin(), lists[i].end());
                std::sort(sorted.begin(), sorted.end(), [](const Grade& a, const Grade& b) {
                    return std::pair(a.x, a.y) < std::pair(b.x, b.y);
                });
                for (size_t g = 0; g < sorted.size(); ++g)
                    if (g == 0 || sorted[g].y < part.items.back().y)
                        part.items.push_back(sorted[g]);
                part.close();
            }
        });
}

// For each cell, where all its faces are present, and above its floor if there are floors.
// Each cell has at least two faces.
inline OwnedLists<Grade> common_grades(Context& context, Staircases faces, Columns boundary,
                                       Span<Grade> floors) {
    return context.collect<OwnedLists<Grade>>(
        boundary.size(), 1 << 12, [&](size_t begin, size_t end, OwnedLists<Grade>& part, size_t) {
            Array<Grade> common, next;
            for (size_t i = begin; i < end; ++i) {
                const Grade floor = floors.empty() ? Grade{-infinity, -infinity} : floors[i];
                Staircase so_far = faces[boundary[i][0]];
                for (size_t f = 1; f < boundary[i].size(); ++f) {
                    next.clear();
                    intersect(so_far, faces[boundary[i][f]], floor, nullptr,
                              [&](Grade corner) { next.push_back(corner); });
                    common.swap(next);
                    so_far = common;
                }
                part.add(so_far);
            }
        });
}

}  // namespace graphmph
