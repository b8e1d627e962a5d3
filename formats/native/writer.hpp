// Turns rows of numbers into text, by a template that Python chooses.
#pragma once

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "numbers.hpp"

namespace formats {

// A row is pieces[0] value pieces[1] ... value pieces[n], its entries, and `ending`.
// A column with labels holds positions in that list. An entry is an index, or with a
// coefficient entry[0] index entry[1] coefficient entry[2].
class Writer {
   public:
    struct Entries {
        const int64_t* offsets = nullptr;
        const int32_t* indices = nullptr;
        const int64_t* coefficients = nullptr;
    };
    struct Text {
        std::unique_ptr<char[]> data;
        size_t size;
    };

    Writer(std::vector<std::string> pieces, std::vector<std::vector<std::string>> labels,
           std::vector<std::string> entry, std::string between, std::string after_last,
           std::string ending)
        : pieces_(std::move(pieces)),
          labels_(std::move(labels)),
          entry_(std::move(entry)),
          between_(std::move(between)),
          after_last_(std::move(after_last)),
          ending_(std::move(ending)) {
        if (pieces_.size() != labels_.size() + 1 || entry_.size() != 3)
            throw std::invalid_argument("bad template");
        longest_row_ = after_last_.size() + ending_.size();
        for (const auto& piece : pieces_) longest_row_ += piece.size();
        for (const auto& column : labels_) {
            size_t longest = longest_number;
            for (const auto& label : column) longest = std::max(longest, label.size());
            longest_row_ += longest;
        }
    }

    size_t columns() const { return labels_.size(); }

    Text write(const double* values, size_t rows, const Entries& entries) const {
        const auto count =
            static_cast<size_t>(entries.offsets ? entries.offsets[rows] - entries.offsets[0] : 0);
        const size_t longest_entry =
            between_.size() + 11 +
            (entries.coefficients ? 20 + entry_[0].size() + entry_[1].size() + entry_[2].size()
                                  : 0);
        Text text{std::unique_ptr<char[]>(
                      new char[rows * longest_row_ + count * longest_entry + longest_number]),
                  0};
        char* out = text.data.get();
        for (size_t row = 0; row < rows; ++row) {
            for (size_t column = 0; column < columns(); ++column)
                out = put_value(put(out, pieces_[column]), column, *values++);
            out = put(out, pieces_.back());
            if (entries.offsets) out = put_entries(out, entries, row);
            out = put(out, ending_);
        }
        text.size = static_cast<size_t>(out - text.data.get());
        return text;
    }

   private:
    static char* put(char* out, std::string_view text) {
        for (const char c : text) *out++ = c;
        return out;
    }

    char* put_value(char* out, size_t column, double value) const {
        const auto& labels = labels_[column];
        if (labels.empty()) return write_real(out, value);
        if (!(value >= 0 && value < static_cast<double>(labels.size())))
            throw std::invalid_argument("a value has no label");
        return put(out, labels[static_cast<size_t>(value)]);
    }

    char* put_entries(char* out, const Entries& entries, size_t row) const {
        const int64_t stop = entries.offsets[row + 1];
        for (int64_t i = entries.offsets[row]; i < stop; ++i) {
            if (entries.coefficients) {
                out = put(write_integer(put(out, entry_[0]), entries.indices[i]), entry_[1]);
                out = put(write_integer(out, entries.coefficients[i]), entry_[2]);
            } else {
                out = write_integer(out, entries.indices[i]);
            }
            out = put(out, i + 1 < stop ? between_ : after_last_);
        }
        return out;
    }

    std::vector<std::string> pieces_;
    std::vector<std::vector<std::string>> labels_;
    std::vector<std::string> entry_;
    std::string between_, after_last_, ending_;
    size_t longest_row_;
};

}  // namespace formats
