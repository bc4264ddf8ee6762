# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf tx and rx on the test driver, in the manner of each common radio."""

import json
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, dwbf, gr, soapy
from gnuradio.dwbf import link
from gnuradio.dwbf.link.frames import LEAD_IN_FRAMES, FrameFormat
from support import command, loopback_driver, over_the_air, printed_by, running, wait_until

DATA = np.random.default_rng(0).bytes(4000)
TX = "tx", "--input", "in.bin"
RX = "rx", "--output", "out.bin"


@pytest.fixture(autouse=True)
def in_a_folder_with_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.bin").write_bytes(DATA)


def device(manner, frequency=2.4e9, **more):
    """The queue lasts for seconds, so that only a fault makes it overflow."""
    more = {"spare": 0 if manner in ("hackrf", "rtlsdr") else 1000} | more
    arguments = f"driver={loopback_driver()},air={Path.cwd()}/air,manner={manner}"
    arguments += "".join(f",{name}={value}" for name, value in more.items())
    return "--device", arguments, "--frequency", frequency


def air(frequency=2.4e9, rate=1e6):
    return Path(f"air-{frequency:.0f}-{rate:.0f}")


def sent(cli, *arguments):
    cli(*TX, "--recording", "r", *arguments)
    return np.fromfile("r.sigmf-data", np.complex64)


@pytest.mark.parametrize(
    "sender, receiver, code, modulation",
    [
        ("hackrf", "rtlsdr", "eg-1023-781", "bpsk"),
        ("hackrf", "hackrf", "wifi-1944-972", "qpsk"),
        ("pluto", "rtlsdr", "wifi-648-540", "bpsk"),
        ("pluto", "pluto", "eg-1023-781", "qpsk"),
        ("uhd", "uhd", "wifi-1944-972", "bpsk"),
    ],
)
def test_a_file_arrives_through_offsets_a_dc_spike_and_few_bits(
    cli, sender, receiver, code, modulation
):
    signal = "--code", code, "--modulation", modulation
    cli(*TX, *device(sender, spare=0), *signal)
    # An RTL-SDR does not reach 2.4 GHz, but gets the same 72 kHz of offset.
    frequency = 1.2e9 if receiver == "rtlsdr" else 2.4e9
    heard = over_the_air(np.fromfile(air(), np.complex64), 12, 0.072, 1 - 30e-6, 10**0.5)
    (np.rint(127 * heard.view(np.float32)) / 127).tofile(air(frequency))
    report = cli.json(*RX, *device(receiver, frequency), *signal)
    assert Path("out.bin").read_bytes() == DATA
    assert report["frequency_offset_hz"] == pytest.approx(72000, abs=100)
    assert report["frequency_offset_ppm"] == pytest.approx(72000e6 / frequency, abs=0.1)
    assert (report["failed_frames"], report["overflows"]) == (0, 0)
    assert Path("air-dc-removal").exists() == (receiver == "uhd")


def test_the_test_driver_loses_a_hackrfs_queue_to_the_stock_sink():
    sink = soapy.sink(
        f"driver={loopback_driver()}", "fc32", 1, "air=air,manner=hackrf", "", [""], [""]
    )
    sink.set_frequency(0, 2.4e9)
    graph = gr.top_block()
    graph.connect(blocks.null_source(8), blocks.head(8, 100000), sink)
    graph.run()
    assert air().stat().st_size == 0


def test_a_receiver_may_run_at_another_rate_and_tuned_aside(cli):
    over_the_air(sent(cli), 12, 0.31, 2.4).tofile(air(914.7e6, 2.4e6))
    own = "--capture-rate", 2.4e6, "--capture-frequency", 914.7e6
    printed = cli(*RX, *device("rtlsdr", 915e6), *own, "--gain", 20.7).out
    assert Path("out.bin").read_bytes() == DATA
    assert "914.7 MHz, 2.4 MS/s, gain 20 dB, antenna RX" in printed and "(+10.9 ppm)" in printed


def test_an_underflow_is_counted_and_a_steady_stream_has_none(cli):
    # At a low rate, since a busy computer would truly fall behind.
    assert cli.json(*TX, *device("uhd", spare=200), "--sample-rate", 1e5)["underflows"] == 0
    Path("in.bin").write_bytes(DATA * 4)
    assert cli.json(*TX, *device("uhd", spare=0, fault="overrun"))["underflows"] >= 1


@pytest.mark.parametrize(
    "manner, spare, times", [("uhd", 150, 2), ("pluto", 70, 2), ("hackrf", 0, 1)]
)
def test_overflows_cost_only_the_frames_that_they_touch(cli, manner, spare, times):
    data = np.random.default_rng(1).integers(1, 256, 36000, np.uint8)
    data.tofile("in.bin")
    sent(cli).tofile(air())
    report = cli.json(*RX, *device(manner, spare=spare, fault="overrun", times=times), status=1)
    lost = np.loadtxt("air-lost", int, ndmin=2)
    assert len(lost) >= times and report["overflows"] == (0 if manner == "pluto" else len(lost))
    # A frame needs its own samples, the filters' span, and the next sync word.
    form = FrameFormat("eg-1023-781", "bpsk")
    starts = (np.arange(len(data)) // form.capacity + LEAD_IN_FRAMES) * 4 * form.symbols
    ends = starts + 4 * (form.symbols + 64 + 11)
    touched = ((starts[:, None] < lost[:, 1]) & (ends[:, None] > lost[:, 0])).any(1)
    received = np.fromfile("out.bin", np.uint8)
    assert np.array_equal(received[~touched], data[~touched]) and report["lost_bytes"] > 0
    assert np.count_nonzero(received != data) == report["lost_bytes"]


def test_a_pluto_that_cannot_send_its_buffers_has_not_sent(cli):
    assert "could not send" in cli.refusal(*TX, *device("pluto", fault="push"))


@pytest.mark.parametrize(
    "manner, rate, bandwidth",
    [("hackrf", 1e6, 1.75e6), ("hackrf", 8e6, 8e6), ("pluto", 1.2e6, 1e6), ("uhd", 3e6, 3e6)],
)
def test_the_filter_suits_the_rate_and_the_stream_is_closed_after_each_run(manner, rate, bandwidth):
    graph, head = gr.top_block(), blocks.head(8, 1000)
    source = link.radio_source(device(manner)[1], 1e9, rate)
    graph.connect(source, head, blocks.null_sink(8))
    for _ in range(2):
        head.reset()
        graph.run()
    assert Path("air-calls").read_text().split() == ["setup", f"{bandwidth:g}", "close"] * 2


def test_gain_overrides_agc_and_follows_its_setter_as_the_frequency_does():
    source = link.radio_source(device("uhd", agc=1)[1], 1e9, gain=20)
    assert source.settings["gain"] == 20
    graph = gr.top_block()
    graph.connect(source, blocks.null_sink(8))
    with running(graph):
        wait_until(lambda: source.moved > 0)
        source.set_gain(30)
        source.set_frequency(2e9)
        with pytest.raises(ValueError, match="0 to 76 dB"):
            source.set_gain(77)
        wait_until(lambda: source.moved > 100000)
    assert (source.settings["gain"], source.settings["frequency"], source.overflows) == (30, 2e9, 0)


def test_a_slow_hackrf_is_warned_of_its_images():
    program = "dwbf.link.radio_sink({!r}, 1e9, {})\n"
    printed = printed_by("".join(program.format(device("hackrf")[1], r) for r in (2e6, 8e6)))
    assert printed.count("images") == 1


@pytest.mark.parametrize("command", [TX, RX])
@pytest.mark.parametrize(
    "fault, message",
    [
        ("setup", "Unable to create buffer"),
        ("timeout", "no sample for 3 s"),
        ("error", "STREAM_ERROR"),
    ],
)
def test_a_failing_device_gets_one_line_and_leaves_no_file(cli, tmp_path, command, fault, message):
    assert message in cli.refusal(*command, *device("pluto", fault=fault))
    assert [path.name for path in tmp_path.iterdir() if "air" not in path.name] == ["in.bin"]


@pytest.mark.parametrize(
    "manner, frequency, more, message",
    [
        ("hackrf", 915e6, ["--gain", 70], "gain must be 0 to 61 dB, not 70"),
        ("hackrf", 915, [], "in Hz"),
        ("pluto", 27e6, [], "frequency must be 7e+07 to 6e+09 Hz"),
        ("hackrf", 915e6, ["--sample-rate", 2.4e6], "sample rate must be 1e+06 or 2e+06"),
        ("pluto", 915e6, ["--antenna", "TX"], "antenna must be A,"),
        ("rtlsdr", 915e6, [], "cannot transmit"),
    ],
)
def test_what_a_device_cannot_do_is_refused_before_anything_is_sent(
    cli, manner, frequency, more, message
):
    assert message in cli.refusal(*TX, *device(manner, frequency), *more)
    assert not list(Path().glob("air*"))


@pytest.mark.parametrize("interrupt", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("direction, status", [(TX, 130), (RX, 1)])
def test_an_interrupt_closes_the_stream_and_aborts_nothing(direction, status, interrupt):
    Path("in.bin").write_bytes(bytes(3_000_000))
    np.zeros(10**6, np.complex64).tofile(air())
    calls = Path("air-calls")
    with subprocess.Popen(
        command(*direction, *device("hackrf")),
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as child:
        wait_until(lambda: calls.exists() and "setup" in calls.read_text())
        for _ in range(2):
            child.send_signal(interrupt)
        assert child.wait() == status and b"Traceback" not in child.stderr.read()
    assert "close" in calls.read_text()


def packets_on_air():
    graph, receiver = gr.top_block(), link.packet_receiver(dwbf.decoder("eg-1023-781"))
    samples = np.pad(np.fromfile(air(), np.complex64), 9000)
    graph.connect(blocks.vector_source_c(samples), receiver)
    graph.run()
    return receiver.statistics()["packets"]


@pytest.mark.parametrize(
    "manner, remote", [("bladerf", 0), ("lime", 0), ("uhd", 1), ("bladerf", 1), ("hackrf", 1)]
)
def test_a_lone_packet_and_a_files_end_do_not_stay_in_the_driver(cli, manner, remote):
    graph, sender = gr.top_block(), link.packet_transmitter("eg-1023-781")
    graph.connect(sender, link.radio_sink(device(manner, remote=remote)[1], 2.4e9))
    with running(graph):
        for count, size in enumerate((20, 417, 814), 1):
            sender._post_bytes(DATA[:size])
            wait_until(lambda count=count: air().exists() and packets_on_air() == count)
    cli(*TX, *device(manner, remote=remote))
    cli(*RX, "--recording", air(), "--datatype", "cf32")
    assert Path("out.bin").read_bytes() == DATA


@pytest.mark.parametrize("signals", [1, 2])
def test_ctrl_c_sends_the_radios_queue_and_a_second_one_counts_it(signals):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        place = probe.getsockname()
    words = command("tx", "--udp", place[1], *device("lime"), "--json")
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stderr.readline()
        with socket.socket(type=socket.SOCK_DGRAM) as sender:
            for _ in range(40):
                sender.sendto(DATA[:1400], place)
        wait_until(lambda: air().exists() and air().stat().st_size > 4_000_000)
        for number in (signal.SIGTERM, signal.SIGHUP)[:signals]:
            child.send_signal(number)
        report = json.loads(child.communicate()[0])
    assert report["packets"] + report["dropped"] == 40 and child.returncode == bool(
        report["dropped"]
    )
    heard = packets_on_air()
    assert report["packets"] == heard if signals == 1 else report["packets"] <= heard < 40


def test_a_slow_clock_is_no_underflow():
    # Without the queue's answers, the sink would think it empty after 25 times its length.
    sink = link.radio_sink(device("uhd", spare=0, slow=0.04)[1], 2.4e9, 1.6e5)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(np.pad(np.full(1_099_900, 0.5), (0, 100))), sink)
    graph.run()
    assert sink.statistics() == {"samples": 1_100_000, "dropped": 0, "underflows": 0}


def test_direct_sampling_is_switched_on_and_reaches_below_the_tuner():
    with pytest.raises(ValueError, match="frequency must be"):
        link.radio_source(device("rtlsdr")[1], 7.1e6)
    link.radio_source(device("rtlsdr", direct_samp=2)[1], 7.1e6)
    assert Path("air-direct_samp").read_text() == "2"


@pytest.mark.parametrize(
    "manner, advice", [("rtlsdr", "lower the gain"), ("sdrplay", "raise --gain")]
)
def test_the_advice_on_clipping_suits_the_radio(cli, manner, advice):
    (30 * over_the_air(np.tile(sent(cli), 5), -10)).tofile(air(915e6))
    assert advice in cli(*RX, *device(manner, 915e6), "--timeout", 0.5, status=1).err


def test_a_radio_that_is_unplugged_leaves_what_it_had_received(cli):
    sent(cli).tofile(air())
    said = cli(*RX, *device("uhd", fault="unplug", times=100_000), status=2).err
    kept = Path("out.bin").read_bytes()
    assert "STREAM_ERROR" in said and DATA.startswith(kept) and len(kept) > 1400
