"""Measures Braid on samples/benchmarks beside C, LuaJIT and Node, and prints Markdown tables."""
import argparse
import tempfile
from pathlib import Path

import compiling
import footprint
import speed
from measure import Bench

ROOT = Path(__file__).resolve().parents[2]
PARTS = ("time", "memory", "hello", "garbage", "build", "scaling")


def parse_arguments(names: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the benchmarks to run (default: all)")
    parser.add_argument("--braid", type=Path, default=ROOT / "target/release/braid", help="the compiler")
    parser.add_argument("--part", action="append", choices=PARTS, help="what to measure; repeatable (default: all)")
    parser.add_argument("--lang", action="append", choices=list(speed.LANGUAGES), help="repeatable (default: all)")
    parser.add_argument("--luajit-only", action="store_true", help="do not run C and Node")
    parser.add_argument("--runs", type=int, default=3, help="keep the best of this many (default: 3)")
    parser.add_argument("--chart", type=Path, metavar="SVG", help="also draw the times in this file")
    args = parser.parse_args()
    if unknown := set(args.names) - set(names):
        parser.error(f"no benchmark is named {min(unknown)}; there are {', '.join(names)}")
    if args.runs < 1:
        parser.error("--runs must be at least 1")
    if not args.braid.is_file():
        parser.error(f"{args.braid} does not exist; run `make`")
    return args


def main() -> None:
    folders = sorted(path.parent for path in ROOT.glob("samples/benchmarks/*/full.in"))
    args = parse_arguments([folder.name for folder in folders])
    folders = [folder for folder in folders if not args.names or folder.name in args.names]
    parts, languages = args.part or PARTS, args.lang or list(speed.LANGUAGES)
    # The headline figures come from the programs that have a twin in every peer's language.
    suite = [folder for folder in folders if (folder / f"{folder.name}.c").exists()]
    others = [folder for folder in folders if folder not in suite]

    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.braid.resolve(), Path(scratch), args.runs)
        if "time" in parts or "memory" in parts or args.chart:
            peers = ["lua"] if args.luajit_only or "time" not in parts else list(speed.PEERS)
            results = speed.measure(bench, suite + others, [*languages, *peers])
            for title, group in (("The suite", suite), ("Other styles", others)):
                if group and "time" in parts:
                    speed.print_times(title, {folder.name: results[folder.name] for folder in group})
            if "memory" in parts:
                speed.print_memory(results)
            if args.chart:
                args.chart.write_text(speed.draw(results))
        if "hello" in parts:
            footprint.print_hello(bench, args.lang or [*languages, "ttr", "expr"])
        if "garbage" in parts:
            footprint.print_garbage(bench)
        if "build" in parts and suite:
            compiling.print_build_times(bench, suite, languages)
        if "scaling" in parts:
            compiling.print_scaling(bench, languages)


main()
