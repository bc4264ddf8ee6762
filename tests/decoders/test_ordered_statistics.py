# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import dwbf
from signals import has_ft8s_crc
from support import frame_errors, noisy, run_chain, shared_path, source_of

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CODE = "ccsds-tc-128-64"


@pytest.mark.parametrize(
    "code, algorithm",
    [
        (CODE, "auto"),
        (CODE, "M2-DWBF-B"),
        ("ft8-174-91", "M1-DWBF-X"),
        ("nr-150-60", "SPA"),
        (dwbf.code(CODE, shorten=range(4), puncture=[126, 127]), "NMS"),
    ],
)
def test_it_decides_most_frames_that_fail_and_says_which(code, algorithm):
    bits, _, soft = noisy(code, 2.6, 1200)
    plain = dwbf.decoder(code, algorithm).decode(soft)
    result = dwbf.decoder(code, algorithm, osd=2).decode(soft, soft_output=True)
    failed = frame_errors(plain.bits[~plain.converged], bits[~plain.converged])
    assert failed > 15
    assert frame_errors(result.bits[~plain.converged], bits[~plain.converged]) < failed / 3
    assert np.array_equal(result.osd, result.converged & ~plain.converged)
    assert np.array_equal(result.codewords[~result.osd], plain.codewords[~result.osd])
    assert np.array_equal(
        dwbf.code(code).encode(result.bits[result.osd]), result.codewords[result.osd]
    )
    assert np.array_equal(result.soft > 0, result.codewords) and not plain.osd.any()


def test_each_order_gains_on_the_one_before():
    bits, _, soft = noisy("ccsds-tc-256-128", 2.2, 1500)
    decoders = [dwbf.decoder("ccsds-tc-256-128", "auto", osd=order) for order in range(4)]
    errors = [frame_errors(decoder.decode(soft).bits, bits) for decoder in decoders]
    assert errors == sorted(set(errors), reverse=True)


@pytest.mark.parametrize("code", [CODE, "ft8-174-91"])
@pytest.mark.parametrize(
    "kind", ["gaussian", "hard", "clipped", "faded", "half erased", "half known"]
)
def test_noise_is_not_turned_into_data(code, kind):
    rng = np.random.default_rng(0)
    soft = rng.normal(size=(3000, dwbf.code(code).n))
    soft = {"hard": np.sign(soft), "clipped": soft.clip(-1, 1)}.get(kind, soft)
    soft *= rng.rayleigh(size=soft.shape) if kind == "faded" else 1
    soft[:, ::2] *= {"half erased": 0, "half known": 1e9}.get(kind, 1)
    assert dwbf.decoder(code, "auto", osd=2).decode(soft).osd.sum() <= 6


@pytest.mark.parametrize(
    "code, algorithm", [("eg-63-37", "auto"), ("eg-255-175", "M2-DWBF-B"), ("nr-100-80", "auto")]
)
def test_nor_does_the_decoder_before_it_converge_on_noise(code, algorithm):
    plain, judged = (dwbf.decoder(code, algorithm, osd=order) for order in (0, 1))
    noise = np.random.default_rng(0).normal(size=(3000, plain.code.n))
    assert judged.decode(noise).converged.sum() <= 6 < plain.decode(noise).converged.sum()

    bits, _, soft = noisy(code, 4, 1000)
    right = [
        r.converged & (r.bits == bits).all(1) for r in (plain.decode(soft), judged.decode(soft))
    ]
    assert right[1].sum() >= right[0].sum() - 10 > 800
    mixed = np.vstack([noise[plain.decode(noise).converged][:5], soft[:5]])
    reference = dwbf.reference.decoder(code, algorithm, osd=1).decode(mixed)
    assert np.array_equal(reference.converged, judged.decode(mixed).converged)


@pytest.mark.parametrize("code", ["eg-15-7", "eg-63-37", "nr-100-80"])
def test_a_clean_frame_still_converges(code):
    clean = 2.0 * noisy(code, 0, 20)[1] - 1
    assert dwbf.decoder(code, "auto", osd=1).decode(clean).converged.all()


def test_long_codes_and_decoders_without_soft_output_are_refused():
    with pytest.raises(ValueError, match=r"up to 1024 bits.*has 1944"):
        dwbf.decoder("wifi-1944-972", osd=1)
    with pytest.raises(ValueError, match="no option 'osd'"):
        dwbf.decoder(CODE, "GDBF", osd=1)
    with pytest.raises(ValueError, match="from 0 to 3"):
        dwbf.decoder(CODE, osd=4)


def test_off_air_ft8_gives_400_messages():
    frames = np.load(shared_path("ft8_offair.npz", "standards"))
    decoded = dwbf.decoder("ft8-174-91", "auto", osd=2).decode(frames["soft"]).bits
    pairs = zip(frames["recording"], decoded, strict=True)
    assert len({(where, bits.tobytes()) for where, bits in pairs if has_ft8s_crc(bits)}) >= 400


def test_the_stream_decoder_and_the_simulator_count_its_frames(cli):
    decoder, soft = dwbf.decoder(CODE, "auto", osd=1), noisy(CODE, 2.5, 200)[2]
    block = dwbf.stream_decoder(decoder)
    tags = run_chain(source_of(soft), block).tags()
    decided = np.flatnonzero(decoder.decode(soft).osd).tolist()
    assert [tag.offset // 64 for tag in tags if str(tag.key) == "osd"] == decided
    assert block.statistics()["osd"] == len(decided) > 0

    both = "--decoder", "auto", "--decoder", "auto:osd=1"
    plain, better = cli.json("sim", "--code", CODE, "--ebn0", 2.5, "--frames", 300, *both)["runs"][
        0
    ]["points"]
    assert plain["osd"] == 0 and better["osd"] >= plain["frame_errors"] - better["frame_errors"] > 0


def test_the_radio_link_gains_and_gives_no_wrong_byte():
    code, good = "ccsds-tc-256-128", []
    data = np.random.default_rng(0).integers(0, 256, 6000, np.uint8)
    for order in (0, 2):
        receiver = dwbf.link.receiver(dwbf.decoder(code, "auto", osd=order))
        sender = dwbf.link.transmitter(code, length=len(data))
        sink = run_chain(source_of(data), sender, dwbf.link.channel(code, 2.8), receiver)
        starts = {0: 0} | {
            tag.offset: int(str(tag.value)) for tag in sink.tags() if str(tag.key) == "offset"
        }
        pieces = np.split(np.array(sink.data()), list(starts)[1:])
        for offset, piece in zip(starts.values(), pieces, strict=True):
            assert np.array_equal(piece, data[offset : offset + len(piece)])
        good.append(len(sink.data()))
    assert len(data) - good[1] < (len(data) - good[0]) / 3


@pytest.mark.parametrize("code", ["eg-63-37", "pg-73-45", "eg-255-175"])
@pytest.mark.parametrize("spread", [0, 0.2, 0.5, 1])
def test_random_signs_do_not_converge_on_codes_with_redundant_checks(code, spread):
    rng, n = np.random.default_rng(0), dwbf.code(code).n
    soft = rng.choice([-1, 1], (2000, n)) * (1 + spread * rng.standard_normal((2000, n)))
    # Once in 4000 without magnitudes, and once in 256 with those of a signal.
    assert dwbf.decoder(code, "auto", osd=1).decode(soft).converged.sum() <= (16 if spread else 3)
