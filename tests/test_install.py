# SPDX-License-Identifier: GPL-3.0-or-later
"""An installation under a prefix, used from another folder without the build tree."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import gr
from support import ROOT

CLEAN = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "GRC_BLOCKS_PATH")}


def run(folder, *arguments, **environment):
    done = subprocess.run(
        list(map(str, arguments)),
        capture_output=True,
        text=True,
        cwd=folder,
        env=CLEAN | environment,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def prefix(tmp_path):
    if "DWBF_BUILD_DIR" not in os.environ:
        pytest.skip("ctest names the build tree")
    run(
        tmp_path,
        "cmake",
        "--install",
        os.environ["DWBF_BUILD_DIR"],
        "--prefix",
        tmp_path / "a prefix",
    )
    return tmp_path / "a prefix"


def test_the_command_line_and_an_example_run_with_the_setup_that_it_advises(prefix, tmp_path):
    dwbf = prefix / "bin" / "dwbf"
    assert (
        json.loads(run(tmp_path, dwbf, "sim", "--ebn0", 3, "--frames", 100, "--json"))["runs"][0][
            "points"
        ][0]["frames"]
        == 100
    )
    run(tmp_path, dwbf, "sim", "--code", "nr-600-300", "--ebn0", 3, "--frames", 10)
    run(tmp_path, dwbf, "link", "--input", dwbf, "--output", "copy")
    assert (tmp_path / "copy").read_bytes() == dwbf.read_bytes()

    advised = json.loads(run(tmp_path, dwbf, "info", "--setup", "--json"))["environment"] | {
        "HOME": str(tmp_path)
    }
    example = prefix / "share" / "gnuradio" / "examples" / "dwbf" / "awgn_errors.grc"
    run(tmp_path, sys.executable, shutil.which("grcc"), "-o", ".", example, **advised)
    assert "in 20 frames" in run(
        tmp_path, sys.executable, "awgn_errors.py", "--frames", 20, **advised
    )
    assert not any(
        path.is_symlink() and prefix not in path.resolve().parents for path in prefix.rglob("*")
    )


def test_no_path_is_advised_for_blocks_under_gnuradios_own_prefix(prefix, tmp_path):
    command = prefix / "bin" / "dwbf", "info", "--setup"
    assert "GRC_BLOCKS_PATH" in run(tmp_path, *command, GR_PREFIX=str(tmp_path))
    # That prefix has no settings, so global_blocks_path is unset, as it is in 3.10.12.
    assert "GRC_BLOCKS_PATH" not in run(tmp_path, *command, GR_PREFIX=str(prefix))


def test_the_build_tree_comes_before_a_copy_beside_gnuradio(tmp_path):
    (tmp_path / "gnuradio" / "dwbf").mkdir(parents=True)
    shutil.copy(Path(gr.__file__).parents[1] / "__init__.py", tmp_path / "gnuradio")
    (tmp_path / "gnuradio" / "dwbf" / "__init__.py").write_text("raise ImportError('the old copy')")
    path = os.pathsep.join([os.environ["PYTHONPATH"], str(tmp_path)])
    run(ROOT, sys.executable, "-c", "from gnuradio import dwbf", PYTHONPATH=path)


def test_a_cpp_flowgraph_builds_against_the_installed_package(prefix, tmp_path):
    run(
        tmp_path,
        "cmake",
        "-S",
        ROOT / "tests" / "data" / "consumer",
        "-B",
        "build",
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    run(tmp_path, "cmake", "--build", "build")
    text = run(tmp_path, "build/consumer", ROOT / "tests" / "data" / "codes" / "padded.alist")
    assert text.count("right") == 3 and "wrong" not in text


def test_the_default_prefix_is_usr_local_or_the_conda_environment(tmp_path):
    conda = CLEAN.get("CONDA_PREFIX")
    expected = conda if conda and Path(conda, "bin/gnuradio-config-info").exists() else "/usr/local"
    cache = run(tmp_path, "cmake", "-L", "-S", ROOT, "-B", "build", "-DDWBF_TESTS=OFF")
    assert f"CMAKE_INSTALL_PREFIX:PATH={expected}" in cache.splitlines()


def test_packages_that_are_too_old_get_one_message_that_points_to_conda(tmp_path):
    for package, version in ("hwy", "0.16.0"), ("Gnuradio", "3.10.1.1"):  # Ubuntu 22.04's
        (tmp_path / f"{package}Config.cmake").write_text("")
        (tmp_path / f"{package}ConfigVersion.cmake").write_text(
            f"set(PACKAGE_VERSION {version})\nset(PACKAGE_VERSION_COMPATIBLE TRUE)"
        )
    found = f"-Dhwy_DIR={tmp_path}", f"-DGnuradio_DIR={tmp_path}"
    done = subprocess.run(
        ["cmake", "-S", ROOT, "-B", tmp_path / "build", *found], capture_output=True, text=True
    )
    message = " ".join(done.stderr.split())
    assert done.returncode and message.count("CMake Error") == 1
    assert "has Highway 0.16.0 and GNU Radio 3.10.1.1" in message and "conda" in message


def test_the_build_trees_target_uninstalls_too(prefix, tmp_path):
    assert list(prefix.rglob("MANIFEST.yml"))
    run(tmp_path, "cmake", "--build", os.environ["DWBF_BUILD_DIR"], "--target", "uninstall")
    assert not [path for path in prefix.rglob("*") if not path.is_dir()]


def test_uninstalling_removes_its_files_and_no_others(prefix, tmp_path):
    run(tmp_path, prefix / "bin" / "dwbf", "info", "eg-15-7")
    other = prefix / "share" / "gnuradio" / "examples" / "dwbf" / "mine.grc"
    other.write_text("kept")
    run(tmp_path, prefix / "bin" / "dwbf-uninstall")
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == [other]
    assert not list(prefix.glob("lib/**/dwbf"))
