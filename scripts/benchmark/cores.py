"""The gain from a second core, measured, and from many, projected."""

from pathlib import Path

from . import inputs, replay
from .measure import Bench, Failure, Word, files_of, print_table

MOST_SERIAL, LEAST_GAIN = 0.015, 1.85
MANY = 16, 64
SECTIONS = 40


def _traced_program(bench: Bench) -> Path:
    program = bench.program.parent / "tests" / "cabgen-traced"
    if (bench.program.parent / "Makefile").is_file():
        bench.run("make", "--silent", "-C", bench.program.parent, "tests/cabgen-traced")
    if not program.is_file():
        raise Failure(f"{program} is not there; give a --program that lies in its build directory")
    return program


def _many_sections(source: Path) -> str:
    names = [path.relative_to(source).as_posix() for path in files_of(source)]
    parts = (names[len(names) * part // SECTIONS:len(names) * (part + 1) // SECTIONS] for part in range(SECTIONS))
    return "".join(f"[Media]\nFiles = {', '.join(part)}\n" for part in parts if part)


def _row(bench: Bench, program: Path, source: Path, *options: Word) -> list[str]:
    traces, digests = {}, None
    for threads in 1, 2, *MANY:
        bench.remove_output()
        bench.run("env", "CABGEN_TRACE=trace", program, "-q", "-j", str(threads), *options, source)
        traces[threads] = replay.read_trace(bench.dir / "trace")
        if (digests := digests or bench.output_digests()) != bench.output_digests():
            raise Failure(f"the output from {source} depends on the number of threads")
    bench.check(source)
    one, two = bench.in_turns(*((bench.program, "-q", "-j", threads, *options, source) for threads in "12"))
    gain = one / two
    serial = replay.serial_seconds(traces[2]) / replay.total_seconds(traces[2])
    alone = replay.total_seconds(traces[1])
    return [f"{one:.2f}", bench.judged(f"{gain:.2f}", gain >= LEAST_GAIN),
            bench.judged(f"{serial:.2%}", serial <= MOST_SERIAL),
            *(f"{alone / replay.projected_seconds(traces[threads], threads):.0f}" for threads in MANY)]


def cores(bench: Bench) -> None:
    program, count = _traced_program(bench), bench.scaled(10_000)
    rows = [[name, *_row(bench, program, source, *bench.layout(layout))] for name, source, layout in [
        ("the corpus", bench.corpus, ""),
        (f"in {SECTIONS} sections", bench.corpus, _many_sections(bench.corpus)),
        ("in cabinets of 1.44 MB", bench.corpus, "[Media]\nMaxCabinetSize = floppy\n"),
        ("half of it as one file", inputs.one_file(bench.dir / "huge", bench.corpus), ""),
        (f"{count:,} files of 500 bytes", inputs.small_files(bench.dir / "small", count, is_flat=False), ""),
    ]]
    print_table("Cores", ["Input", "One thread, seconds", "Gain at 2, measured", "Serial, measured",
                          *(f"Gain at {threads}, projected" for threads in MANY)], rows)
