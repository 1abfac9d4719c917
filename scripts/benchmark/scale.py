"""How time, memory and open files grow with the input."""

import os
import shutil

from . import inputs
from .measure import MB, Bench, Run, Word, files_of, print_table, sizes_of

MANY_FILES = "[Package]\nComponents = directory\n[Media]\n"
MOST_GROWTH, MOST_MIB = 13, 200
MOST_MIB_EMBEDDING = 100
# What counts as the same memory: the size of each block and the place of each chunk are kept.
SAME_MEMORY = 1.25


def _runs_on_small_files(bench: Bench, count: int, is_flat: bool) -> dict[str, Run]:
    source = inputs.small_files(bench.dir / "source", count, is_flat)
    edited, layout = files_of(source)[count // 2], bench.layout(MANY_FILES)

    def edit() -> None:
        edited.write_bytes(edited.read_bytes() + b"more")

    inputs.settle()
    runs = {"pack": bench.pack(source, *layout),
            "rebuild": bench.best(bench.program, "-q", *layout, source, before=edit),
            "verify": bench.best(bench.program, "verify", "out")}
    bench.check(source)
    bench.run(bench.program, "--msi", inputs.empty_package(bench), "--new", "add", "-o", "filled", *layout, source)
    edit()
    runs["`--msi`"] = bench.pack(source, "--msi", "filled/product.msi", *layout)
    bench.run(bench.program, "verify", "out/product.msi", "--source", source)
    shutil.rmtree(source)
    shutil.rmtree(bench.dir / "filled")
    return runs


def many_files(bench: Bench) -> None:
    count, rows = bench.scaled(10_000), []
    for shape, is_flat in ("100 a directory", False), ("one directory, one prefix", True):
        few, many = (_runs_on_small_files(bench, each, is_flat) for each in (count, 10 * count))
        for name, run in many.items():
            growth = run.seconds / few[name].seconds
            targets = (bench.target(f"growth ≤ {MOST_GROWTH}", growth <= MOST_GROWTH),
                       bench.target(f"< {MOST_MIB} MiB", run.mib < MOST_MIB))
            rows.append([shape, name, f"{few[name].seconds:.2f}", f"{run.seconds:.2f}", f"{growth:.1f}",
                         f"{run.mib:.0f}", "; ".join(targets)])
    print_table("Many small files", ["Tree", "Run", f"{count:,}, seconds", f"{10 * count:,}, seconds", "Growth",
                                     "Peak MiB", "Targets"], rows)


def memory(bench: Bench) -> None:
    def pack_and_verify(source: Word, package: str, *options: Word) -> Run:
        bench.remove_output()
        os.sync()
        run = bench.run(bench.program, "-q", *options, source)
        bench.run(bench.program, "verify", package, "--source", source)
        return run

    def row(name: str, size: int, run: Run, target: str) -> list[str]:
        return [name, f"{size / MB:,.0f}", f"{run.seconds:.1f}", f"{run.mib:.0f}", target]

    sample = inputs.sample(bench.dir / "sample", bench.corpus)
    size = sum(sizes_of(sample))
    once = pack_and_verify(sample, "out")
    larger = pack_and_verify(inputs.stretched(bench.dir / "larger", sample, 10), "out")
    shutil.rmtree(bench.dir / "larger")
    tenfold = pack_and_verify(inputs.copies(bench.dir / "tenfold", sample, 10), "out")
    source = inputs.copies(bench.dir / "source", inputs.random_files(bench.dir / "one", 1, bench.scaled(100 * MB)), 15)
    embedding = pack_and_verify(source, "out/product.msi", "--msi", inputs.empty_package(bench), "--new", "add",
                                *bench.layout("[Media]\nCabinet = #data.cab\n"))
    print_table("Memory", ["Input", "MB", "Seconds", "Peak MiB", "Target"], [
        row("the sample", size, once, ""),
        row("each of its files ten times as large", 10 * size, larger,
            bench.target(f"≤ {SAME_MEMORY} times the above", larger.mib <= SAME_MEMORY * once.mib)),
        row("ten times as many files", 10 * size, tenfold, ""),
        row("random data, embedded in an .msi", sum(sizes_of(source)), embedding,
            bench.target(f"< {MOST_MIB_EMBEDDING} MiB", embedding.mib < MOST_MIB_EMBEDDING))])


def descriptors(bench: Bench) -> None:
    source = inputs.random_files(bench.dir / "source", 300, 50_000)
    layout = bench.layout("[Media]\nMaxCabinetSize = 40000\n")
    limited = "prlimit", "--nofile=64", bench.program
    runs = {"pack": bench.run(*limited, "-j", "16", *layout, source)}
    (source / "added").write_bytes(b"moves every cut" * 500)
    runs["rebuild"] = bench.run(*limited, "-j", "16", *layout, source)
    runs["verify"] = bench.run(*limited, "verify", "out", "--source", source)
    runs["extract"] = bench.run(*limited, "extract", "out", "extracted")
    bench.check(source)
    bench.check(bench.dir / "extracted")
    print_table("Open files", ["Run", "Cabinets", "Seconds"],
                [[name, str(len(list(bench.out.glob("*.cab")))), f"{run.seconds:.2f}"] for name, run in runs.items()])
