# SPDX-License-Identifier: GPL-3.0-or-later
"""Estimates of low error rates, coarse reads, and the codes that they are for."""

import json

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf import sim
from gnuradio.dwbf.sim import reads, result_files
from gnuradio.dwbf.sim.floors import bench, near_sets, trapping_sets, verdicts
from scipy import optimize, stats
from support import REGULAR, ROOT

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])


class Nearest:
    """The best decoder of a tiny code, whose error rate is known exactly."""

    def __init__(self, code):
        self.bits = np.indices([2] * code.k).reshape(code.k, -1).T
        self.signals = 2.0 * code.encode(self.bits) - 1

    def decode(self, soft):
        return self.bits[(soft @ self.signals.T).argmax(1)]


def test_hard_reads_give_the_exact_rate_far_below_any_simulation():
    code = dwbf.code(HAMMING, info_positions="first")
    for point in sim.floor(code, Nearest(code), crossover=[1e-3, 1e-7], workers=1):
        exact = stats.binom.sf(1, 7, point.crossover)  # It corrects one error, and no more.
        assert not point.lower_bound
        assert point.fer == pytest.approx(exact, rel=0.3)


def test_gaussian_noise_gives_the_rate_of_the_lightest_codewords():
    code = dwbf.code(HAMMING, info_positions="first")
    (point,) = sim.floor(code, Nearest(code), ebn0=12, workers=1)
    snr = 2 * code.rate * 10**1.2
    union = sum(count * stats.norm.sf((weight * snr) ** 0.5) for weight, count in ((3, 7), (4, 7)))
    assert point.fer == pytest.approx(union, rel=0.3)
    assert point.fer < 1e-11


@pytest.mark.parametrize(
    "decoder, settings",
    [
        ("M1-DWBF-F", {"ebn0": 6, "count": "codeword"}),
        ("auto", {"ebn0": 5.5, "read_bits": 2}),  # The levels change from step to step,
        ("SPA:max_iterations=3", {"crossover": 0.006}),  # and so does what this one is told.
    ],
)
def test_an_estimate_agrees_with_a_simulation(decoder, settings):
    (counted,) = sim.simulate(sim.Plan(REGULAR, decoder, errors=60, **settings))
    (point,) = sim.floor(REGULAR, decoder, populations=4, **settings)
    assert counted.fer < 1e-3
    assert counted.fer / 1.7 < point.fer < counted.fer * 1.7
    assert counted.ber / 2 < point.ber < counted.ber * 2


def test_a_floor_that_the_waterfall_hides_is_found_and_named():
    """Two equal columns make a codeword of weight 2, in a code that is otherwise good."""
    h = dwbf.code("qc-31-4-12-4").matrix()
    code = dwbf.code(h[:, [*range(h.shape[1]), 5]], info_positions="first")
    (point,) = sim.floor(code, "NMS-layered:max_iterations=8", ebn0=10, populations=4)
    assert point.fer == pytest.approx(stats.norm.sf((4 * code.rate * 10) ** 0.5), rel=0.5)
    worst = point.trapping_sets[0]
    assert (worst["a"], worst["b"], worst["bits"]) == (2, 0, [5, 372])
    assert worst["share"] > 0.8


@pytest.mark.parametrize(
    "rates, wrong_bits, coverage, doubted",
    [
        ([1e-6] * 4, 40, None, False),
        ([1e-12] * 4, 40, None, True),  # A waterfall, and no floor is known.
        ([1e-12] * 4, 4, None, False),
        ([1e-12, 1e-15, 1e-15, 1e-15], 4, None, True),  # One population has met what others miss.
        ([1e-20] * 4, 40, 0.9, False),
        ([1e-20] * 4, 40, 0.05, True),  # Most of the sets that make the floor were not found.
    ],
)
def test_what_cannot_be_trusted_is_a_lower_bound(rates, wrong_bits, coverage, doubted):
    def failure(count):
        return bench.Failure(np.arange(count), 1, None)

    parts = [near_sets.Part(trapping_sets.Family(4, 4, None, coverage), 1)] if coverage else []
    sample = near_sets.Sample([failure(4)] * len(parts), np.full((len(parts),) * 2, 1e-11), 100)
    findings = [verdicts.Findings([failure(wrong_bits)], x, [False], sample) for x in rates]
    fields, _ = verdicts.verdict(dwbf.code(REGULAR), 48, parts, findings)
    assert fields["lower_bound"] == doubted == (fields["fer_interval"][1] == 1)
    assert fields["fer"] >= (1e-11 if coverage else np.mean(rates) * 0.999)


def test_the_search_finds_the_known_sets_of_tanners_code():
    shifts = np.outer(5 ** np.arange(3), 2 ** np.arange(5)) % 31
    places = np.indices(shifts.shape).reshape(2, -1)
    h = dwbf.codes.matrices.from_circulants(places, shifts.ravel(), shifts.shape, 31)
    plan, random = sim.Plan(dwbf.code(h, info_positions="first"), ebn0=1), np.random.default_rng(0)
    searches = [trapping_sets.search(plan, random) for _ in range(4)]
    found = {
        (x.a, x.b): x for x in trapping_sets.Catalogue(plan.code, searches, random).families([])
    }
    assert [found[size].members.shape[0] for size in ((4, 4), (5, 3), (8, 2))] == [465, 155, 465]
    assert found[5, 3].coverage == 1


def test_the_command_writes_resumes_plots_and_saves_frames(cli, tmp_path):
    output, saved = tmp_path / "floor.json", tmp_path / "failed.npz"
    pair = "--code", "eg-63-37", "--decoder", "M2-DWBF-B"
    command = "floor", *pair, "--crossover", "0.01,0.003", "--populations", 4, "--output", output
    first = cli.json(*command, "--save-failures", saved, "--csv", tmp_path / "floor.csv")
    assert "lower_bound" in (tmp_path / "floor.csv").read_text()
    replayed = cli.json("sim", *pair, "--replay", saved)["summary"][0]
    assert replayed["failed"] == replayed["frames"] > 10

    document = json.loads(output.read_text())
    document["runs"][0]["points"][1] |= {"finished": False, "fer": 0.5}
    output.write_text(json.dumps(document))
    assert cli.json(*command, "--workers", 1) == first

    cli("sim", *pair, "--crossover", 0.05, "--frames", 500, "--output", tmp_path / "curve.json")
    cli("plot", tmp_path / "curve.json", output, "-o", tmp_path / "both.svg")
    assert "estimated" in (tmp_path / "both.svg").read_text()
    with pytest.raises(ValueError, match="other settings"):
        sim.simulate(sim.Plan("eg-63-37", "M2-DWBF-B", crossover=[0.01, 0.003]), output=output)
    document["runs"][0]["points"][0]["fer_interval"] = "wide"
    output.write_text(json.dumps(document))
    with pytest.raises(ValueError, match="damaged"):
        result_files.load(output)


def test_a_plugin_is_estimated_in_worker_processes(cli):
    plugin = "--plugin", ROOT / "apps" / "damped.py", "--decoder", "M2-DAMPED:max_iterations=1"
    document = cli.json(
        "floor", "--code", "pg-7-3", *plugin, "--crossover", 0.3, "--populations", 4
    )
    (point,) = document["runs"][0]["points"]
    assert 0.2 < point["fer"] < 0.8


@pytest.mark.parametrize(
    "settings, message",
    [
        ({"ebn0": 5, "channel": "rayleigh"}, "awgn or bsc"),
        ({"erasure": 0.1}, "takes no erasure"),
        ({"ebn0": 5, "errors": 10}, "takes no errors"),
        ({"ebn0": 5, "populations": 1}, "from 4"),
        ({"ebn0": 5, "read_bits": 4}, "1, 2 or 3"),
        ({"ebn0": 5, "read_bits": 2, "channel": "qam16"}, "applies to the channel awgn"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        sim.floor(REGULAR, **settings)


@pytest.mark.parametrize("bits", [2, 3])
@pytest.mark.parametrize("sigma", [0.3, 0.6, 1.2])
def test_no_other_thresholds_keep_more_information(bits, sigma):
    def lost(thresholds):
        edges = np.concatenate([[-np.inf, 0, np.inf], thresholds, -thresholds])
        chances = np.diff(stats.norm.cdf(np.sort(edges), 1, sigma))
        return -(chances * np.log2(chances / (chances + chances[::-1]))).sum()

    ours = reads.reader(bits, sigma).edges[2 ** (bits - 1) + 1 : -1]
    best = optimize.minimize(lost, 0.8 * ours, method="Nelder-Mead", tol=1e-12)
    assert lost(ours) <= best.fun * 1.0001


@pytest.mark.parametrize("ebn0", [-99, 3, 99])
def test_a_read_has_its_levels_and_the_sign_of_the_soft_value(ebn0):
    soft = sim.Plan(REGULAR, ebn0=ebn0).channel(ebn0).frames(dwbf.code(REGULAR), 0, 50).soft
    for bits in 1, 2, 3:
        plan = sim.Plan(REGULAR, ebn0=ebn0, read_bits=bits)
        read = plan.channel(ebn0).frames(plan.code, 0, 50).soft
        assert len(np.unique(read)) == (2 if ebn0 > 50 else 2**bits)
        assert np.array_equal(np.sign(read), np.sign(soft))


def test_each_further_bit_of_a_read_loses_fewer_frames():
    lost = [
        sim.simulate(sim.Plan(REGULAR, ebn0=3, frames=20_000, read_bits=bits))[0].frame_errors
        for bits in (1, 2, 3, None)
    ]
    assert lost == sorted(set(lost), reverse=True)


def test_tune_and_vectors_take_hard_and_coarse_reads(cli, tmp_path):
    pair = "--decoder", "M1-DWBF-F", "--crossover", 0.04
    tuned = cli.json("tune", REGULAR, *pair, "--errors", 20, "--fer", 0.1)
    assert stats.norm.sf((10 ** (tuned["ebn0"] / 10)) ** 0.5) == pytest.approx(0.04, rel=0.05)
    for more, sizes in (((), 1), (("--read-bits", 2), 2)):
        cli("vectors", "--code", REGULAR, *pair, *more, "--frames", 1, "--output", tmp_path)
        values = (tmp_path / "inputs.hex").read_text().splitlines()[1:]
        assert len({int(value, 16) & 127 for value in values}) == sizes
