# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import json

import pytest
from gnuradio.dwbf.cli import main

# CMake leaves out the tests that need it, if it is missing.
with contextlib.suppress(ImportError):
    import hypothesis

    hypothesis.settings.register_profile(
        "seeded",
        derandomize=True,
        database=None,
        deadline=None,
        max_examples=60,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    hypothesis.settings.load_profile("seeded")


class CommandLine:
    """Runs `dwbf` within this process."""

    def __init__(self, capsys):
        self.capsys = capsys

    def __call__(self, *arguments, status=0):
        returned = main([str(argument) for argument in arguments])
        output = self.capsys.readouterr()
        assert returned == status, output.err
        return output

    def json(self, *arguments, status=0):
        return json.loads(self(*arguments, "--json", status=status).out)

    def refusal(self, *arguments):
        message = self(*arguments, status=2).err
        assert message.count("\n") == 1, message
        return message


@pytest.fixture
def cli(capsys):
    return CommandLine(capsys)
