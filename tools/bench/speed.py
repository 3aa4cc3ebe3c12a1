"""The time and peak memory of compiled programs, beside C, LuaJIT and Node."""
import sys
from pathlib import Path
from typing import Sequence

from measure import Bench, Command, Cost
from report import Cell, chart, mean, print_table

LANGUAGES = {"add": "AddyScript", "jsr": "J*", "buzz": "Buzz"}
PEERS = {"c": "C", "lua": "LuaJIT", "js": "Node"}
INTERPRETERS = {"lua": "luajit", "js": "node"}

# For each benchmark, the cost of its program with each extension.
Results = dict[str, dict[str, Cost]]


def measure(bench: Bench, folders: Sequence[Path], extensions: Sequence[str]) -> Results:
    results = {}
    for folder in folders:
        print(f"bench: running {folder.name}", file=sys.stderr)
        commands: dict[str, Command] = {}
        for extension in extensions:
            source = folder / f"{folder.name}.{extension}"
            if source.exists():
                interpreter = INTERPRETERS.get(extension)
                commands[extension] = [interpreter, source] if interpreter else [bench.build(source)]
        stdin, wanted = (folder / "full.in").read_bytes(), (folder / "full.out").read_bytes()
        results[folder.name] = bench.compare(commands, stdin, wanted)
    return results


def ratio(costs: dict[str, Cost], subject: str, peer: str) -> float | None:
    return costs[subject].seconds / costs[peer].seconds if subject in costs and peer in costs else None


def present(results: Results, extensions: dict[str, str]) -> dict[str, str]:
    return {key: name for key, name in extensions.items() if any(key in costs for costs in results.values())}


def print_times(title: str, results: Results) -> None:
    languages, peers = present(results, LANGUAGES), present(results, PEERS)
    columns = {key: name for key, name in (languages | peers).items() if key != "lua"}
    rows: list[list[Cell]] = [
        [name, *(ratio(costs, key, "lua") for key in columns), f"{costs['lua'].seconds:.3f}"]
        for name, costs in results.items()
    ]
    for peer in sorted(peers, key=lambda peer: peer != "lua"):
        means = [mean(ratio(costs, key, peer) for costs in results.values()) for key in columns]
        rows.append([f"**geometric mean, against {peers[peer]}**", *means, None])
    print_table(f"{title}: time as a multiple of LuaJIT's", ["benchmark", *columns.values(), "LuaJIT, s"], rows)


def print_memory(results: Results) -> None:
    languages = present(results, LANGUAGES)
    rows: list[list[Cell]] = []
    for name, costs in results.items():
        peer = costs["lua"].megabytes
        cells = [
            f"{costs[key].megabytes:.1f} ({costs[key].megabytes / peer:.2f})" if key in costs else None
            for key in languages
        ]
        rows.append([name, *cells, f"{peer:.1f}", f"{1.5 * peer + 4:.1f}"])
    headings = ["benchmark", *languages.values(), "LuaJIT", "1.5 × LuaJIT + 4"]
    print_table("Peak memory in MB, and as a multiple of LuaJIT's", headings, rows)


def draw(results: Results) -> str:
    series = present(results, {"add": "Braid, AddyScript", "jsr": "Braid, J*", "buzz": "Braid, Buzz", "c": "C"})
    groups = {
        name: {label: found for key, label in series.items() if (found := ratio(costs, key, "lua"))}
        for name, costs in results.items()
    }
    return chart("Time as a multiple of LuaJIT's (shorter is faster)", groups)
