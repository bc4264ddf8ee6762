# SPDX-License-Identifier: GPL-3.0-or-later
"""dwbf encode and dwbf decode."""

import os
import subprocess

import numpy as np
import pytest
from gnuradio import dwbf
from gnuradio.dwbf.cli import filling
from signals import ccsds_signal, dvbs2_signal, with_noise
from support import command, noisy

WIFI = "wifi-648-324"
ALL_ONES_IS_A_CODEWORD = "eg-1023-781"
AR4JA = "ar4ja-2048-1024"


def stored(soft, kind):
    whole = np.clip(np.round(32 * soft), -127, 127)
    kinds = {
        "f32": soft,
        "f64": soft.astype("f8"),
        "i16": (900 * soft).astype("i2"),
        "i8": whole.astype("i1"),
        "u8": (whole + 128).astype("u1"),
    }
    return (kinds | {"bits": np.packbits(soft > 0), "unpacked": (soft > 0).astype("u1")})[kind]


@pytest.fixture
def decode(cli, tmp_path):
    def run(values, *arguments, name="in", status=0):
        path, output = tmp_path / name, tmp_path / "out"
        output.write_bytes(b"old")
        np.save(path, values) if name.endswith(".npy") else values.tofile(path)
        done = cli("decode", "--input", path, "--output", output, *arguments, status=status)
        return output.read_bytes(), done.out + done.err

    return run


@pytest.mark.parametrize("name", [WIFI, ALL_ONES_IS_A_CODEWORD, "nr-1200-600", "eg-63-37"])
def test_a_pipe_through_both_gives_the_bytes_back(name):
    data = np.random.default_rng(0).bytes(300_001)
    pipes = "--code", name, "--input", "-", "--output", "-"
    sent = subprocess.run(command("encode", *pipes), input=data, capture_output=True, check=True)
    code = dwbf.code(name)
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    words = code.encode(bits[: len(bits) // (8 * code.k) * 8 * code.k].reshape(-1, code.k))
    assert sent.stdout.startswith(np.packbits(words).tobytes())
    back = subprocess.run(
        command("decode", *pipes, "--type", "bits"),
        input=sent.stdout,
        capture_output=True,
        check=True,
    )
    assert back.stdout == data


@pytest.mark.parametrize("kind", ["f32", "f64", "i16", "i8", "u8", "bits", "unpacked"])
@pytest.mark.parametrize("name", [WIFI, ALL_ONES_IS_A_CODEWORD])
def test_each_type_decodes_and_is_named_when_another_is_given(decode, kind, name):
    bits, _, soft = noisy(name, 6.5, 40)
    assert (
        decode(stored(soft, kind), "--code", name, "--type", kind)[0] == np.packbits(bits).tobytes()
    )
    for wrong in {"f32", "i8", "u8", "bits"} - {kind}:
        output, text = decode(stored(soft, kind), "--code", name, "--type", wrong, status=2)
        assert output == b"old" and f"give --type {kind}" in text


def test_npy_files_of_any_real_type_and_order_decode(decode):
    bits, _, soft = noisy(WIFI, 6, 30)
    arrays = (
        soft,
        soft.ravel(),
        soft.astype(">f8"),
        soft.astype("f2"),
        np.asfortranarray(soft),
        soft > 0,
    )
    for array in (
        *arrays,
        stored(soft, "i8"),
        stored(soft, "u8"),
        stored(soft, "unpacked"),
        (soft > 0).astype(int),
    ):
        assert decode(array, "--code", WIFI, name="in.npy")[0] == np.packbits(bits).tobytes()
    for array, cause in (soft.T, "shape"), (soft + 0j, "complex"), (np.array(["a"]), "holds <U1"):
        assert cause in decode(array, "--code", WIFI, name="in.npy", status=2)[1]


def test_a_wrong_sign_unsigned_values_and_a_partial_frame_are_named(decode):
    bits, words, soft = noisy(WIFI, 4, 30)
    assert "give --invert" in decode(-soft, "--code", WIFI, status=2)[1]
    assert decode(-soft, "--code", WIFI, "--invert")[0] == np.packbits(bits).tobytes()
    assert "must be signed" in decode(words.astype("f4"), "--code", WIFI, status=2)[1]
    output, text = decode(soft.ravel()[:-48], "--code", WIFI, status=1)
    assert output == np.packbits(bits[:-1]).tobytes() and "600 of 648 values" in text
    assert (
        "partial value"
        in decode(np.append(soft.view("u1"), np.uint8(7)), "--code", WIFI, status=1)[1]
    )
    assert "frames of eg-1023-781" in decode(soft, status=1)[1]
    assert "no frame" in decode(soft[:0], "--code", WIFI, status=1)[1]


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("signal", [(), ("--signal", "ccsds", "--code", AR4JA)])
def test_text_is_not_read_as_floats(decode, encoding, signal):
    soft = noisy(ALL_ONES_IS_A_CODEWORD, 5, 3)[2]
    text = "soft\r\n" + "\r\n".join(map(str, soft.ravel()))
    output, message = decode(np.frombuffer(text.encode(encoding), "u1"), *signal, status=2)
    assert output == b"old" and "is text" in message


def test_failed_frames_are_listed_and_keep_their_place(decode):
    bits, _, soft = noisy(AR4JA, 3, 600)
    soft[[3, 555]] = np.random.default_rng(1).standard_normal((2, 2048))
    output, text = decode(soft, "--code", AR4JA, "--decoder", "auto:max_iterations=30", status=1)
    wrong = (np.frombuffer(output, np.uint8).reshape(600, -1) != np.packbits(bits, 1)).any(1)
    assert list(np.flatnonzero(wrong)) == [3, 555] and "from 0: 3, 555;" in text


def test_ccsds_frames_come_from_soft_values_and_from_dwbf_encode(decode, cli, tmp_path):
    data, values = ccsds_signal(AR4JA, 20)
    soft = np.float32(values + np.random.default_rng(0).normal(0, 0.6, values.shape)).ravel()[100:]
    signal = "--signal", "ccsds", "--code", AR4JA
    assert decode(soft, *signal, "--crc")[0] == data.tobytes()[-len(data.tobytes()) + 128 :]
    assert "give --type u8" in decode(stored(soft, "u8"), *signal, status=2)[1]
    assert (
        decode(stored(soft, "i8"), *signal, "--modulation", "qpsk", name="in.i8")[0]
        == data[1:].tobytes()
    )
    soft[6400:8000] = 0
    assert "1 frames failed" in decode(soft, *signal, status=1)[1]

    signal += "--codewords", 3, "--frame-length", 160, "--marker", "49E0DCC7"
    data.tofile(tmp_path / "data")
    cli("encode", *signal, "--input", tmp_path / "data", "--output", tmp_path / "sent")
    assert (
        decode(np.fromfile(tmp_path / "sent", np.uint8), *signal, "--type", "bits")[0]
        == data.tobytes()
    )


def test_a_dvbs2_file_gives_its_transport_stream(decode):
    sent, _, symbols = dvbs2_signal("qpsk-1/2", True, 6)
    signal, symbols = (
        ("--signal", "dvbs2", "--modcod", "qpsk-1/2", "--short"),
        with_noise(symbols, 4),
    )
    assert decode(symbols, *signal, name="in.cf32")[0] == sent.tobytes()
    assert decode(symbols, *signal, name="in.npy")[0] == sent.tobytes()
    assert "partial frame" in decode(symbols.ravel()[:-9], *signal, status=1)[1]
    assert decode(symbols, *signal[:-1], status=1)[0] == b"old"
    assert "--modcod" in decode(symbols, *signal[:2], status=2)[1]
    assert "only with --signal ccsds" in decode(symbols, *signal, "--crc", status=2)[1]


@pytest.mark.parametrize(
    "settings",
    [
        "--code eg-63-37",
        "--code pg-7-3",
        "--signal ccsds --code ar4ja-1280-1024 --codewords 3",
        "--signal ccsds --code ar4ja-1280-1024 --codewords 2 --frame-length 50",
    ],
)
def test_a_file_of_any_length_comes_back_even_if_it_ends_like_filling(cli, tmp_path, settings):
    data, sent, back = (tmp_path / name for name in ("data", "sent", "back"))
    noise = np.random.default_rng(0).bytes(400)
    lookalike = (noise[:100] + filling._MARK).ljust(37 * 384, b"\0")
    for content in (*(noise[:size] for size in (1, 37, 121, 128, 150, 384)), bytes(99), lookalike):
        data.write_bytes(content)
        cli("encode", *settings.split(), "--input", data, "--output", sent)
        cli("decode", *settings.split(), "--type", "bits", "--input", sent, "--output", back)
        assert back.read_bytes() == content


@pytest.mark.parametrize("size", [126 * 4, 126 * 4 + 7, 125])
def test_ccsds_frames_with_a_crc_come_back_without_damage_or_filling(cli, tmp_path, size):
    settings = "--signal", "ccsds", "--code", "ar4ja-1280-1024", "--crc", "--codewords", 3
    (tmp_path / "data").write_bytes(data := np.random.default_rng(0).bytes(size))
    cli("encode", *settings, "--input", tmp_path / "data", "--output", tmp_path / "sent")
    cli(
        "decode",
        *settings,
        "--type",
        "bits",
        "--input",
        tmp_path / "sent",
        "--output",
        tmp_path / "back",
    )
    back = (tmp_path / "back").read_bytes()
    assert b"".join(back[i : i + 126] for i in range(0, len(back), 128)) == data


def test_a_matrix_may_have_a_name_that_is_no_utf_8(cli, tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.alist")
    cli("convert", "eg-63-37", path)
    assert dwbf.code(path).k == 37
