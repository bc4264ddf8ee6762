// SPDX-License-Identifier: GPL-3.0-or-later
// A binary linear code: its matrix, its information positions and its encoder.
#pragma once

#include <gnuradio/dwbf/graph.h>

#include <memory>
#include <mutex>
#include <string>
#include <variant>

namespace gr::dwbf {

//! Where the information bits sit in a codeword.
enum class position_rule : std::uint8_t {
    automatic, //!< gnuradio up to gnuradio_rule_columns columns, first beyond
    gnuradio,  //!< where fec.ldpc_encoder puts them
    first,     //!< as far left as H allows
    last,      //!< as far right as H allows
};

inline constexpr std::uint32_t gnuradio_rule_columns = 8192;

//! All indices count the columns of the matrix as it was given.
struct code_options {
    std::variant<position_rule, index_list> info_positions = position_rule::automatic;
    index_list punctured; //!< computed, but not sent
    index_list shortened; //!< always zero, and not sent

    // What some standards do beyond that.
    std::uint32_t first_sent = 0; //!< sending starts at this column, and wraps round
    std::uint32_t repeated = 0;   //!< then so many bits are sent again, from the start
    std::uint32_t padding = 0;    //!< and then so many zeros
    //! Further checks that the encoder keeps. Decoders do not use them. Needs listed positions.
    std::vector<index_list> encoder_checks{}; // NOLINT(*-redundant-member-init): may be left out
    std::string name{};                       // NOLINT(*-redundant-member-init): may be left out
};

//! H's columns less its rank over GF(2).
std::size_t dimension(const graph& h);

class systematic_encoder;
struct block_form;

/*!
 * \brief A binary linear code: H, the information positions and an encoder.
 *
 * Immutable, and safe to share between threads. Shortened columns are removed from H
 * and punctured ones are moved to its end, so the first sent_columns() are what is sent.
 */
class code
{
public:
    using sptr = std::shared_ptr<const code>;

    /*!
     * \param h the parity-check matrix, as read_alist() gives it
     * \param options the information positions, and what is not sent
     * \throws std::invalid_argument if the options do not fit the matrix
     */
    static sptr make(const graph& h, const code_options& options = {});

    /*!
     * A standard's code, such as "wifi-1944-972" or "nr-2000-1000". docs/codes.md has the names.
     * \throws std::invalid_argument for any other name
     */
    static sptr named(const std::string& name);

    code(const graph& h, const code_options& options);
    ~code();
    code(const code&) = delete;
    code& operator=(const code&) = delete;

    //! Bits sent per codeword.
    std::uint32_t n() const { return d_sent + d_repeated + d_padding; }
    //! n() without repetitions and padding. Bit i before the padding is column i % sent_columns().
    std::uint32_t sent_columns() const { return d_sent; }
    //! The bits that are sent a second time.
    std::uint32_t repeated() const { return d_repeated; }
    //! The zeros that end each codeword.
    std::uint32_t padding() const { return d_padding; }
    //! Checks, redundant ones too.
    std::uint32_t m() const { return d_graph.checks(); }
    //! Information bits: H's columns less its rank.
    std::uint32_t k() const { return static_cast<std::uint32_t>(d_info.size()); }
    //! The columns that are computed, but not sent.
    std::uint32_t punctured() const { return d_graph.bits() - d_sent; }

    //! The matrix that decoders work on.
    const graph& h() const { return d_graph; }
    //! The column of h() that holds each information bit.
    const index_list& info_positions() const { return d_info; }
    //! For each column of h(), its index in the matrix as it was given.
    const index_list& source_columns() const { return d_source_columns; }

    //! The matrix and the options as they were given.
    const graph& source() const { return d_source ? *d_source : d_graph; }
    const code_options& options() const { return d_options; }
    const std::string& name() const { return d_options.name; }

    //! H without its redundant rows: where these hold, every check does.
    graph independent_checks() const;

    //! H as circulants, for the library's own use. Found on the first call.
    const block_form& blocks() const;
    //! The same as layered decoders take it: in smaller circulants, if that separates the checks.
    const block_form& layers() const;

    /*!
     * The information, in bits for each value that is sent, from which iterative decoding works.
     * It is measured on erasures, on the first call. Other channels need about as much.
     */
    double information_needed() const;

    //! Turns frames * k() bits into frames * n(). Reads the lowest bit of each byte.
    void encode(const std::uint8_t* bits, std::size_t frames, std::uint8_t* codewords) const;

private:
    const code_options d_options;
    index_list d_source_columns;
    graph d_graph;
    std::uint32_t d_sent;
    std::uint32_t d_repeated;
    std::uint32_t d_padding;
    index_list d_info;
    std::unique_ptr<const systematic_encoder> d_encoder;
    std::unique_ptr<const graph> d_source; //!< if that is not h()
    mutable std::unique_ptr<const block_form> d_blocks;
    mutable std::once_flag d_blocks_found;
    mutable std::unique_ptr<const block_form> d_layers;
    mutable std::once_flag d_layers_found;
    mutable double d_information_needed = 0;
    mutable std::once_flag d_information_found;
};

} // namespace gr::dwbf
