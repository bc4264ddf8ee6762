# SPDX-License-Identifier: GPL-3.0-or-later
"""What `auto` does before min*, and when it gives up."""

import json
import threading

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.sim.channels import Channel
from signals import dvbs2_signal, with_noise
from support import assert_same, frame_errors, noisy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def test_only_auto_starts_quickly_and_its_options_say_so():
    code = "wifi-1944-972"
    auto = dwbf.decoder(code, "auto")
    assert auto.options["quick_start"] and dwbf.decoder(code).options["quick_start"]
    for other in ({"algorithm": "minstar-layered"}, {"max_iterations": 10}, {"precision": "float"}):
        assert not dwbf.decoder(code, **other).options["quick_start"]
    soft = noisy(code, 1.2, 40)[2]
    assert_same(dwbf.decoder(code, auto.algorithm, **auto.options).decode(soft), auto.decode(soft))


@pytest.mark.parametrize(
    "code, model, esn0, frames",
    [
        ("wifi-648-324", "awgn", -1.5, 2000),
        ("wifi-1944-972", "qam16", 6.0, 1000),
        ("ar4ja-1536-1024", "rayleigh", 3.4, 1000),
        ("nr-9600-8448", "awgn", 2.75, 200),
        ("dvbs2x-16200-8640", "awgn", -1.85, 100),
        ("dvbs2x-16200-7560", "bsc", -0.85, 100),
    ],
)
def test_it_loses_less_than_0_03_db_to_min_star(code, model, esn0, frames):
    code = dwbf.code(code)

    def errors(algorithm, at):
        sent = Channel(model, at, 0, 0).frames(code, 0, frames)
        return frame_errors(dwbf.decoder(code, algorithm).decode(sent.soft).bits, sent.bits)

    assert 0 < errors("auto", esn0) <= errors("minstar-layered", esn0 - 0.03) < frames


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


@pytest.mark.parametrize("code", ["wifi-1944-972", "nr-25344-8448", "dvbs2-16200-14400"])
def test_noise_is_given_up_within_a_few_iterations(code):
    result = dwbf.decoder(code).decode(noisy(code, -60, 30)[2])
    assert not result.converged.any() and np.median(result.iterations) <= 5


@pytest.mark.parametrize("code, ebn0", [("ar4ja-2048-1024", -1), ("nr-25344-8448", -0.5)])
def test_min_star_too_stops_where_it_is_stuck_unless_it_was_named(code, ebn0):
    soft = noisy(code, ebn0, 70 if code.startswith("ar4ja") else 4)[2]
    result = dwbf.decoder(code, "auto").decode(soft)
    assert not result.converged.any() and 12 < np.median(result.iterations) < 35
    assert (dwbf.decoder(code, "minstar-layered").decode(soft).iterations == 50).all()
    for kernel in ("scalar", "frame", "lanes"):
        assert_same(dwbf.decoder(code, "auto", kernel=kernel).decode(soft), result)
    assert_same(dwbf.reference.decoder(code, "auto").decode(soft[:2]), result[:2])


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
        assert first["settings"]["decoders"][0]["options"].pop("quick_start", False) == quick
        assert cli.json(*arguments, "--output", path)["points"] == first["points"]
        path.write_text(json.dumps(first))
