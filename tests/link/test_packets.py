# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets as bursts, in flowgraphs and through dwbf tx and rx."""

import json
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, dwbf, gr
from gnuradio.dwbf import link
from support import (
    bursts_of,
    bytes_of,
    command,
    free_udp_port,
    loopback_driver,
    metadata_of,
    pdu,
    post,
    run_chain,
    running,
    samples_of,
    source_of,
    udp_socket,
    wait_until,
)

CODE = "eg-1023-781"
FRAME = 4 * 1087


def random_packets(*sizes):
    rng = np.random.default_rng(0)
    return [rng.bytes(size) for size in sizes]


def received(samples, modulation="bpsk", code=CODE, rate=4):
    graph, store = gr.top_block(), blocks.message_debug()
    receiver = link.packet_receiver(dwbf.decoder(code), modulation, rate)
    graph.connect(blocks.vector_source_c(samples), receiver)
    graph.msg_connect(receiver, "out", store, "store")
    with running(graph):
        graph.wait()
    messages = [store.get_message(i) for i in range(store.num_messages())]
    return (
        [bytes(bytes_of(m)) for m in messages],
        list(map(metadata_of, messages)),
        receiver.statistics(),
    )


@pytest.mark.parametrize("modulation, longest_gap", [("bpsk", 9000), ("qpsk", 9000), ("qpsk", 0)])
def test_99_percent_of_lone_packets_arrive_at_5_5_db(modulation, longest_gap):
    rng = np.random.default_rng(1)
    packets = random_packets(*rng.integers(4, 1501, 40), *rng.integers(4, 80, 460))
    offsets, parts = rng.uniform(-0.38, 0.38, len(packets)), []
    for burst, offset in zip(bursts_of(packets, CODE, modulation), offsets, strict=True):
        late = np.fft.ifft(
            np.fft.fft(burst) * np.exp(-2j * np.pi * np.fft.fftfreq(len(burst)) * rng.random())
        )
        turn = np.exp(2j * np.pi * (offset / 4 * np.arange(len(burst)) + rng.random()))
        parts += [np.zeros(rng.integers(longest_gap + 1)), late * turn]
    samples = np.concatenate(parts)
    esn0 = 5.5 + 10 * np.log10(781 / 1023 * (1 + (modulation == "qpsk")))
    noise = rng.standard_normal(2 * len(samples)).view(complex) * (2 * 10 ** (esn0 / 10)) ** -0.5
    got, about, totals = received(samples + noise, modulation)
    numbers = [entry["number"] for entry in about]
    assert got == [packets[number] for number in numbers] and len(got) >= 495
    assert totals["lost_packets"] == numbers[-1] + 1 - len(got)
    assert [entry["frequency_offset"] for entry in about] == pytest.approx(
        offsets[numbers], abs=1e-3
    )
    assert np.mean([entry["esn0"] for entry in about]) == pytest.approx(esn0, abs=0.5)


@pytest.mark.parametrize(
    "code, modulation, rate, sizes",
    [
        (CODE, "qpsk", 2, (1, 83, 84, 87, 65535)),
        ("eg-63-37", "qpsk", 5, (1, 40)),
        ("dvbs2-64800-32400", "bpsk", 2, (1,)),
    ],
)
def test_a_burst_needs_no_sample_before_or_after_it(code, modulation, rate, sizes):
    packets = random_packets(*sizes)
    for packet, burst in zip(packets, bursts_of(packets, code, modulation, rate), strict=True):
        assert received(burst, modulation, code, rate)[0] == [packet]


@pytest.mark.parametrize("frames", [(0,), (1,), (2,), (0, 1, 2)])
def test_a_damaged_packet_is_counted_once(frames):
    packets = random_packets(10, 200, 30)
    bursts = bursts_of(packets, CODE)
    for frame in frames:
        bursts[1][frame * FRAME + 400 : (frame + 1) * FRAME] = 0
    got, _, totals = received(np.concatenate(bursts))
    assert got == packets[::2] and totals["lost_packets"] == 1


def test_halves_of_two_transmitters_packets_make_no_packet():
    (one,), (other,) = (bursts_of([packet], CODE) for packet in random_packets(150, 150))
    got, _, totals = received(np.r_[one[: FRAME + 100], other[FRAME + 100 :]])
    assert (got, totals["good_frames"], totals["lost_packets"]) == ([], 2, 1)


def test_a_transmitter_that_starts_again_loses_nothing():
    packets = random_packets(5, 6, 7)
    got, _, totals = received(np.concatenate(bursts_of(packets, CODE) * 2))
    assert got == packets * 2 and totals["lost_packets"] == 0


def test_streams_and_packets_are_not_taken_for_each_other():
    (burst,) = bursts_of(random_packets(300), CODE)
    assert not run_chain(source_of(burst), link.receiver(dwbf.decoder(CODE))).data()
    stream = samples_of(source_of(np.arange(200, dtype=np.uint8)), link.transmitter(CODE))
    assert received(stream)[2]["good_frames"] == 0


def test_a_packet_that_is_cut_off_counts_as_dropped_and_its_bytes_as_not_sent():
    graph, transmitter = gr.top_block(), link.packet_transmitter(CODE)
    graph.connect(transmitter, blocks.head(gr.sizeof_gr_complex, 30_000), blocks.null_sink(8))
    for size in 10, 60_000:
        post(transmitter, pdu(np.ones(size, np.uint8)))
    graph.run()
    totals = transmitter.statistics()
    assert (totals["packets"], totals["bytes"], totals["dropped"]) == (1, 10, 1)


def test_what_cannot_be_sent_is_counted():
    graph, transmitter = gr.top_block(), link.packet_transmitter(CODE, queue_bytes=5000)
    graph.connect(transmitter, blocks.null_sink(gr.sizeof_gr_complex))
    wrong = [
        pmt.PMT_T,
        pdu(np.ones(3, np.float32)),
        *(pdu(np.ones(n, np.uint8)) for n in (0, 65536)),
    ]
    for message in wrong + [pdu(np.ones(1000, np.uint8))] * 10:
        post(transmitter, message)
    with running(graph):
        wait_until(lambda: transmitter.statistics()["packets"] == 4)
        totals = transmitter.statistics()
    assert (totals["refused"], totals["dropped"], totals["waiting"]) == (4, 6, 0)


@pytest.mark.parametrize("manner", ["hackrf", "pluto", "uhd", "plain"])
def test_each_burst_leaves_a_radio_without_waiting_for_the_next(manner, tmp_path):
    graph, transmitter = gr.top_block(), link.packet_transmitter(CODE)
    radio = link.radio_sink(f"driver={loopback_driver()},air={tmp_path}/air,manner={manner}", 1e9)
    graph.connect(transmitter, radio)
    air, packets = tmp_path / "air-1000000000-1000000", random_packets(20, 1, 70)

    def on_the_air():
        return received(np.fromfile(air, np.complex64))[0] if air.exists() else []

    with running(graph):
        for count, packet in enumerate(packets, 1):
            post(transmitter, pdu(np.frombuffer(packet, np.uint8)))
            wait_until(lambda sent=packets[:count]: on_the_air() == sent)
        radio.abandoned = True
    # A busy computer may starve one burst. The two pauses would count twice.
    assert radio.error is None and radio.underflows < 2


def test_packets_cross_two_radios_that_run_at_once(tmp_path):
    (tmp_path / "air-1000000000-1000000").touch()
    device = f"driver={loopback_driver()},air={tmp_path}/air,epoch={time.monotonic()},spare=500"
    transmitter, receiver = link.packet_transmitter(CODE), link.packet_receiver(dwbf.decoder(CODE))
    radio = link.radio_sink(f"{device},manner=hackrf", 1e9)
    listener = link.radio_source(f"{device},manner=rtlsdr", 1e9)
    graph, heard, packets = gr.top_block(), blocks.message_debug(), random_packets(1472, 1, 300)
    graph.connect(transmitter, radio)
    graph.connect(listener, receiver)
    graph.msg_connect(receiver, "out", heard, "store")
    with running(graph):
        wait_until(lambda: listener.statistics()["samples"])
        for count, packet in enumerate(packets, 1):
            post(transmitter, pdu(np.frombuffer(packet, np.uint8)))
            wait_until(lambda count=count: heard.num_messages() == count)
        radio.abandoned = True
    assert [bytes(bytes_of(heard.get_message(i))) for i in range(3)] == packets


def test_datagrams_cross_tx_and_rx(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    packets, entrance = random_packets(1, 1472, 300), free_udp_port()
    arguments = command("tx", "--udp", entrance, "--recording", "-", "--json")
    with (
        udp_socket() as user,
        subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tx,
        subprocess.Popen(
            command(
                "rx", "--udp", f"127.0.0.1:{user.getsockname()[1]}", "--recording", "-", "--json"
            ),
            stdin=tx.stdout,
            stdout=subprocess.PIPE,
        ) as rx,
    ):
        try:
            assert b"listening" in tx.stderr.readline()
            assert "cannot listen" in cli.refusal("tx", "--udp", entrance, "--recording", "r")
            user.sendto(b"", ("127.0.0.1", entrance))
            for packet in packets:
                user.sendto(packet, ("127.0.0.1", entrance))
                assert user.recv(2000) == packet
        finally:
            tx.send_signal(signal.SIGINT)
        sent, report = json.loads(tx.stderr.readlines()[-1]), json.load(rx.stdout)
    # The empty datagram cannot be sent, and a loss sets the status.
    assert (tx.returncode, rx.returncode, sent["dropped"]) == (1, 0, 1)
    assert (report["packets"], report["lost_packets"]) == (3, 0) and not list(Path().iterdir())


@pytest.mark.parametrize("address", ["0", "65536", "127.0.0.1", "127.0.0.1:", "²"])
def test_a_bad_udp_address_is_refused(cli, address):
    assert "a UDP address is" in cli.refusal("rx", "--udp", address, "--recording", "r")


def test_two_transmitters_numbers_are_no_losses():
    bursts = bursts_of(random_packets(*[9] * 20), CODE)
    order = [*range(10), *(i + j for i in range(10) for j in (0, 10) if i + j != 4)]
    got, _, totals = received(np.concatenate([bursts[i] for i in order]))
    assert (len(got), totals["lost_packets"]) == (29, 1)


@pytest.mark.parametrize(
    "code, modulation, ebn0",
    [("nr-5400-1080", "bpsk", 1.2), ("nr-5400-1080", "qpsk", 1.5), ("wifi-1944-972", "bpsk", 2.1)],
)
def test_a_burst_is_found_wherever_its_code_decodes_it(code, modulation, ebn0):
    rng, packets = np.random.default_rng(2), random_packets(*[100] * 60)
    parts = [
        np.pad(b * np.exp(0.5j * rng.uniform(-1, 1) * np.arange(len(b))), (rng.integers(9000), 0))
        for b in bursts_of(packets, code, modulation)
    ]
    samples = np.concatenate(parts)
    esn0 = 10 ** (ebn0 / 10) * dwbf.code(code).rate * (1 + (modulation == "qpsk"))
    noise = rng.standard_normal(2 * len(samples)).view(complex) * (2 * esn0) ** -0.5
    assert len(received(samples + noise, modulation, code)[0]) >= 58
