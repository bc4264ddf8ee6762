# SPDX-License-Identifier: GPL-3.0-or-later
"""What link and rx say about what they received."""

from typing import Any

from ..link.running import Ending
from .output import LOST_DATA, note, print_facts, print_json

_BY_CHANCE = 2
"""Up to this many sync words can match by chance"""
_SHOWN_GAPS = 20
GREATEST_OFFSET = 0.4
_LEAST_ESN0 = -5
_AMPLE_EBN0 = 12
_NOTABLE_CLIPPING = 0.05
_HELP = {
    "phase_noise_frames": "phase noise followed",
    "notched_frames": "a tone removed",
    "blanked_frames": "pulses blanked",
}


def status(totals: dict[str, Any]) -> str:
    if totals["esn0"] is None:
        return "waiting for a signal"
    unit = "packets" if "packets" in totals else "frames"
    return (
        f"Es/N0 {totals['esn0']:.1f} dB, {totals['bytes']} bytes, "
        f"{totals['corrected_bits']} bits corrected, {totals[f'lost_{unit}']} {unit} lost"
    )


def with_units(
    report: dict[str, Any], symbol_rate: float | None, frequency: float | None
) -> dict[str, Any]:
    share = report["frequency_offset"]
    hertz = None if share is None or symbol_rate is None else share * symbol_rate
    return report | {
        "symbol_rate": symbol_rate,
        "frequency": frequency,
        "frequency_offset_hz": hertz,
        "frequency_offset_ppm": 1e6 * hertz / frequency
        if hertz is not None and frequency
        else None,
    }


def offset(report: dict[str, Any], share: float) -> str:
    if not report.get("symbol_rate"):
        return f"{share:+.4f} of the symbol rate"
    hertz, frequency = share * report["symbol_rate"], report["frequency"]
    return f"{hertz:+.0f} Hz" + (f" ({1e6 * hertz / frequency:+.1f} ppm)" if frequency else "")


def check_quiet_end(report: dict[str, Any], ending: Ending) -> None:
    """An error is all that there is to say if nothing has arrived, or if nobody listens."""
    kept = report.get("written", report["bytes"])
    if ending.error and (not kept or isinstance(ending.error, BrokenPipeError)):
        raise ending.error


def _clipping(report: dict[str, Any]) -> str:
    if report["clipped"] <= _NOTABLE_CLIPPING:
        return ""
    reduces = report.get("radio", {}).get("gain_reduces")
    cure = "raise --gain, which is a reduction on this radio" if reduces else "lower the gain"
    return f"{report['clipped']:.0%} of the values are clipped, so {cure}"


def _beyond_the_search(report: dict[str, Any], share: float) -> str:
    seen = f"there is a signal at about {offset(report, round(share, 2))}, beyond the search"
    if not report.get("symbol_rate"):
        return seen
    aside, hertz = report["tuned_aside_hz"], share * report["symbol_rate"]
    if abs(hertz + 2 * aside) < GREATEST_OFFSET * report["symbol_rate"]:
        return f"{seen}. That is where it would be if I and Q were swapped"
    if report["frequency"] is None:
        return f"{seen}; give --capture-frequency, and a --frequency that differs by so much"
    tuned = report["frequency"] - aside
    return (
        f"{seen}; try --frequency {report['frequency'] + hertz:.0f} --capture-frequency {tuned:.0f}"
    )


def _what_was_seen(report: dict[str, Any]) -> str:
    """Why nothing was decoded, as far as the receiver can tell."""
    clipped = _clipping(report) and f"; {_clipping(report)}"
    strongest = report["strongest_signal"]
    within_search = strongest is None or abs(strongest) <= GREATEST_OFFSET
    # The edge of a signal beyond the search can pass for sync words, but not for strong frames.
    believable = within_search or (report["esn0"] is not None and report["esn0"] > _LEAST_ESN0)
    if report["samples"] == 0:
        return "no samples came in"
    if report["failed_frames"] > _BY_CHANCE and believable:
        level = "" if report["esn0"] is None else f" at an Eb/N0 of {report['ebn0']:.1f} dB"
        weak = "" if level and report["ebn0"] > _AMPLE_EBN0 else "the signal is too weak, or "
        return (
            f"{report['failed_frames']} sync words were found{level}, but their frames failed: "
            f"{weak}--code or --modulation is not the sender's, or only one end has --udp{clipped}"
        )
    if report["good_frames"]:
        return f"only frames without data were decoded{clipped}"
    if within_search and report["sync_words"] > _BY_CHANCE:
        return (
            f"{report['sync_words']} sync words were found, but not a frame's length apart: "
            f"--code or --modulation is not the sender's{clipped}"
        )
    if strongest is None:
        return "no signal stood out from the noise" + (
            clipped or "; check the frequency, the gain and the antenna"
        )
    if not within_search:
        return _beyond_the_search(report, strongest) + clipped
    return (
        "there is a signal, but no sync word; check that --sample-rate, --samples-per-symbol and "
        f"--modulation are the sender's, and that --capture-rate is this end's{clipped}"
    )


def _print_summary(report: dict[str, Any], received: str, lost: str) -> None:
    facts = {"Received": received}
    if report["esn0"] is not None:
        facts["SNR"] = f"Es/N0 {report['esn0']:.1f} dB, Eb/N0 {report['ebn0']:.1f} dB"
        facts["Carrier offset"] = offset(report, report["frequency_offset"])
        facts["Clock offset"] = f"{report['clock_offset']:+.0f} ppm"
    if report["iq_swapped"]:
        facts["I and Q"] = "swapped, which was undone"
    wrong, bits = report["corrected_bits"], report["code_bits"]
    if bits:
        facts["Before decoding"] = (
            f"{wrong} wrong bits in the {bits} of the good frames, BER {wrong / bits:.2e}"
        )
    found = report["good_frames"] + report["failed_frames"]
    facts["After decoding"] = (
        f"{report['failed_frames']} of the {found} frames found failed their CRC"
    )
    helped = [f"{what} in {report[key]} frames" for key, what in _HELP.items() if report[key]]
    if helped:
        facts["Interference"] = ", ".join(helped)
    facts["Lost"] = lost
    if "overflows" in report:
        facts["Overflows"] = report["overflows"]
    print_facts(facts)


def note_unsent(sender: Any) -> int:
    """Returns the exit status."""
    if sender.dropped:
        note(f"dwbf: {sender.dropped} datagrams could not be sent on: {sender.error}")
    return LOST_DATA if sender.dropped else 0


def print_packet_report(report: dict[str, Any], sender: Any, as_json: bool) -> int:
    """Returns the exit status."""
    if as_json:
        print_json(report | {"dropped": sender.dropped})
    else:
        received = f"{report['bytes']} bytes in {report['packets']} packets"
        _print_summary(report, received, f"{report['lost_packets']} packets")
    unsent = note_unsent(sender)
    if not report["good_frames"]:
        note(f"dwbf: no packet was received; {_what_was_seen(report)}")
    return LOST_DATA if report["lost_packets"] or unsent or not report["packets"] else 0


def print_report(report: dict[str, Any], as_json: bool) -> int:
    """Returns the exit status."""
    if as_json:
        print_json(report)
    else:
        of = "an unknown length" if report["length"] is None else report["length"]
        lost = f"{report['lost_frames']} frames, {report['lost_bytes']} bytes"
        _print_summary(report, f"{report['bytes']} bytes of {of}", lost)

    if not report["complete"] and report["bytes"] == 0:
        note(
            f"dwbf: no data was received, so {report['output']} is not written; "
            f"{_what_was_seen(report)}"
        )
        return LOST_DATA
    accounts = [report, *report["others"]]
    for other in report["others"]:
        note(f"dwbf: {other['bytes']} bytes of another transmission are in {other['output']}")
    if report["restarted"]:
        note("dwbf: another transmission began, and only the first was kept")
    elif all(account["complete"] for account in accounts):
        return 0
    if _clipping(report):
        note(f"dwbf: {_clipping(report)}")
    for account in accounts:
        _note_losses(account)
    return LOST_DATA


def _note_losses(account: dict[str, Any]) -> None:
    output, gaps = account["output"], account["gaps"]
    for first, size in gaps[:_SHOWN_GAPS]:
        has_zeros = first < account["written"] and not (first == 0 and account["left_out"])
        place = f"; {output} has zeros there" * has_zeros
        note(f"dwbf: lost bytes {first} to {first + size - 1}{place}")
    if len(gaps) > _SHOWN_GAPS:
        note(f"dwbf: and {len(gaps) - _SHOWN_GAPS} more gaps, which --json lists")
    if account["length"] is None:
        note(
            f"dwbf: the end was not received; {output} lacks anything from byte "
            f"{account['written']} on"
        )
    elif not gaps and not account["complete"]:
        note(f"dwbf: the checksum of {output} is wrong; the file changed while it was sent")
