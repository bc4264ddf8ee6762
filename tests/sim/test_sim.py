# SPDX-License-Identifier: GPL-3.0-or-later
import sys
import threading

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.reference.randomness import Stream
from gnuradio.dwbf.sim import Plan, Point, result_files, simulate, targets, tune
from gnuradio.dwbf.sim.channels import Channel, Frames
from gnuradio.dwbf.sim.plan import Candidate, parse_range
from scipy import stats
from support import CYCLIC, REGULAR, counts_of


def test_counts_are_those_of_decoding_the_frames_by_hand():
    plan = Plan(CYCLIC, "M2-DWBF-B:max_iterations=6", ebn0=2, errors=150, count="codeword", seed=3)
    (point,) = simulate(plan)
    frames = plan.channel(2).frames(plan.code, 0, point.frames)
    result = dwbf.decoder(CYCLIC, "M2-DWBF-B", max_iterations=6).decode(frames.soft)
    wrong = (result.codewords != frames.codewords).sum(1)
    assert wrong[-1] > 0 and point.frame_errors == np.count_nonzero(wrong) == 150
    assert (point.bit_errors, point.iterations) == (wrong.sum(), result.iterations.sum())
    assert point.undetected_errors == np.count_nonzero(wrong[result.converged]) > 0
    assert point.failed_frames == np.flatnonzero(wrong)[:100].tolist()
    for limit in (0, 2, 6):
        shorter = dwbf.decoder(CYCLIC, "M2-DWBF-B", max_iterations=limit).decode(frames.soft)
        assert (
            point.fer_by_iterations[limit] == (shorter.codewords != frames.codewords).any(1).mean()
        )


def test_counts_depend_on_neither_the_workers_nor_the_other_decoders_nor_the_other_points():
    decoders = ["M2-DWBF-B", "NMS-layered", "M-NGDBF", "uncoded"]
    plan = Plan(REGULAR, decoders, ebn0="2:4:1", errors=60, frames=9001)
    points = simulate(plan, workers=1)
    assert (
        counts_of(simulate(plan, workers=2))
        == counts_of(simulate(plan, workers=5))
        == counts_of(points)
    )
    alone = simulate(Plan(REGULAR, "NMS-layered", ebn0=4, errors=60, frames=9001))
    assert counts_of(alone) == counts_of([points[9]]) and alone[0].frames == 9001


def test_a_decoder_object_stands_for_its_options():
    by_object = Plan(REGULAR, dwbf.decoder(REGULAR, "M2-DWBF-B", alpha=0.4), ebn0=3, frames=1e3)
    assert (
        by_object.settings() == Plan(REGULAR, "M2-DWBF-B:alpha=0.4", ebn0=3, frames=1000).settings()
    )


def test_a_decoder_object_keeps_a_value_that_is_the_default_only_without_its_other_options():
    weak = dwbf.code("regular-816-4-6", puncture=range(40))
    decoder = dwbf.decoder(weak, "M2-DWBF-B", rescue=True, max_iterations=50)
    assert dwbf.decoder(weak, "M2-DWBF-B").options["max_iterations"] == 50
    assert dwbf.decoder(weak, "M2-DWBF-B", rescue=True).options["max_iterations"] == 10
    (recorded,) = Plan(weak, decoder, ebn0=3).settings()["decoders"]
    assert recorded["options"]["max_iterations"] == 50
    assert recorded["options"].items() <= decoder.options.items()


def test_a_point_stops_on_time():
    (point,) = simulate(Plan(REGULAR, ebn0=20, seconds=0.2))
    assert point.finished and point.frames > 0 and point.seconds >= 0.2


@pytest.mark.parametrize(
    "where, theory",
    [
        ({"ebn0": 4}, stats.norm.sf((2 * 10**0.4) ** 0.5)),
        ({"esn0": 1, "channel": "bsc"}, stats.norm.sf((2 * 10**0.1) ** 0.5)),
        ({"crossover": 0.03}, 0.03),
        ({"ebn0": 10, "channel": "rayleigh"}, (1 - (10 / 11) ** 0.5) / 2),
    ],
)
def test_the_uncoded_error_rate_agrees_with_theory(where, theory):
    (point,) = simulate(Plan("eg-1023-781", "uncoded", frames=5000, **where))
    expected = theory * 5000 * 781
    assert abs(point.bit_errors - expected) < 4 * expected**0.5


def test_ebn0_counts_the_codes_rate():
    (point,) = simulate(Plan(REGULAR, "NMS:max_iterations=0", ebn0=3, frames=20000))
    assert point.ber == pytest.approx(stats.norm.sf(10**0.15), rel=0.02)


def test_noise_has_gaussian_tails():
    """Among 4e8 values about 230 lie beyond 5 sigma, and 15 beyond 5.5."""
    code, channel = dwbf.code("eg-1023-781"), Channel("awgn", -200, 0, 0)
    frames, levels = Frames.empty(code, 1000), np.array([3, 4, 4.5, 5, 5.5, 6])
    beyond = np.zeros(len(levels))
    for batch in range(400):
        sizes = np.abs(channel.fill(code, batch * 1000, frames).soft.ravel())
        beyond += (sizes[sizes > 3 * channel.sigma, None] > levels * channel.sigma).sum(0)
    low, high = stats.poisson.interval(0.9999, 2 * stats.norm.sf(levels) * 400 * frames.soft.size)
    assert np.all((low <= beyond) & (beyond <= high)), beyond


def test_noise_is_the_references_whose_radius_is_exact_beyond_7_sigma():
    channel, code = Channel("awgn", 0, 2**40 + 1, 7), dwbf.code("eg-1023-781")
    frames = channel.frames(code, 2**33, 1)
    noise = Stream(channel.seed, channel.point, 2**33, 1).gaussians(code.n)
    assert np.array_equal(
        frames.soft[0],
        2 * frames.codewords[0].astype(np.float32) - 1 + np.float32(channel.sigma) * noise,
    )
    words = np.unique(np.geomspace(1, 2**39, 2000).astype(np.int64))
    radius = dwbf.reference.randomness._radius(words >> 9 << 1, words & 511)
    assert (
        np.allclose(radius, np.sqrt(-2 * np.log((words + 0.5) / 2**40)), rtol=1e-6)
        and radius[0] > 7
    )


def test_intervals_cover_the_true_rates():
    rng = np.random.default_rng(0)
    covered = np.zeros(2)
    for _ in range(400):
        bursts = rng.geometric(0.1, rng.binomial(10000, 0.005))
        point = Point(10000, len(bursts), bursts.sum(), bursts @ bursts, bits_per_frame=1000)
        covered += [
            low < truth < high
            for (low, high), truth in ((point.fer_interval, 0.005), (point.ber_interval, 5e-5))
        ]
    assert np.all((covered / 400 > 0.92) & (covered / 400 < 0.99))
    assert Point(frames=1000).fer_interval == (0, pytest.approx(3e-3, rel=0.01))


def test_ranges_and_decoders_are_parsed():
    assert parse_range("3:3.3:0.1,5,-1:-2:-1") == [3, 3.1, 3.2, 3.3, 5, -1, -2]
    candidate = Candidate.parse("m2-dwbf-b:theta=(3,2,0),hard=true,precision=float,label=mine")
    assert candidate == (
        "M2-DWBF-B",
        {"theta": [3, 2, 0], "hard": True, "precision": "float"},
        "mine",
    )


def test_tuning_from_a_poor_start_finds_settings_as_good_as_the_papers():
    code = "regular-816-4-6"
    found = tune(code, "M2-DWBF-B:alpha=1.2,threshold=4,theta=(3,1,0)", fer=0.05, errors=80)
    decoders = [Candidate.of("M2-DWBF-B", "found", **found.options), "M2-DWBF-B"]
    ours, papers = simulate(Plan(code, decoders, ebn0=3.25, frames=40000, seed=99))
    assert found.start.fer > 5 * found.winner.fer
    assert ours.frame_errors <= 1.5 * papers.frame_errors


def test_the_interval_of_a_target_holds_the_truth_with_few_errors_too():
    def found(errors, seed):
        plan = targets.plan_for(REGULAR, "auto", 0.1, errors, seed=seed)
        return targets.answer(
            targets.search(plan, result_files.Store(None, [plan]), workers=1), 0.1
        )

    truth = found(3000, 1000).ebn0
    answers = [found(10, seed) for seed in range(60)]
    assert sum(not x.low <= truth <= x.high for x in answers) <= 8  # 5% would be 3.
    assert np.median([x.high - x.low for x in answers]) < 1


def test_an_object_that_has_changed_anywhere_within_does_not_resume(tmp_path):
    def made(limit, gain=1):
        class Wrapper:
            def __init__(self):
                self.parts = {"inner": [dwbf.decoder(REGULAR, max_iterations=limit)]}
                self.lock = threading.Lock()

            def decode(self, soft):
                return self.parts["inner"][0].decode(gain * soft)

        return Wrapper()

    def run(decoder):
        plan = Plan(REGULAR, decoder, ebn0=3, frames=100)
        return simulate(plan, workers=1, output=tmp_path / "r.json")

    assert run(made(5)) == run(made(5))
    for changed in made(6), made(5, -1):
        with pytest.raises(ValueError, match="other settings"):
            run(changed)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_decoder_that_exits_is_an_error(workers):
    class Leaving:
        def decode(self, soft):
            sys.exit()

    with pytest.raises(ValueError, match=r"called sys\.exit"):
        simulate(Plan(REGULAR, Leaving(), ebn0=3), workers=workers)


def test_tuning_auto_moves_its_level():
    lines = []
    found = tune(REGULAR, ebn0=2, errors=20, fer=0.1, report=lines.append)
    assert found.options.keys() == {"level"}
    assert "level=" in lines[0]
