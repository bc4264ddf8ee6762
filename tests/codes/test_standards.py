# SPDX-License-Identifier: GPL-3.0-or-later
"""The standards' codes by name."""

import hashlib

import numpy as np
import pytest
from gnuradio import dtv, dwbf, fec
from gnuradio.dwbf.codes import catalogue, standards
from hypothesis import assume, given
from hypothesis import strategies as st
from signals import has_ft8s_crc
from support import bits_from, frame_errors, noisy, nr_matrix, shared_path, source_of

COUNTS_AND_CHECKSUMS = {
    "wifi": (12, "4e9ec05ba86aab6a"),
    "wimax": (114, "d9681f4596310e7b"),
    "nr": (5, "80cca57d6207007c"),
    "dvbs2": (21, "253f6affce39ea3f"),
    "dvbs2x": (39, "9dc1e1f33cdc8e75"),
    "dvbt2": (15, "cf6556d31612eeac"),
    "ar4ja": (9, "35935dd5f5e15ccb"),
    "ccsds": (5, "cec07e1711c48b0f"),
    "ft8": (1, "19568ef1c7db4569"),
}


def names_of(family):
    return list(standards.entries(family))


def digest(names):
    """Of the matrices, the positions, and what a fixed message becomes."""
    total = hashlib.sha256()
    for code in map(dwbf.code, names):
        total.update(code.checksum.encode() + code.encode(np.arange(code.k) ** 2 % 7 % 2).tobytes())
    return total.hexdigest()[:16]


@pytest.mark.parametrize("family", standards.FAMILIES)
def test_a_name_means_the_same_code_for_ever(family):
    names = names_of(family)
    assert (len(names), digest(names)) == COUNTS_AND_CHECKSUMS[family]
    if family == "dvbs2x":  # Those of release 1.1.
        assert digest(names[:30]) == "56cd3c2c85eea427"


@pytest.mark.parametrize("family", standards.FAMILIES)
def test_other_programs_codewords_are_reproduced_and_decoded(family):
    paths = [
        p for p in shared_path("vectors", "standards").glob(f"{family}-*") if "+" not in p.name
    ]
    assert paths
    for path in paths:
        code, vector = dwbf.code(path.stem), np.load(path)
        bits = np.unpackbits(vector["bits"], axis=1, count=code.k)
        words = np.unpackbits(vector["words"], axis=1, count=code.n)
        assert np.array_equal(code.encode(bits), words), path.stem
        if "-rv" not in path.stem:
            soft = noisy(code, 5 if code.k > 200 else 6, len(bits))
            soft = soft[2] - (2.0 * soft[1] - 1) + (2.0 * words - 1)
            assert np.array_equal(dwbf.decoder(path.stem).decode(soft).bits, bits), path.stem


@pytest.mark.parametrize(
    "name, standard, rate",
    [
        ("dvbs2-64800-32400", "DVBS2", "C1_2"),
        ("dvbs2-64800-58320", "DVBS2", "C9_10"),
        ("dvbs2-16200-3240", "DVBS2", "C1_4"),
        ("dvbs2x-64800-37440-r26_45", "DVBS2", "C26_45"),
        ("dvbs2x-64800-37440-r104_180", "DVBS2", "C104_180"),
        ("dvbs2x-16200-11520", "DVBS2", "C32_45"),
        ("dvbs2x-61560-14400", "DVBS2", "C2_9_VLSNR"),
        ("dvbs2x-30780-5840", "DVBS2", "C1_5_MEDIUM"),
        ("dvbs2x-30780-7920", "DVBS2", "C11_45_MEDIUM"),
        ("dvbs2x-30780-10800", "DVBS2", "C1_3_MEDIUM"),
        ("dvbs2x-15390-2680", "DVBS2", "C1_5_VLSNR_SF2"),
        ("dvbs2x-15390-3960", "DVBS2", "C11_45_VLSNR_SF2"),
        ("dvbs2x-14976-3240", "DVBS2", "C1_5_VLSNR"),
        ("dvbs2x-14976-4320", "DVBS2", "C4_15_VLSNR"),
        ("dvbs2x-14976-5400", "DVBS2", "C1_3_VLSNR"),
        ("dvbt2-64800-43200", "DVBT2", "C2_3"),
        ("dvbt2-16200-9720", "DVBT2", "C3_5"),
    ],
)
def test_dvb_is_encoded_as_gr_dtv_does(name, standard, rate):
    code = dwbf.code(name)
    bits, codewords, soft = noisy(code, 1 if code.rate < 0.4 else 5, 2)
    assert np.array_equal(dwbf.decoder(code).decode(soft).bits, bits)
    size = getattr(dtv, "FECFRAME_" + ("SHORT", "MEDIUM", "NORMAL")[code.n // 30000])
    theirs = dtv.dvb_ldpc_bb(
        getattr(dtv, f"STANDARD_{standard}"), size, getattr(dtv, rate), dtv.MOD_OTHER
    )
    assert np.array_equal(bits_from(source_of(bits), theirs), codewords.ravel())


def test_off_air_ft8_gives_as_many_messages_as_ft8_lib():
    frames = np.load(shared_path("ft8_offair.npz", "standards"))
    block = fec.extended_decoder(dwbf.decoder("ft8-174-91"), None)
    decoded = bits_from(source_of(frames["soft"].astype(np.float32)), block).reshape(-1, 91)
    pairs = zip(frames["recording"], decoded, strict=True)
    assert len({(where, bits.tobytes()) for where, bits in pairs if has_ft8s_crc(bits)}) >= 381


def plain_nr(bits, n, graph, version):
    """TS 38.212 step by step, on the whole matrix and with the general encoder."""
    k, blocks = len(bits), {1: 22, 2: 10}[graph]
    used = 22 if graph == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
    sizes = sorted(a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if a << j <= 384)
    z = next(size for size in sizes if used * size >= k)
    whole = dwbf.code(nr_matrix(graph, z), info_positions=range(blocks * z))
    word = whole.encode(np.pad(bits, (0, blocks * z - k)))
    place = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}[graph][version] * z
    sent = []
    while len(sent) < n:
        column = 2 * z + place % (len(word) - 2 * z)
        sent += [] if k <= column < blocks * z else [word[column]]
        place += 1
    return sent


@pytest.mark.parametrize("graph, blocks", [(1, 22), (2, 10)])
def test_5g_has_every_lifting_size_on_both_graphs(graph, blocks):
    assert len(standards.LIFTING_SETS) == 51
    for i, z in enumerate(sorted(standards.LIFTING_SETS)):
        k = z * (blocks if graph == 1 or z > 64 else 9 if z > 62 else 8 if z > 24 else 6)
        code = dwbf.code(f"nr-{2 * k + i}-{k}-bg{graph}")
        bits, codewords, soft = noisy(code, 8, 2, z)
        assert codewords[0].tolist() == plain_nr(bits[0], code.n, graph, 0)
        assert k < 40 or frame_errors(dwbf.decoder(code).decode(soft).bits, bits) == 0


@given(st.integers(8, 900), st.floats(1.05, 12), st.integers(0, 3))
def test_5g_of_any_size_and_version_follows_the_rules(k, expansion, version):
    n = int(k * expansion) + 1
    graph = 2 if k <= 292 or k / n <= 0.67 else 1
    assume(abs(k / n - 0.67) > 1e-9)
    code = dwbf.code(f"nr-{n}-{k}-rv{version}")
    bits, codewords, _ = noisy(code, 0, 1, k)
    assert codewords[0].tolist() == plain_nr(bits[0], n, graph, version)


def test_the_soft_values_of_repeated_bits_add():
    code = dwbf.code("nr-4000-100")
    bits, _, soft = noisy(code, 3.5, 300)
    assert code.repeated > 2 * code.sent_columns
    assert frame_errors(dwbf.decoder(code).decode(soft).bits, bits) < 10
    soft[:, code.sent_columns :] = 0
    assert frame_errors(dwbf.decoder(code).decode(soft).bits, bits) > 200


@pytest.mark.parametrize(
    "given, nearest",
    [
        ("dvbs2-64800-1/2", "did you mean dvbs2-64800-32400"),
        ("802.11n", "wifi-648-324"),
        ("wifi-1944-1000", "closest are wifi-1944-972"),
        ("wimax-600-300", "wimax-576-288"),
        ("wimax-2304-3/4b", "mean wimax-2304-1728b"),
        ("wifi-648-r56", "mean wifi-648-540"),
        ("ccsds-c2", "mean ccsds-8176-7156"),
        ("ar4ja-1024-1/2", "mean ar4ja-2048-1024"),
        ("nr-20000-9000", "nr-20000-8448"),
        ("nr-500-500", "nr-501-500"),
        ("nr-2000-1000-rv4", "-rv0 to -rv3"),
    ],
)
def test_a_near_miss_is_refused_with_the_nearest(given, nearest):
    with pytest.raises(ValueError, match=nearest):
        dwbf.code(given)


def test_info_lists_the_codes_by_a_word(cli):
    rows = cli.json("info", "--codes", "802.11n")["codes"]
    assert [row["name"] for row in rows] == names_of("wifi")
    assert len(cli.json("info", "--codes")["codes"]) == len(catalogue.listings())
    assert "no built-in code" in cli.refusal("info", "--codes", "turbo")


@pytest.mark.parametrize(
    "name",
    [
        "wifi-648-540",
        "wimax-576-288",
        "nr-2000-100",
        "ar4ja-1280-1024",
        "ccsds-8160-7136",
        "ft8-174-91",
        "dvbs2-16200-7200",
    ],
)
def test_each_family_works_in_sim_and_over_the_link(cli, tmp_path, name):
    (point,) = cli.json("sim", "--code", name, "--ebn0", 7, "--frames", 20)["runs"][0]["points"]
    assert (point["frames"], point["frame_errors"]) == (20, 0)
    (tmp_path / "in").write_bytes(np.random.default_rng(0).bytes(2000))
    cli(
        "link",
        "--code",
        name,
        "--ebn0",
        16,
        "--input",
        tmp_path / "in",
        "--output",
        tmp_path / "out",
    )
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "wifi-648-540",
        "wimax-576-288",
        "nr-2000-1000",
        "ar4ja-1280-1024",
        "ccsds-8160-7136",
        "ft8-174-91",
    ],
)
def test_a_standards_matrix_from_a_file_needs_its_positions_only_where_they_matter(
    cli, tmp_path, name
):
    path = tmp_path / "h.alist"
    cli("convert", name, path)
    loaded = dwbf.code(path)
    for use in dwbf.encoder, dwbf.decoder, dwbf.pdu_encoder, lambda c: c.encode(np.zeros(c.k)):
        with pytest.raises(ValueError, match=r'"gnuradio" if the sender is gr-fec.*"first"'):
            use(loaded)
    assert "--info-positions" in cli.refusal(
        "encode", "--code", path, "--input", path.with_name("in"), "--output", "-"
    )
    assert cli.json("info", path)["checksum"] == dwbf.code(path, info_positions="gnuradio").checksum
    cli("sim", "--code", path, "--ebn0", 3, "--frames", 10)
    (tmp_path / "in").write_bytes(b"data")
    cli(
        "link",
        "--code",
        path,
        "--ebn0",
        9,
        "--input",
        tmp_path / "in",
        "--output",
        tmp_path / "out",
    )


@pytest.mark.parametrize("shape", ["lower", "upper", "shuffled", "identity"])
def test_so_does_any_matrix_whose_parity_part_is_triangular(shape):
    rng = np.random.default_rng(0)
    parity = np.eye(48, dtype=int) + np.tril(rng.random((48, 48)) < 0.05, -1) * (
        shape != "identity"
    )
    h = np.hstack(
        [dwbf.code("regular-96-3-6").matrix().toarray(), parity.T if shape == "upper" else parity]
    )
    h = rng.permutation(h) if shape == "shuffled" else h
    with pytest.raises(ValueError, match="triangular parity part"):
        dwbf.decoder(h)
    assert dwbf.decoder(dwbf.code(h, info_positions="first")).code.info_positions.tolist() == [
        *range(96)
    ]
    assert dwbf.decoder(h[:, :96]).code.n == 96


@pytest.mark.parametrize(
    "family, digest",
    [
        ("wifi", "5634a39cae8e46e7"),
        ("wimax", "22ac6bc0319012e7"),
        ("nr", "5eef192369d207a8"),
        ("dvbs2", "c9ecdf9fdbc424ed"),
        ("dvbs2x", "b50f06e1a325aa1f"),
        ("dvbt2", "61e596e37c4af8e0"),
        ("ar4ja", "4a961d1d8e165d2a"),
        ("ccsds", "e12889aa214ec67c"),
        ("ft8", "7c12fc3fcb5dae9a"),
    ],
)
def test_each_family_keeps_its_codewords(family, digest):
    """The digests were taken where the tests above could hold the codes to other programs'."""
    found = hashlib.sha256()
    for code in map(dwbf.code, standards.entries(family)):
        bits = np.frombuffer(hashlib.shake_128(b"bits").digest(code.k), np.uint8) & 1
        found.update(code.encode(bits).tobytes())
    assert found.hexdigest()[:16] == digest
