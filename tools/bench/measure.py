"""Building programs, and timing whole processes."""
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


class Bench:
    """The compiler under test, and a scratch folder to build in."""

    def __init__(self, braid: Path, scratch: Path, runs: int) -> None:
        self.braid = braid
        self.scratch = scratch
        self.runs = runs
        self.launcher = self.build(Path(__file__).with_name("launch.c"), "-static")

    def executable(self, source: Path) -> Path:
        return self.scratch / f"{source.stem}_{source.suffix[1:]}"

    def build_command(self, source: Path, *flags: str) -> Command:
        if source.suffix == ".c":
            return ["cc", "-O2", *flags, source, "-o", self.executable(source), "-lm"]
        return [self.braid, "build", *flags, source, "-o", self.executable(source)]

    def build(self, source: Path, *flags: str) -> Path:
        if subprocess.run(self.build_command(source, *flags)).returncode != 0:
            sys.exit(f"bench: {source.name} does not build")
        return self.executable(source)

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def compare(
        self, commands: Mapping[str, Command], stdin: bytes = b"", wanted: bytes = b"", repeats: int = 1
    ) -> dict[str, Cost]:
        """Runs the commands in turn, so that a busy moment hits them alike, and keeps each one's best."""
        rounds = [
            {name: self.run(command, stdin, wanted, repeats) for name, command in commands.items()}
            for _ in range(self.runs)
        ]
        return {
            name: Cost(min(costs[name].seconds for costs in rounds), min(costs[name].megabytes for costs in rounds))
            for name in commands
        }

    def run(self, command: Command, stdin: bytes, wanted: bytes, repeats: int) -> Cost:
        report = self.scratch / "report"
        ran = subprocess.run([self.launcher, report, str(repeats), *command], input=stdin, capture_output=True)
        if ran.returncode != 0 or ran.stdout != wanted * repeats:
            said = (ran.stdout[:400] + ran.stderr[:400]).decode(errors="replace")
            sys.exit(f"bench: wrong result from {' '.join(map(str, command))}\n{said}")
        seconds, kibibytes = report.read_text().split()
        return Cost(float(seconds), int(kibibytes) * 1024 / 1e6)
