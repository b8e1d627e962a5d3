// Turns whole lines of numbers into arrays. It knows the clean spelling alone, and stops at
// the first line that it cannot read: repairing that line or explaining it is Python's job.
#pragma once

#include <algorithm>
#include <array>
#include <memory>
#include <string_view>
#include <vector>

#include "plain_line.hpp"
#include "storage.hpp"

namespace formats {

enum class Layout {
    cells,      // reals [;] index[:coefficient] ...
    simplices,  // names ; reals
    table,      // reals
};

struct Grammar {
    Layout layout;
    size_t parameters;
    bool exact;
    bool commas_split;  // the comma in "1,5 2,5" is known not to be a decimal comma
};

// All that is known of a text, besides its numbers.
struct Marks {
    // Rows of one shape on consecutive lines: {first row, its line, reals, integers}.
    std::vector<std::array<int64_t, 4>> runs;
    std::vector<std::array<int64_t, 2>> coefficients;  // {position among the indices, value}
    std::vector<int64_t> rounded;  // positions of the reals that float64 does not hold
    std::string rounded_text;      // and their text, each followed by a space
    int64_t rows = 0, lines = 0;

    // Whether each row is `reals` numbers that float64 holds, and then indices without
    // coefficients.
    bool is_plain(int64_t reals) const {
        const auto fits = [=](const auto& run) { return run[2] == reals; };
        return std::all_of(runs.begin(), runs.end(), fits) && coefficients.empty() &&
               rounded.empty();
    }

    // Calls visit(rows, integers) for each run of the rows from `first` up to `stop`.
    template <class Visit>
    void each_run(int64_t first, int64_t stop, Visit visit) const {
        for (size_t i = 0; i < runs.size(); ++i) {
            const int64_t end = std::min(i + 1 < runs.size() ? runs[i + 1][0] : rows, stop);
            if (const int64_t from = std::max(runs[i][0], first); from < end)
                visit(end - from, runs[i][3]);
        }
    }

    // Adds those of the text that follows so many numbers. If this throws, nothing has changed.
    void append(const Marks& more, size_t reals, size_t indices) {
        const auto make_room = [](auto& to, const auto& from) {
            if (to.size() + from.size() > to.capacity()) to.reserve(2 * (to.size() + from.size()));
        };
        make_room(runs, more.runs);
        make_room(coefficients, more.coefficients);
        make_room(rounded, more.rounded);
        rounded_text += more.rounded_text;
        for (const auto& run : more.runs)
            runs.push_back({run[0] + rows, run[1] + lines, run[2], run[3]});
        for (const auto& [place, value] : more.coefficients)
            coefficients.push_back({place + static_cast<int64_t>(indices), value});
        for (const int64_t place : more.rounded)
            rounded.push_back(place + static_cast<int64_t>(reals));
        rows += more.rows;
        lines += more.lines;
    }
};

class Scanner {
   public:
    explicit Scanner(Grammar grammar)
        : layout_(grammar.layout),
          parameters_(grammar.parameters),
          exact_(grammar.exact),
          commas_split_(grammar.commas_split) {}

    // Returns -1, or the offset of what could not be read, on line `marks.lines` counted from 0.
    // The text must end in a line feed.
    int64_t scan(const char* text, size_t size) {
        const size_t most = size / 2 + 1;
        Cursor at{text, text + size, reals.reserve(most),
                  indices.reserve(layout_ == Layout::cells ? most : 0),
                  names.reserve(layout_ == Layout::simplices ? most : 0)};
        marks = {};
        const bool whole = layout_ == Layout::cells       ? scan_lines<Layout::cells>(at)
                           : layout_ == Layout::simplices ? scan_lines<Layout::simplices>(at)
                                                          : scan_lines<Layout::table>(at);
        reals.size = static_cast<size_t>(at.real - reals.data());
        indices.size = static_cast<size_t>(at.index - indices.data());
        names.size = static_cast<size_t>(at.name - names.data());
        return whole ? -1 : at.p - text;
    }

    Scratch<double> reals;
    Scratch<int32_t> indices;
    Scratch<int64_t> names;
    Marks marks;

   private:
    struct Cursor {
        const char *p, *end;
        double* real;
        int32_t* index;
        int64_t* name;
    };

    static bool ends_line(char c) { return c == '\n' || c == '\r' || c == '#'; }
    static bool is_blank(char c) { return c == ' ' || c == '\t'; }
    static void skip_blanks(Cursor& at) {
        while (is_blank(*at.p)) ++at.p;
    }
    static bool line_has(const char* p, char wanted) {
        while (*p != wanted && !ends_line(*p)) ++p;
        return *p == wanted;
    }

    // A spreadsheet's #N/A or #DIV/0! stands for a cell, and starts no comment.
    static bool is_error_cell(const char* p) {
        if (*p != '#') return false;
        const char* const word = ++p;
        while ((*p >= 'A' && *p <= 'Z') || *p == '/' || *p == '0') ++p;
        const std::string_view name(word, static_cast<size_t>(p - word));
        return name == "N/A" || (name.size() > 2 && (*p == '!' || *p == '?'));
    }

    // Steps over a token that ends at `stop`, provided that a separator follows it.
    [[gnu::always_inline]] static bool finish_token(Cursor& at, const char* stop) {
        if (!stop) return false;
        if (*stop == ' ') {
            at.p = stop + 1;
        } else if (*stop == '#' && stop[-1] == '.' && stop[1] >= 'A' && stop[1] <= 'Z') {
            return false;  // 1.#INF and 1.#QNAN, as old C libraries on Windows print them
        } else if (ends_line(*stop) || *stop == ';' || *stop == ',' || *stop == '\t') {
            at.p = stop;
        } else {
            return false;
        }
        skip_blanks(at);
        return true;
    }

    [[gnu::always_inline]] bool take_real(Cursor& at) {
        Reading reading = Reading::faithful;
        const char* const start = at.p;
        const char* const stop = read_real(start, at.end, exact_, *at.real, reading);
        if (!finish_token(at, stop)) return false;
        if (reading != Reading::faithful) {
            marks.rounded.push_back(at.real - reals.data());
            marks.rounded_text.append(start, stop).push_back(' ');
        }
        ++at.real;
        return true;
    }

    [[gnu::always_inline]] bool take_index(Cursor& at) {
        uint64_t value;
        const char* stop = read_natural(at.p, at.end, INT32_MAX, value);
        if (stop && *stop == ':') {
            const bool negative = stop[1] == '-';
            uint64_t size;
            stop = read_natural(stop + 1 + negative, at.end, INT64_MAX, size);
            const auto coefficient = static_cast<int64_t>(stop ? size : 0);
            marks.coefficients.push_back(
                {at.index - indices.data(), negative ? -coefficient : coefficient});
        }
        if (!finish_token(at, stop)) return false;
        *at.index++ = static_cast<int32_t>(value);
        return true;
    }

    [[gnu::always_inline]] bool take_cell(Cursor& at) {
        for (size_t i = 0; i < parameters_; ++i)
            if (!take_real(at)) return false;
        if (*at.p != ';' && line_has(at.p, ';'))
            while (*at.p != ';')
                if (!take_real(at)) return false;
        at.p += *at.p == ';';
        skip_blanks(at);
        while (!ends_line(*at.p))
            if (!take_index(at)) return false;
        return true;
    }

    [[gnu::always_inline]] bool take_reals(Cursor& at) {
        const char* const start = at.p;
        bool tight_comma = false, bare_blank = false;
        while (!ends_line(*at.p)) {
            if (!take_real(at)) return false;
            if (*at.p == ',') {
                tight_comma |= is_digit(at.p[-1]) && is_digit(at.p[1]);
                ++at.p;
                skip_blanks(at);
            } else {
                bare_blank |= !ends_line(*at.p);
            }
        }
        if (!tight_comma || !bare_blank || commas_split_ || line_has(start, '.')) return true;
        at.p = start;
        return false;
    }

    bool take_simplex(Cursor& at) {
        do {
            uint64_t value;
            if (!finish_token(at, read_natural(at.p, at.end, INT64_MAX, value))) return false;
            *at.name++ = static_cast<int64_t>(value);
            at.p += *at.p == ',';
            skip_blanks(at);
        } while (*at.p != ';');
        ++at.p;
        skip_blanks(at);
        return take_reals(at);
    }

    // Takes a whole line in the plainest spelling, with its line break, or nothing.
    template <Layout layout>
    [[gnu::always_inline]] static bool take_plain_line(Cursor& at, size_t parameters, bool exact) {
        if (layout == Layout::simplices || at.end - at.p < PlainLine::reach) return false;
        PlainLine line(at.p);
        double* real = at.real;
        int32_t* index = at.index;
        const auto is_over = [&] { return line.separator() != ' ' || line.skip('\n'); };
        if (layout == Layout::cells) {
            for (size_t i = 0; i < parameters; ++i)
                if (!line.real(*real++, exact) || line.separator() != ' ') return false;
            if (!line.skip(';') || !(line.skip(' ') || line.skip('\n'))) return false;
            while (!is_over())
                if (!line.index(*index++)) return false;
        } else {
            if (!line.real(*real++, exact)) return false;
            for (const char first = line.separator();
                 first == ',' || first == '\t' ? line.separator() == first : !is_over();)
                if (!line.real(*real++, exact)) return false;
        }
        if (line.separator() != '\n' && !(line.separator() == '\r' && line.skip('\n')))
            return false;
        at = {line.next(), at.end, real, index, at.name};
        return true;
    }

    // Takes the lines that are plain cells with two reals and `width` indices, and counts them.
    // With their shape known, they are read by straight code that keeps all it needs in registers.
    template <int width>
    [[gnu::noinline]] static int64_t take_like_cells(Cursor& at, bool exact) {
        const char *p = at.p, *const end = at.end;
        double* real = at.real;
        int32_t* index = at.index;
        for (; end - p >= PlainLine::reach; real += 2, index += width) {
            PlainLine line(p);
            if (!line.real(real[0], exact) || line.separator() != ' ') break;
            if (!line.real(real[1], exact) || line.separator() != ' ') break;
            bool is_plain = line.skip(';') && (line.skip(' ') || line.skip('\n'));
            for (int i = 0; i < width; ++i)
                is_plain = is_plain && line.separator() == ' ' && line.index(index[i]);
            if (!is_plain) break;
            if (line.separator() != '\n' && !(line.separator() == ' ' && line.skip('\n'))) break;
            p = line.next();
        }
        const int64_t count = (real - at.real) / 2;
        at = {p, end, real, index, at.name};
        return count;
    }

    // Those of the shapes that graphs, triangles and squares have.
    int64_t take_like_cells(Cursor& at, int64_t width) const {
        switch (width) {
            case 0:
                return take_like_cells<0>(at, exact_);
            case 2:
                return take_like_cells<2>(at, exact_);
            case 3:
                return take_like_cells<3>(at, exact_);
            case 4:
                return take_like_cells<4>(at, exact_);
            default:
                return 0;
        }
    }

    template <Layout layout>
    bool scan_lines(Cursor& result) {
        Cursor at = result;
        int64_t row = 0, line = 0, run_reals = -1, run_integers = -1, next_try = 0;
        const auto count_row = [&](const Cursor& before) {
            const int64_t integers = (at.index - before.index) + (at.name - before.name);
            if (at.real - before.real != run_reals || integers != run_integers) {
                run_reals = at.real - before.real;
                run_integers = integers;
                marks.runs.push_back({row, line, run_reals, run_integers});
            }
            ++row;
        };
        bool whole = true;
        for (; at.p != at.end; ++line) {
            const Cursor before = at;
            if (line >= next_try) {
                if (take_plain_line<layout>(at, parameters_, exact_)) {
                    count_row(before);
                    // Only a run that has lasted a while is likely to go on.
                    if (layout == Layout::cells && parameters_ == 2 &&
                        (row - marks.runs.back()[0]) % 16 == 4) {
                        Cursor ahead = at;
                        const int64_t more = take_like_cells(ahead, run_integers);
                        at = ahead, row += more, line += more;
                    }
                    continue;
                }
                next_try = line + 8;  // a file in another spelling is not read twice over
            }
            skip_blanks(at);
            if (ends_line(*at.p)) {
                run_reals = -1;
            } else {
                whole = layout == Layout::cells       ? take_cell(at)
                        : layout == Layout::simplices ? take_simplex(at)
                                                      : take_reals(at);
                if (!whole) break;
                count_row(before);
            }
            if (layout == Layout::table && is_error_cell(at.p)) {
                whole = false;
                break;
            }
            while (*at.p != '\n' && *at.p != '\r' && *at.p) ++at.p;
            if (!*at.p) {  // a damaged stretch of zeros, which a comment must not hide
                whole = false;
                break;
            }
            at.p += 1 + (at.p[0] == '\r' && at.p[1] == '\n');
        }
        result = at;
        marks.rows = row;
        marks.lines = line;
        return whole;
    }

    Layout layout_;
    size_t parameters_;
    bool exact_, commas_split_;
};

}  // namespace formats
