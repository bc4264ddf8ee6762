// SPDX-License-Identifier: GPL-3.0-or-later
// Every option that any decoder has, with what it accepts.
#include "decoder/option_table.h"

#include "code/fail.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace gr::dwbf {
namespace {

using maybe_value = std::optional<option_value>;

struct domain {
    std::string accepts;
    std::function<maybe_value(const option_value&)> convert;
};

std::optional<double> as_number(const option_value& value)
{
    if (const auto* whole = std::get_if<std::int64_t>(&value))
        return static_cast<double>(*whole);
    if (const auto* real = std::get_if<double>(&value))
        return *real;
    return std::nullopt;
}

domain yes_or_no()
{
    return { "True or False", [](const option_value& value) -> maybe_value {
                if (std::holds_alternative<bool>(value))
                    return value;
                const auto number = as_number(value);
                return number == 0.0 || number == 1.0 ? maybe_value(number == 1.0) : std::nullopt;
            } };
}

domain whole_number(std::int64_t low, std::int64_t high)
{
    return { join("a whole number from ", low, " to ", high),
             [=](const option_value& value) -> maybe_value {
                 std::int64_t number = 0;
                 const auto* real = std::get_if<double>(&value);
                 if (const auto* exact = std::get_if<std::int64_t>(&value))
                     number = *exact;
                 else if (real != nullptr && *real == std::floor(*real) && std::abs(*real) < 1e15)
                     number = static_cast<std::int64_t>(*real);
                 else
                     return std::nullopt;
                 return number >= low && number <= high ? maybe_value(number) : std::nullopt;
             } };
}

domain real(double low, double high)
{
    return { join("a number from ", low, " to ", high),
             [=](const option_value& value) -> maybe_value {
                 const auto number = as_number(value);
                 return number >= low && number <= high ? maybe_value(*number) : std::nullopt;
             } };
}

domain one_of(const std::vector<std::string>& words)
{
    return { "one of " + comma_list(words), [=](const option_value& value) -> maybe_value {
                const auto* text = std::get_if<std::string>(&value);
                for (const auto& word : words)
                    if (text != nullptr && lower_case(*text) == lower_case(word))
                        return word;
                return std::nullopt;
            } };
}

domain list_where(std::string accepts, const std::function<bool(const number_list&)>& valid)
{
    return { std::move(accepts), [=](const option_value& value) -> maybe_value {
                const auto* list = std::get_if<number_list>(&value);
                return list != nullptr && valid(*list) ? maybe_value(value) : std::nullopt;
            } };
}

bool all_within(const number_list& list, double low, double high)
{
    return std::all_of(list.begin(), list.end(), [=](double x) { return x >= low && x <= high; });
}

bool valid_theta(const number_list& theta)
{
    return theta.size() == 3 && all_within(theta, 0, 1000) &&
           std::all_of(theta.begin(), theta.end(), [](double x) { return x == std::floor(x); }) &&
           theta[0] > theta[1] && theta[2] <= theta[0];
}

struct option_row {
    const char* name;
    domain values;
    const char* meaning;
};

std::vector<option_row> make_option_rows()
{
    constexpr std::int64_t most_iterations = 1000000;
    constexpr double any = 1e38;
    auto sets = instruction_sets();
    sets.insert(sets.begin(), "auto");
    return {
        { "max_iterations", whole_number(0, most_iterations), "The iteration limit, l_max" },
        { "alpha", real(1e-4, 1000), "The algorithm's one weight" },
        { "alpha_by_weight",
          list_where("a list of numbers from 0.0001 to 1000",
                     [](const auto& l) { return !l.empty() && all_within(l, 1e-4, 1000); }),
          "alpha for columns of weight 1, 2, ...; the last serves all heavier columns" },
        { "threshold", real(-any, any), "The selection rule's threshold" },
        { "theta",
          list_where("three whole numbers from 0 to 1000, with theta_0 > theta_1 and "
                     "theta_0 >= theta_2",
                     valid_theta),
          "The votes of the M2 rule; theta_2 = 0 leaves passed checks out" },
        { "eta", real(-any, any), "The clipping threshold, in the units of the input" },
        { "break_loops", yes_or_no(), "Detect and break loops" },
        { "combine", one_of({ "min", "minstar" }),
          "How a check of DWBF-X joins its bits' reliabilities" },
        { "offset", real(0, 8), "What offset min-sum takes from each message, in nats" },
        { "level", real(0, 1000),
          "The mean size of the input as log-likelihood ratios; 0 assumes a channel near the "
          "code's limit" },
        { "invert", yes_or_no(), "A positive input means bit 0" },
        { "hard", yes_or_no(), "Use only the signs of the input" },
        { "precision", one_of({ "fixed", "float" }), "The arithmetic" },
        { "rescue", yes_or_no(), "Hand frames that fail to layered min-sum" },
        { "rescue_iterations", whole_number(1, most_iterations),
          "The iteration limit of the rescue" },
        { "quick_start", yes_or_no(),
          "Try OMS-quick first, and give up on a frame that looks like noise there" },
        { "reweigh", yes_or_no(),
          "Decode a failed frame again with new weights, if it has pulses, dropouts or fades" },
        { "osd", whole_number(0, 3),
          "The order of ordered statistics for frames that fail; 0 is off" },
        { "threads", whole_number(1, 1024), "Threads for a batch" },
        { "frames_per_call", whole_number(1, 65536),
          "Codewords that gr-fec's stream blocks hand over at once. Above 1, they drop the last "
          "frames of a finite stream" },
        { "seed", whole_number(0, INT64_MAX), "The seed of a randomised decoder" },
        { "amplitude", real(0, any), "The signal's amplitude in the input; 0 estimates it" },
        { "sigma", real(0, any), "The noise's standard deviation in the input; 0 estimates it" },
        { "llr", yes_or_no(), "The input holds log-likelihood ratios" },
        { "perturbation", real(0, 100), "NGDBF's added noise, relative to the channel's" },
        { "decay", real(1e-4, 1), "M-NGDBF's factor on the threshold of a bit that stays" },
        { "smoothing", whole_number(0, most_iterations),
          "A frame that fails gives the majority of this many last iterations" },
        { "attempts", whole_number(1, 1000), "Tries per frame, each with new random numbers" },
        { "probability", real(1e-4, 1), "The chance that a selected bit flips" },
        { "momentum",
          list_where("a list of numbers from 0 to 1000",
                     [](const auto& l) { return all_within(l, 0, 1000); }),
          "How much a bit resists in the iterations after it flipped" },
        { "escape_threshold", real(-any, any), "The mean threshold on E of HGDBF's escape step" },
        { "bootstrap", real(0, 10), "IPWBF re-estimates bits below this share of the mean |y|" },
        { "undelayed", real(0, 1), "The share of least reliable bits that IPWBF flips at once" },
        { "kernel", one_of({ "auto", "lanes", "frame", "scalar" }),
          "Which implementation runs; results are the same" },
        { "instruction_set", one_of(sets), "Which vector instructions run; results are the same" },
    };
}

const std::vector<option_row>& option_rows()
{
    static const auto rows = make_option_rows();
    return rows;
}

struct shown {
    std::string operator()(bool flag) const { return flag ? "True" : "False"; }
    std::string operator()(std::int64_t number) const { return join(number); }
    std::string operator()(double number) const { return join(number); }
    std::string operator()(const std::string& text) const { return "'" + text + "'"; }
    std::string operator()(const number_list& list) const
    {
        std::vector<std::string> numbers;
        for (const auto number : list)
            numbers.push_back(join(number));
        return "(" + comma_list(numbers) + ")";
    }
};

} // namespace

std::string lower_case(std::string text)
{
    for (auto& c : text)
        c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return text;
}

std::string comma_list(const std::vector<std::string>& words)
{
    std::string text;
    for (const auto& word : words)
        text += (text.empty() ? "" : ", ") + word;
    return text;
}

option_value checked_option(const std::string& name, const option_value& value)
{
    for (const auto& row : option_rows()) {
        if (row.name != name)
            continue;
        if (auto converted = row.values.convert(value))
            return *converted;
        fail(name, " must be ", row.values.accepts, ", not ", std::visit(shown{}, value));
    }
    fail("unknown option '", name, "'");
}

std::vector<option_info> list_options()
{
    std::vector<option_info> list;
    for (const auto& row : option_rows())
        list.push_back({ row.name, row.values.accepts, row.meaning });
    return list;
}

} // namespace gr::dwbf
