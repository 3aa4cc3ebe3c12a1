"""What a build costs: beside `cc -O2`, and as the source grows."""
from pathlib import Path
from typing import Sequence

from measure import Bench
from report import Cell, mean, print_table
from speed import LANGUAGES

SIZES = (2_000, 20_000)

# Ten lines that use the variable `total`. K differs from one copy to the next.
STANZAS = {
    "add": """itemsK = [total % 7, K, 3];
for (iK = 0; iK < total % 5 + 2; ++iK) {
    if (iK % 3 == K % 3) itemsK.add(iK * K);
    else total = (total * 31 + iK) % 1000003;
}
foreach (itemK in itemsK)
    total += itemK switch { 0 => 1, > 100 => 2, _ => itemK };
labelK = 'step ' + total;
if (labelK.length > 11) println(labelK);
total = (total + itemsK.size) % 1000003;
""",
    "jsr": """var itemsK = [total % 7, K, 3]
for var i = 0; i < total % 5 + 2; i += 1
    if i % 3 == K % 3 itemsK.add(i * K) else total = (total * 31 + i) % 1000003 end
end
for var item in itemsK
    total += 1 if item == 0 else 2 if item > 100 else item
end
var labelK = "step " + ##total
if #labelK > 11 print(labelK) end
total = (total + #itemsK) % 1000003
""",
}
OPENINGS = {"add": "total = (int) readln();\n", "jsr": "import io\nvar total = Number(io.stdin.readLine().strip())\n"}
ENDINGS = {"add": "println(total);\n", "jsr": "print(total)\n"}
FUNCTIONS = {
    "add": "function stepK(total) {\nBODYreturn total; }\ntotal = stepK(total);\n",
    "jsr": "fun stepK(total)\nBODYreturn total end\ntotal = stepK(total)\n",
}


def long_program(extension: str, lines: int, as_functions: bool) -> str:
    unit = FUNCTIONS[extension].replace("BODY", STANZAS[extension]) if as_functions else STANZAS[extension]
    copies = (unit.replace("K", str(number)) for number in range(1, lines // unit.count("\n") + 1))
    return OPENINGS[extension] + "".join(copies) + ENDINGS[extension]


def print_build_times(bench: Bench, folders: Sequence[Path], extensions: Sequence[str]) -> None:
    rows: list[list[Cell]] = []
    ratios: dict[str, list[float | None]] = {key: [] for key in extensions}
    for folder in folders:
        sources = {key: folder / f"{folder.name}.{key}" for key in ["c", *extensions]}
        costs = bench.compare({key: bench.build_command(path) for key, path in sources.items() if path.exists()})
        for key in extensions:
            ratios[key].append(costs[key].seconds / costs["c"].seconds if key in costs else None)
        rows.append([folder.name, *(ratios[key][-1] for key in extensions), f"{costs['c'].seconds * 1e3:.0f}"])
    rows.append(["**geometric mean**", *(mean(ratios[key]) for key in extensions), None])
    headings = ["benchmark", *(LANGUAGES[key] for key in extensions), "cc -O2, ms"]
    print_table("`braid build` as a multiple of the time of `cc -O2` on the C twin", headings, rows)


def print_scaling(bench: Bench, extensions: Sequence[str]) -> None:
    rows: list[list[Cell]] = []
    for key in (key for key in extensions if key in STANZAS):
        for shape, as_functions in (("many functions", True), ("one top level", False)):
            sources = [bench.write(f"long{size}.{key}", long_program(key, size, as_functions)) for size in SIZES]
            small, large = bench.compare({source.name: bench.build_command(source) for source in sources}).values()
            times = [small.seconds, large.seconds, f"{large.seconds / small.seconds:.1f}"]
            memory = [f"{small.megabytes:.0f}", f"{large.megabytes:.0f}", f"{large.megabytes / small.megabytes:.1f}"]
            rows.append([f"{LANGUAGES[key]}, {shape}", *times, *memory])
    headings = [heading for unit in ("s", "MB") for heading in (*(f"{size:,} lines, {unit}" for size in SIZES), "growth")]
    print_table("Building ten times the source", ["program", *headings], rows)
