# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's recordings, and what rx says when it decodes nothing."""

import json
import os
import struct
import subprocess
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pmt
import pytest
import soundfile
from gnuradio import blocks, gr
from gnuradio.dwbf import value_files
from scipy.io import wavfile
from support import command, over_the_air

DATA = np.random.default_rng(0).bytes(2000)
RX = "rx", "--output", "out.bin", "--recording"


@pytest.fixture
def sent(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.bin").write_bytes(DATA)
    cli("tx", "--input", "in.bin", "--recording", "sent")
    return np.fromfile("sent.sigmf-data", np.complex64)


def write(samples, captures=(), **fields):
    description = {
        f"core:{key}": value for key, value in ({"datatype": "cf32_le"} | fields).items()
    }
    captures = [{f"core:{key}": value for key, value in c.items()} for c in captures]
    Path("r.sigmf-meta").write_text(json.dumps({"global": description, "captures": captures}))
    Path(fields.get("dataset", "r.sigmf-data")).write_bytes(bytes(samples))


def samples_in(name):
    with value_files.opened(name, are_samples=True) as values:
        return np.concatenate(list(values.samples(values.layout.sample_rate)))


def arrives(cli, *arguments):
    report = cli.json(*RX, *arguments)
    assert Path("out.bin").read_bytes() == DATA and report["failed_frames"] == 0
    return report


@pytest.mark.parametrize("rate, aside", [(2.048e6, 0), (2.4e6, -400e3), (0.6e6, 0), (20e6, 5e6)])
def test_the_metadatas_rate_and_frequency_are_followed(cli, sent, rate, aside):
    samples = over_the_air(sent, 12, aside / 1e6 + 0.004, rate / 1e6, dc=3)
    write(samples, [{"sample_start": 0, "frequency": 433e6 - aside}], sample_rate=rate)
    report = arrives(cli, "r", "--frequency", 433e6)
    assert report["frequency_offset_hz"] == pytest.approx(4000, abs=100)


def test_a_capture_that_was_retuned_is_followed(cli, sent):
    samples = sent * np.exp(-0.4j * np.pi * np.arange(len(sent)) * (np.arange(len(sent)) >= 50000))
    captures = [{"sample_start": i, "frequency": f} for i, f in ((0, 433e6), (50000, 433.2e6))]
    write(samples.astype(np.complex64), captures, sample_rate=1e6)
    arrives(cli, "r")


def test_the_advice_on_a_signal_beyond_the_search_receives_it(cli, sent):
    write(over_the_air(sent, 12, 0.3), [{"frequency": 433e6}], sample_rate=1e6)
    arrives(cli, "r", *cli(*RX, "r", status=1).err.partition("; try ")[2].split())
    assert "swapped" in cli(*RX, "r", "--frequency", 432.7e6, status=1).err


def pack(name, stem="sent"):
    if name.endswith(".zip"):
        archive = zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED)
        add = archive.write
    else:
        archive = tarfile.open(name, "w:gz" if name.endswith(".gz") else "w")  # noqa: SIM115
        add = archive.add
    with archive:
        for kind in ("data", "meta"):
            add(f"{stem}.sigmf-{kind}", f"a/a.sigmf-{kind}")


@pytest.mark.parametrize("name", ["r.sigmf", "r.sigmf.gz", "r.sigmf.zip"])
def test_an_archive_is_read_by_its_name_or_its_stem(cli, sent, name):
    pack(name)
    arrives(cli, name)
    arrives(cli, "r")
    pack("r.sigmf.xz")
    assert "name one" in cli.refusal(*RX, "r")
    Path(name).write_bytes(Path(name).read_bytes()[:9000])
    assert "damaged" in cli.refusal(*RX, name)


@pytest.mark.parametrize("name", ["r", "packed.sigmf.zip"])
def test_trailing_bytes_are_not_taken_for_samples(cli, sent, name):
    write(b"abc" + bytes(sent) + 21 * b"\x7e", [{"header_bytes": 3}], trailing_bytes=21)
    pack("packed.sigmf.zip", "r")
    assert np.array_equal(samples_in(name), sent)
    write(b"", trailing_bytes=1)
    assert "trailing_bytes is 1" in cli.refusal(*RX, "r")


def test_a_dataset_of_another_name_is_read_past_its_headers(cli, sent):
    captures = [{"sample_start": 0, "header_bytes": 3}, {"sample_start": 50000, "header_bytes": 45}]
    write(b"abc" + bytes(sent[:50000]) + 45 * b"x" + bytes(sent[50000:]), captures, dataset="d.bin")
    arrives(cli, "r")


@pytest.mark.parametrize(
    "datatype, kind, scale, middle",
    [
        ("cf32", "<f4", 1, 0),
        ("cu8", "u1", 127, 127.5),
        ("ci8", "i1", 127, 0),
        ("ci16", "<i2", 2047, 0),
    ],
)
def test_raw_samples_are_read_by_their_extension_or_an_option(
    cli, sent, datatype, kind, scale, middle
):
    values = over_the_air(sent, 12, 0.02, 2.048).view(np.float32) * scale + middle
    for name in (f"capture.{datatype}", "capture.bin"):
        (values if scale == 1 else np.rint(values)).astype(kind).tofile(name)
    arrives(cli, f"capture.{datatype}", "--capture-rate", 2.048e6)
    assert "--datatype" in cli.refusal(*RX, "capture.bin")
    arrives(cli, "capture.bin", "--datatype", datatype, "--capture-rate", 2.048e6)


@pytest.mark.parametrize("kind, scale, middle", [("f4", 1, 0), ("i2", 9000, 0), ("u1", 99, 128)])
def test_a_wav_file_gives_its_own_type_and_rate(cli, sent, kind, scale, middle):
    values = over_the_air(sent, 12, 0.02, 2.048).view(np.float32) * scale + middle
    wavfile.write("pass.wav", 2_048_000, values.astype(kind).reshape(-1, 2))
    arrives(cli, "pass.wav")
    whole = Path("pass.wav").read_bytes()
    for length in 3, 20, 30:
        Path("pass.wav").write_bytes(whole[:length])
        assert "pass.wav" in cli.refusal(*RX, "pass.wav")
    wavfile.write("pass.wav", 48000, values[:999].astype(kind).reshape(-1, 3))
    assert "3 channels" in cli.refusal(*RX, "pass.wav")


@pytest.mark.parametrize(
    "form, kind, endian",
    [
        ("RF64", "PCM_16", "FILE"),
        ("WAV", "PCM_24", "FILE"),
        ("WAV", "PCM_16", "BIG"),
        ("WAVEX", "FLOAT", "FILE"),
        ("W64", "PCM_32", "FILE"),
        ("FLAC", "PCM_16", "FILE"),
    ],
)
def test_every_form_of_sound_file_gives_its_samples(sent, form, kind, endian):
    soundfile.write("r.any", sent.view("f4").reshape(-1, 2), 48000, kind, endian, form)
    np.testing.assert_allclose(samples_in("r.any"), sent, atol=1e-4)


def wav_header(size, rate=1_000_000):
    form = struct.pack("<IHHIIHH", 16, 1, 2, rate, 4 * rate, 4, 16)
    sizes = [struct.pack("<I", x % 2**32) for x in (size + 36, size)]
    return b"RIFF" + sizes[0] + b"WAVEfmt " + form + b"data" + sizes[1]


def shorts(samples):
    return np.rint(samples.view("f4") * 2**15).astype("<i2").tobytes()


@pytest.mark.parametrize("size", [0, 4000, 2**32 - 1, None])
def test_a_wav_file_is_read_to_its_real_end_and_no_further(cli, sent, size):
    tags = b"LIST\x05\0\0\0INFOx\0" if size is None else b"\1"
    Path("r.wav").write_bytes(
        wav_header(4 * len(sent) if size is None else size) + shorts(sent) + tags
    )
    np.testing.assert_allclose(samples_in("r.wav"), sent, atol=1e-4)
    subprocess.run(command(*RX, "-"), input=Path("r.wav").read_bytes(), check=True)
    assert Path("out.bin").read_bytes() == DATA


def test_a_wav_file_of_5_gib_is_read_to_its_last_sample_a_piece_at_a_time(sent):
    size = 5 * 2**30
    with Path("r.wav").open("wb") as file:
        file.write(wav_header(size))
        file.seek(size - 4 * len(sent), os.SEEK_CUR)
        file.write(shorts(sent))
    count = 0
    with value_files.opened("r.wav", are_samples=True) as values:
        for piece in values.samples(None):
            count += len(piece)
            assert len(piece) <= 1 << 16
    assert count == size // 4 and np.allclose(piece[-100:], sent[-100:], atol=1e-4)


@pytest.mark.parametrize("name", ["r.wav", "r.raw", "r"])
def test_real_samples_carry_a_signal_on_an_audio_carrier(cli, sent, name):
    audio = over_the_air(sent, 20, 0.5, 2).real.copy()
    soundfile.write("r.wav", audio, 2_000_000, "FLOAT")
    audio.tofile("r.raw")
    flags = ["--datatype", "f32", "--capture-rate", 2e6] * (name == "r.raw")
    if name == "r":
        write(audio, datatype="rf32_le", sample_rate=2e6)
    assert "--capture-frequency" in cli.refusal(*RX, name, *flags, "--frequency", 5e5)
    arrives(cli, name, *flags, "--frequency", 5e5, "--capture-frequency", 0)


@pytest.mark.parametrize("is_detached", [False, True])
def test_a_file_meta_sinks_headers_are_followed(cli, sent, is_detached):
    extra = pmt.to_pmt({"rx_freq": 433e6})
    sink = blocks.file_meta_sink(
        8, "r.bin", 1e6, 1, blocks.GR_FILE_FLOAT, True, 30000, extra, is_detached
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(sent), sink)
    graph.run()
    sink.close()
    assert np.array_equal(samples_in("r.bin"), sent)
    assert arrives(cli, "r.bin")["frequency"] == 433e6
    assert "states its own type" in cli.refusal(*RX, "r.bin", "--datatype", "ci16")


def test_a_rate_is_neither_guessed_nor_ignored(cli, sent):
    ccsds = "--signal", "ccsds", "--code", "ar4ja-2048-1024", "--symbol-rate", 9600
    sent.tofile("r.cf32")
    assert "--capture-rate" in cli.refusal(*RX, "r.cf32", *ccsds)
    write(sent, sample_rate=2e6)
    assert "leave out --sample-rate" in cli.refusal(*RX, "r", *ccsds, "--sample-rate", 48000)
    assert "--sample-rate" in cli(*RX, "r", status=1).err
    assert arrives(cli, "r", "--sample-rate", 2e6)["symbol_rate"] == 5e5


def test_metadata_have_a_limit(cli, sent):
    Path("r.sigmf-meta").write_bytes(b" " * (17 << 20))
    assert "16 MiB" in cli.refusal(*RX, "r")


@pytest.mark.parametrize(
    "fields, message",
    [
        ({"sample_rate": "fast"}, "sample_rate cannot be"),
        ({"dataset": "../d"}, "beside it"),
        ({"captures": [{"header_bytes": -1}]}, "header_bytes cannot be"),
        ({"captures": [{"frequency": 1e8}], "sample_rate": 1e6}, "cannot hold a signal"),
    ],
)
def test_metadata_that_cannot_be_followed_is_refused(cli, sent, fields, message):
    write(b"", **fields)
    assert message in cli.refusal(*RX, "r", "--frequency", 433e6)


@pytest.mark.parametrize(
    "change, arguments, message",
    [
        (lambda x: x[:0], [], "no samples"),
        (lambda x: over_the_air(x, -30, dc=50), [], "no signal stood out"),
        (lambda x: over_the_air(x, 10, 0.3), [], "beyond the search"),
        (lambda x: over_the_air(x, 10, 0, 1.3), [], "but no sync word"),
        (lambda x: over_the_air(x, 10), ["--code", "regular-816-4-6"], "sync words were found"),
        (lambda x: (30 * over_the_air(x, -10).view("f4")).clip(-1, 1), [], "clipped"),
    ],
)
def test_when_nothing_is_decoded_it_says_what_was_seen(cli, sent, change, arguments, message):
    write(change(sent), sample_rate=1e6)
    said = cli(*RX, "r", *arguments, status=1).err
    assert message in said and ("clipped" in said) == (message == "clipped")
    if "beyond" in message:
        assert float(said.partition("at about ")[2].split()[0]) == pytest.approx(300e3, abs=20e3)
