# SPDX-License-Identifier: GPL-3.0-or-later
"""What `auto` does before min*, and when it gives up. test_reweigh.py has what follows."""

import json
import threading

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.sim.channels import Channel, Unevenness
from signals import dvbs2_signal, with_noise
from support import assert_same, frame_errors, noisy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_only_auto_starts_quickly_and_its_options_say_so():
    code = "wifi-1944-972"
    auto = dwbf.decoder(code, "auto")
    assert auto.options["quick_start"] and dwbf.decoder(code).options["quick_start"]
    assert "OMS-quick" in auto.engine and "quick" not in dwbf.decoder(code, auto.algorithm).engine
    for other in ({"algorithm": "minstar-layered"}, {"max_iterations": 10}, {"precision": "float"}):
        assert not dwbf.decoder(code, **other).options["quick_start"]
    soft = noisy(code, 1.2, 40)[2]
    assert_same(dwbf.decoder(code, auto.algorithm, **auto.options).decode(soft), auto.decode(soft))


@pytest.mark.parametrize(
    "code, model, esn0, frames",
    [
        ("wifi-648-324", "awgn", -1.5, 2000),
        ("nr-2600-520", "awgn", -7.3, 1000),
        ("ar4ja-2048-1024", "dropouts", -0.8, 1000),
        ("wifi-1944-972", "qam16", 6.0, 1000),
        ("ar4ja-1536-1024", "rayleigh", 3.4, 1000),
        ("nr-9600-8448", "awgn", 2.75, 200),
        ("dvbs2x-16200-8640", "awgn", -1.85, 100),
        ("dvbs2x-16200-7560", "bsc", -0.85, 100),
    ],
)
def test_it_loses_no_more_frames_than_min_star(code, model, esn0, frames):
    code = dwbf.code(code)
    sent = Channel(model, esn0, 0, 0, Unevenness(share=0.05)).frames(code, 0, frames)
    auto, named = (
        frame_errors(dwbf.decoder(code, name, reweigh=False).decode(sent.soft).bits, sent.bits)
        for name in ("auto", "minstar-layered")
    )
    assert 0 < auto <= named < frames


@pytest.mark.parametrize("code, sigma", [("ar4ja-6144-4096", 0.5), ("ccsds-8160-7136", 0.1)])
def test_it_keeps_on_where_weak_noise_replaces_a_stretch_and_the_checks_look_random(code, sigma):
    bits, words, _ = noisy(code, 0, 60)
    rng = np.random.default_rng(2)
    soft = 2.0 * words - 1 + rng.normal(0, sigma, words.shape)
    gap = soft[:, -words.shape[1] // 10 :]
    gap[:] = rng.normal(0, 0.3, gap.shape)
    auto, named = (
        (dwbf.decoder(code, name, reweigh=False).decode(soft).bits == bits).all(1)
        for name in ("auto", "minstar-layered")
    )
    assert auto[named].all() and named.sum() > 30


@pytest.mark.parametrize("short, esn0, repeats", [(False, 14.4, 12), (True, 14.6, 60)])
def test_it_does_not_give_up_on_apsk_whose_parity_bits_are_the_weakest(short, esn0, repeats):
    modcod = dwbf.dvbs2.find_modcod("32apsk-5/6")
    symbols = with_noise(np.tile(dvbs2_signal(modcod.name, short, 3)[2], (repeats, 1)), esn0)
    soft = dwbf.demap(symbols, modcod.points()).reshape(len(symbols), -1, 5)
    code, soft = modcod.code(short), soft.swapaxes(1, 2).reshape(len(symbols), -1)
    auto, named = (dwbf.decoder(code, name).decode(soft) for name in ("auto", "minstar-layered"))
    assert auto.converged[named.converged].all() and named.converged.mean() > 0.9
    if short:
        slowest = np.argsort(auto.iterations)[-2:]
        assert_same(dwbf.reference.decoder(code, "auto").decode(soft[slowest]), auto[slowest])


@pytest.mark.parametrize("code", ["wifi-1944-972", "nr-9600-8448", "dvbs2-16200-14400"])
def test_most_noise_is_given_up_after_12_iterations_by_every_engine(code):
    soft = noisy(code, -60, 100)[2]
    result = dwbf.decoder(code).decode(soft)
    assert not result.converged.any() and np.count_nonzero(result.iterations == 12) >= 80
    assert set(result.iterations) <= {12, 80}
    for kernel in ("frame", "lanes"):
        assert_same(dwbf.decoder(code, "auto", kernel=kernel).decode(soft), result)
    some = np.argsort(result.iterations)[[0, 1, -1]]
    assert_same(dwbf.decoder(code, "auto", kernel="scalar").decode(soft[some]), result[some])
    assert_same(dwbf.reference.decoder(code, "auto").decode(soft[some]), result[some])


@pytest.mark.parametrize("code, ebn0", [("wifi-648-324", -60), ("nr-9600-8448", 1)])
def test_noise_on_a_short_code_and_a_weak_signal_take_both_limits(code, ebn0):
    assert np.median(dwbf.decoder(code, "auto").decode(noisy(code, ebn0, 9)[2]).iterations) == 80


def test_the_reference_agrees_on_frames_with_a_few_erasures():
    soft = noisy("wifi-1296-864", 2.1, 40)[2]
    for row, places in zip(soft, np.random.default_rng(0).integers(0, 1296, (40, 9)), strict=True):
        row[places] = 0
    makers = dwbf.decoder, dwbf.reference.decoder
    assert_same(*(make("wifi-1296-864", "auto").decode(soft) for make in makers))


@pytest.mark.parametrize("code, share", [("wifi-1944-972", 0.42), ("dvbs2-16200-14400", 0.08)])
@pytest.mark.parametrize("left", [0, 1e-3])
def test_erasures_and_deep_fades_are_not_taken_for_noise(code, share, left):
    bits, _, soft = noisy(code, 20, 20)
    rng = np.random.default_rng(1)
    soft = np.where(rng.random(soft.shape) < share, left * rng.normal(size=soft.shape), soft)
    named = frame_errors(dwbf.decoder(code, "minstar-layered").decode(soft).bits, bits)
    assert frame_errors(dwbf.decoder(code).decode(soft).bits, bits) <= named < 10


def test_a_setter_does_not_wait_for_a_batch():
    decoder = dwbf.decoder("regular-816-4-6", "M2-DWBF-B", kernel="scalar", max_iterations=400)
    soft, results = noisy(decoder.code, -60, 150)[2], []
    worker = threading.Thread(target=lambda: results.append(decoder.decode(soft)))
    worker.start()
    worker.join(0.2)
    decoder.set("max_iterations", 1)
    running = worker.is_alive()
    worker.join()
    assert running and len(set(results[0].iterations)) == 1
    assert decoder.decode(soft[0]).iterations == 1


def test_a_result_file_resumes_with_the_start_that_it_names(cli, tmp_path):
    arguments = "sim", "--code", "wifi-648-324", "--ebn0", 2, "--frames", 50, "--decoder", "auto"
    path = tmp_path / "results.json"
    for quick in (True, False):
        first = cli.json(*arguments, "--output", path)
        stored = first["runs"][0]["settings"]["decoders"][0]["options"]
        assert stored.pop("quick_start", False) == stored.pop("reweigh", False) == quick
        assert (
            cli.json(*arguments, "--output", path)["runs"][0]["points"]
            == first["runs"][0]["points"]
        )
        path.write_text(json.dumps(first))
