"""What a trivial program costs: its size, its start-up, and its memory while it makes only garbage."""
from measure import Bench, Command
from report import Cell, print_table

HELLO = {
    "c": '#include <stdio.h>\nint main(void) { puts("Hello"); }\n',
    "add": "println('Hello');\n",
    "jsr": 'print("Hello")\n',
    "buzz": 'import "buzz:std";\nfun main() > void { std\\print("Hello"); }\n',
    "ttr": "print('Hello')\n",
    "expr": "print('Hello');\n",
}

# The last few pairs stay reachable, so that the optimiser cannot drop the allocations.
GARBAGE = """
n = (int) readln();
recent = [null] * 16;
for (i = 0; i < n; ++i)
{
    pair = new { label = 'item ' + i, other = null };
    pair.other = new { items = [i, i + 1], other = pair };
    recent[i % 16] = pair;
}
println(recent[0].other.other.other.items.size);
"""


def print_hello(bench: Bench, extensions: list[str]) -> None:
    sources = {key: bench.write(f"hello.{key}", HELLO[key]) for key in ["c", *extensions]}
    programs = {key: bench.build(source, *["-static"] * (key == "c")) for key, source in sources.items()}
    commands: dict[str, Command] = {key: [program] for key, program in programs.items()}
    costs = bench.compare(commands, wanted=b"Hello\n", repeats=300)
    rows: list[list[Cell]] = [
        [sources[key].name, programs[key].stat().st_size / 1e6, cost.seconds * 1e3, cost.seconds / costs["c"].seconds]
        for key, cost in costs.items()
    ]
    print_table("Hello world, beside static C", ["program", "size, MB", "start to exit, ms", "against C"], rows)


def print_garbage(bench: Bench) -> None:
    command = {"add": [bench.build(bench.write("garbage.add", GARBAGE))]}
    rows: list[list[Cell]] = [
        [f"{rounds:,}", bench.compare(command, b"%d\n" % rounds, b"2\n")["add"].megabytes]
        for rounds in (100_000, 1_000_000, 10_000_000)
    ]
    print_table("A loop that makes only garbage, with cycles", ["rounds", "peak memory, MB"], rows)
