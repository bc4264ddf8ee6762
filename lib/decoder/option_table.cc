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
    option_type type;
    std::string accepts;
    std::function<maybe_value(const option_value&)> convert;
    std::vector<std::string> words{}; // NOLINT(*-redundant-member-init): may be left out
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
    return { option_type::flag, "True or False", [](const option_value& value) -> maybe_value {
                if (std::holds_alternative<bool>(value))
                    return value;
                const auto number = as_number(value);
                return number == 0.0 || number == 1.0 ? maybe_value(number == 1.0) : std::nullopt;
            } };
}

domain whole_number(std::int64_t low, std::int64_t high)
{
    return { option_type::whole,
             join("a whole number from ", low, high == INT64_MAX ? " up" : join(" to ", high)),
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

//! A limit beyond this only keeps a number within a float's range.
constexpr double any = 1e38;

domain real(double low, double high)
{
    return { option_type::real,
             low == -any ? "a number"
                         : join("a number from ", low, high == any ? " up" : join(" to ", high)),
             [=](const option_value& value) -> maybe_value {
                 const auto number = as_number(value);
                 return number >= low && number <= high ? maybe_value(*number) : std::nullopt;
             } };
}

domain one_of(const std::vector<std::string>& words)
{
    return { option_type::word, "one of " + comma_list(words),
             [=](const option_value& value) -> maybe_value {
                 const auto* text = std::get_if<std::string>(&value);
                 for (const auto& word : words)
                     if (text != nullptr && lower_case(*text) == lower_case(word))
                         return word;
                 return std::nullopt;
             },
             words };
}

domain list_where(std::string accepts, const std::function<bool(const number_list&)>& valid)
{
    return { option_type::list, std::move(accepts), [=](const option_value& value) -> maybe_value {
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

//! `tuned` ones are in the group "tuning" too, and a search for the fewest errors varies them.
enum class role : std::uint8_t { usual, tuning, tuned, width, speed };

struct option_row {
    const char* name;
    role use;
    domain values;
    const char* meaning;
    const char* label = nullptr; //!< if the name makes no good one
};

std::vector<option_row> make_option_rows()
{
    constexpr std::int64_t most_iterations = 1000000;
    auto sets = instruction_sets();
    sets.insert(sets.begin(), "auto");
    return {
        { "max_iterations", role::usual, whole_number(0, most_iterations),
          "The most iterations for one frame. More save a few more frames, and make each failed "
          "frame slower" },
        { "alpha", role::tuned, real(1e-4, 1000),
          "How much the parity checks count against the received value; in min-sum, the factor on "
          "each message. Too low corrects little, and too high makes errors spread. dwbf tune "
          "finds the best value for your code" },
        { "alpha_by_weight", role::tuned,
          list_where("a list of numbers from 0.0001 to 1000",
                     [](const auto& l) { return !l.empty() && all_within(l, 1e-4, 1000); }),
          "An alpha for bits in 1, 2, ... checks; the last serves all bits in more. Use it in "
          "place of alpha on an irregular code" },
        { "threshold", role::tuned, real(-any, any),
          "How doubtful a bit must be to flip: in votes for the M2 rule, and as an energy for M1. "
          "Lower it to flip more bits at once, and raise it if errors spread" },
        { "theta", role::tuned,
          list_where("three whole numbers from 0 to 1000, with theta_0 > theta_1 and "
                     "theta_0 >= theta_2",
                     valid_theta),
          "The M2 rule's votes: a failing check's strong and weak vote for a flip, and a holding "
          "check's vote against. A last value of 0 is faster, and suits long checks" },
        { "eta", role::tuning, real(-any, any),
          "A bit whose reliability is below this, in the units of the input, gives its checks no "
          "weight. 0 is best on the paper's codes, and the only value that runs in vectors" },
        { "break_loops", role::tuning, yes_or_no(),
          "Flip other bits when the chosen flips would lead back to an earlier word. It helps "
          "where bits are in few checks, and costs some speed" },
        { "combine", role::tuning, one_of({ "min", "minstar" }),
          "How a check of M1-DWBF-X joins its bits' reliabilities. min is faster, and minstar "
          "makes fewer errors" },
        { "offset", role::tuned, real(0, 8),
          "What offset min-sum takes from each message, as a log-likelihood ratio; with a step, in "
          "the units of the input. Longer checks need more" },
        { "level", role::tuning, real(0, 1000),
          "The input's mean size as a log-likelihood ratio. Leave it 0, which assumes a channel "
          "near the code's limit, unless you know the channel" },
        { "invert", role::usual, yes_or_no(),
          "A positive input means bit 0. Turn it on for a demodulator with that convention",
          "Inverted input" },
        { "hard", role::tuning, yes_or_no(),
          "Use only the signs of the input, to see what hard decisions cost" },
        { "precision", role::tuning, one_of({ "fixed", "float" }),
          "The arithmetic. fixed is several times faster; use float to see what its rounding "
          "costs" },
        { "step", role::width, real(1e-30, 1e30),
          "To model hardware: the input that one unit of a word stands for. With it, no frame is "
          "scaled by its own level" },
        { "input_bits", role::width, whole_number(2, 16),
          "With a step: the bits of an input value, its sign included" },
        { "weight_bits", role::width, whole_number(1, 16),
          "With a step: the bits of a check's weight, or in min-sum of a message, without the "
          "sign" },
        { "energy_bits", role::width, whole_number(2, 16),
          "With a step: the bits of an energy, or in min-sum of a belief, its sign included" },
        { "rescue", role::tuning, yes_or_no(),
          "Decode a frame that bit flipping fails on again, with layered min-sum. Turn it on for "
          "fewer errors at nearly the same speed" },
        { "rescue_iterations", role::tuning, whole_number(1, most_iterations),
          "The most iterations of that second decoder" },
        { "quick_start", role::tuning, yes_or_no(),
          "Try the faster OMS-quick first, and stop there on a frame that is only noise. auto "
          "turns it on for long codes" },
        { "reweigh", role::usual, yes_or_no(),
          "Decode a failed frame again with new weights, if it has pulses, dropouts or fades. Turn "
          "it on for a real radio; auto does",
          "Reweigh uneven frames" },
        { "reject_noise", role::tuning, yes_or_no(),
          "On a short code, fail a frame that converges but is no nearer to its codeword than "
          "noise would be. auto turns it on" },
        { "osd", role::tuning, whole_number(0, 3),
          "The order of ordered statistics decoding, which searches for the nearest codeword when "
          "a frame fails; 0 is off. It gains about 1 dB on very short codes, and each order is "
          "much slower",
          "Ordered statistics" },
        { "threads", role::speed, whole_number(1, 1024),
          "The threads that share a batch of frames. Raise it if the decoder is what limits your "
          "flowgraph" },
        { "frames_per_call", role::speed, whole_number(1, 65536),
          "The codewords that gr-fec's stream blocks hand over at once. More are faster, but "
          "gr-fec then drops the last frames of a finite stream",
          "Frames per call (drops a stream's tail)" },
        { "seed", role::tuning, whole_number(0, INT64_MAX),
          "Chooses the random numbers of a randomised decoder. The same seed gives the same "
          "results" },
        { "amplitude", role::tuning, real(0, any),
          "The signal's amplitude in the input. Leave it 0 to have it estimated from each frame" },
        { "sigma", role::tuning, real(0, any),
          "The noise's standard deviation in the input. Leave it 0 to have it estimated from each "
          "frame" },
        { "llr", role::usual, yes_or_no(),
          "The input holds true log-likelihood ratios, and is not scaled. Turn it on only if your "
          "demapper knows the noise level",
          "LLR input" },
        { "perturbation", role::tuned, real(0, 100),
          "The noise that NGDBF adds to escape from a stuck word, as a share of the channel's. "
          "Near 1 is best" },
        { "decay", role::tuning, real(1e-4, 1),
          "M-NGDBF multiplies the threshold of a bit that does not flip by this, so that every bit "
          "gets its turn. Lower flips sooner" },
        { "smoothing", role::tuning, whole_number(0, most_iterations),
          "A frame that fails gives each bit's majority over so many last iterations, which leaves "
          "fewer wrong bits" },
        { "attempts", role::tuning, whole_number(1, 1000),
          "The tries for one frame, each with new random numbers. More save more frames, and take "
          "longer" },
        { "probability", role::tuned, real(1e-4, 1),
          "The chance that a selected bit flips. Below 1, the decoder can leave a loop" },
        { "momentum", role::tuning,
          list_where("a list of numbers from 0 to 1000",
                     [](const auto& l) { return all_within(l, 0, 1000); }),
          "How much a bit resists flipping back, in each iteration after it has flipped. It keeps "
          "the decoder out of loops" },
        { "escape_threshold", role::tuned, real(-any, any),
          "When HGDBF is stuck, it flips the bits whose energy is above about this. Lower flips "
          "more" },
        { "bootstrap", role::tuned, real(0, 10),
          "Before it starts, IPWBF decides bits below this share of the mean size anew from their "
          "checks; 0 is off" },
        { "undelayed", role::tuning, real(0, 1),
          "The share of weakest bits that IPWBF flips at once. Stronger bits must be chosen "
          "twice" },
        { "kernel", role::speed, one_of({ "auto", "lanes", "frame", "scalar" }),
          "Which implementation runs: many frames side by side, vectors within one frame, or no "
          "vectors. The results are the same, so change it only to compare speeds" },
        { "instruction_set", role::speed, one_of(sets),
          "Which vector instructions run. The results are the same, so change it only to compare "
          "speeds" },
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
    constexpr std::array groups{ "usual", "tuning", "tuning", "word widths", "speed" };
    for (const auto& row : option_rows()) {
        auto& info = list.emplace_back();
        info.name = row.name;
        info.type = row.values.type;
        info.words = row.values.words;
        info.accepts = row.values.accepts;
        info.meaning = row.meaning;
        info.group = groups.at(static_cast<std::size_t>(row.use));
        info.label = row.label != nullptr ? row.label : row.name;
        std::replace(info.label.begin(), info.label.end(), '_', ' ');
        info.label[0] = static_cast<char>(std::toupper(info.label[0]));
        info.tunable = row.use == role::tuned;
    }
    return list;
}

} // namespace gr::dwbf
