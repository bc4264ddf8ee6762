# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's recordings, and what rx says when it decodes nothing."""

import json
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio.dwbf.link import recordings
from scipy.io import wavfile
from support import over_the_air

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


@pytest.mark.parametrize("frequency", [0, -5, 868e6])
def test_a_signal_at_the_centre_is_found_whatever_frequency_is_noted(cli, sent, frequency):
    write(sent, [{"frequency": frequency}], sample_rate=1e6)
    arrives(cli, "r", "--frequency", 915e6)


def test_the_advice_on_a_signal_beyond_the_search_receives_it(cli, sent):
    write(over_the_air(sent, 12, 0.3), [{"frequency": 433e6}], sample_rate=1e6)
    arrives(cli, "r", *cli(*RX, "r", status=1).err.partition("; try ")[2].split())
    assert "swapped" in cli(*RX, "r", "--frequency", 432.7e6, status=1).err


def test_a_recording_at_the_senders_own_rate_needs_no_option(cli, sent):
    write(sent, sample_rate=2e6)
    assert arrives(cli, "r")["symbol_rate"] == 5e5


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
    with recordings.find(name).pieces() as pieces:
        assert np.array_equal(np.concatenate(list(pieces)), sent)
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
    arrives(cli, "capture.bin", "--datatype", datatype, "--sample-rate", 2.048e6)


@pytest.mark.parametrize("kind, scale, middle", [("f4", 1, 0), ("i2", 9000, 0), ("u1", 99, 128)])
def test_a_wav_file_gives_its_own_type_and_rate(cli, sent, kind, scale, middle):
    values = over_the_air(sent, 12, 0.02, 2.048).view(np.float32) * scale + middle
    wavfile.write("pass.wav", 2_048_000, values.astype(kind).reshape(-1, 2))
    arrives(cli, "pass.wav")
    whole = Path("pass.wav").read_bytes()
    for length in 3, 20, 30, 100:
        Path("pass.wav").write_bytes(whole[:length])
        assert "no whole WAV file" in cli.refusal(*RX, "pass.wav")
    wavfile.write("pass.wav", 48000, values.astype(kind))
    assert "two channels" in cli.refusal(*RX, "pass.wav")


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
