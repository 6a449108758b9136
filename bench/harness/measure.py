"""Measures one run of a command, through support/measure.c."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .tools import BENCH, Command, command_failure, run_quietly


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float

    @staticmethod
    def best(samples: list["Cost"]) -> "Cost":
        """Other work on the machine only ever adds, so the least of each is the steadiest figure."""
        return Cost(min(sample.seconds for sample in samples), min(sample.mebibytes for sample in samples))


class Meter:
    def __init__(self, gcc: Path, scratch: Path) -> None:
        self.scratch = scratch
        self.launcher = scratch / "measure"
        run_quietly([gcc, "-O2", BENCH / "support" / "measure.c", "-o", self.launcher], scratch)

    def run(self, command: Command, standard_input: Path = Path(os.devnull)) -> tuple[Cost, bytes]:
        """Returns the cost and the output, which goes to a file so that no reader slows the command."""
        report, output = self.scratch / "report", self.scratch / "output"
        with standard_input.open("rb") as source, output.open("wb") as sink:
            result = subprocess.run(
                [self.launcher, report, *command],
                cwd=self.scratch,
                stdin=source,
                stdout=sink,
                stderr=subprocess.PIPE,
                check=False,
            )
        if result.returncode != 0:
            raise command_failure(command, result.returncode, result.stderr)
        seconds, kibibytes = report.read_text().split()
        return Cost(float(seconds), int(kibibytes) / 1024), output.read_bytes()
