"""The command line, the standard streams, and the pages that describe them."""

import os
import pty
import re
import signal
import subprocess
import termios
import time

import harness

FILES = {"a.txt": harness.prose(3000), "doc/b.txt": b"b"}
FAULTY = harness.PROGRAM.parent / "tests" / "cabgen-faulty"


class CommandLine(harness.TestCase):
    def test_help_is_also_asked_for_as_on_windows(self):
        for words in ["/?"], ["verify", "/?"]:
            self.assertEqual(self.cabgen(*words).stdout, self.cabgen("--help").stdout)

    def test_each_mistake_is_status_2_and_says_what_to_do(self):
        self.tree(FILES)
        mistakes = {
            "": "--help",
            "--ouput x src": "did you mean --output?",
            "--comp fast src": "did you mean --compression?",
            "--frobnicate src": "--help",
            "-x src": "unknown option -x",
            "-layout x src": "write --layout",
            "src --layout": "--layout needs a value",
            "--output --clean src": "--output needs a value",
            "--output= src": "--output is empty",
            "--clean=no src": "--clean takes no value",
            "src other": "'other' is one operand too many",
            "pack src": "no command word",
            "verfy out": "did you mean verify?",
            "help": "write cabgen --help",
            "version": "write cabgen --version",
            "check out": "unknown command 'check'; use verify, list",
            "src out": "the output with --output",
            "media.ini src": "did you mean --layout media.ini?",
            "src p.MSI": "did you mean --msi p.MSI?",
            "init media.ini": "cabgen init > media.ini",
            "init --product p.msi": "give only one",
            "--set Version src": "has no =",
            "--set Colour=blue src": "Colour",
            "-o new.msi src": "--output names a directory",
            "-o C:\\out src": "Windows drive",
            "extract out": "extract PACKAGE DIR",
            "-c tiny src": "lzx-best",
            "--new maybe src": "warn",
            "-j 0 src": "from 1 to",
            "-j many src": "from 1 to",
            "--tables t --msi p.msi src": "only one",
            "--in-place src": "--tables or --msi",
            "--in-place -o x --msi p.msi src": "only one",
            "--source src src": "which is for verify",
            "--patch-id 1 src": "which is for patch",
            "verify out -c fast": "verify does not take --compression, which is for pack, patch and cab",
            "extract out x --dry-run": "extract does not take --dry-run",
            "patch --msi p.msi src": "--patch-id",
            "patch --patch-id 1 src": "--tables or --msi",
            "--report x --depfile ./x src": "same file",
        }
        for line, words in mistakes.items():
            with self.subTest(line):
                result = self.cabgen("--json", *line.split(), status=2)
                self.assertRegex(result.stderr, r"\Acabgen: error: [^\n]*\n\Z")
                self.assertIn(words, result.stderr)
                self.assertEqual((result.json["schema"], result.json["ok"], result.json["findings"]), (1, False, []))
                self.assertIn(words, result.json["error"])
        self.assertEqual(os.listdir(self.dir), ["src"])

    def test_a_path_of_the_wrong_kind_says_what_to_give(self):
        self.tree(FILES)
        self.pack()
        mistakes = {
            "out/data1.cab": "cabgen extract",
            "-l src src": "src: it is a directory, not a file",
            "src\\doc": "/ between directories",
            "-l conf\\media.ini src": "/ between directories",
            "--msi C:\\p.msi src": "/ between directories",
            "verify .\\out": "/ between directories",
        }
        for line, words in mistakes.items():
            with self.subTest(line):
                self.assertIn(words, self.cabgen(*line.split(), status=1).stderr)

    def test_a_source_one_level_too_high_shows_where_the_files_are(self):
        self.tree(FILES, "top/src")
        self.assertIn("give a --layout", self.cabgen("top/src").stderr)
        (self.dir / "top/src/a.txt").unlink()
        self.assert_mentions(self.cabgen("--tables", "out", "-o", "again", "top", status=1).stderr,
                             "App/doc/b.txt, though it has src/doc/b.txt; check that SOURCE is the right level",
                             "App/a.txt; put the file there")

    def test_a_path_that_exists_is_not_taken_for_a_mistake(self):
        for name in "help", "dist":
            self.tree(FILES, name)
        self.assertNotIn("command", self.cabgen("dist", "out", status=2).stderr)
        for output in "named.msi/", "named.msi":
            self.cabgen("help", "-o", output)
            self.assert_valid("named.msi", FILES)

    def test_every_spelling_of_an_option_means_the_same(self):
        self.tree(FILES)
        self.cabgen("--compression", "none", "--output", "a", "src")
        self.cabgen("src", "--compression=none", "--output=b")
        self.cabgen("-qcnone", "src", "-oc")
        self.cabgen("-c", "best", "-c", "none", "-o", "d", "--", "src")
        self.assertGreater((self.dir / "a/data1.cab").stat().st_size, 3000)
        for other in "bcd":
            self.assert_same_output("a", other)

    def test_a_source_may_be_named_like_a_command_or_an_option(self):
        for name, arguments in ("list", ["./list"]), ("init", ["--", "init"]), ("-n", ["--", "-n"]):
            self.tree({"which.txt": name}, name)
            self.cabgen(*arguments)
            self.assert_valid("out", {"which.txt": name.encode()})

    def test_an_option_overrides_the_layout(self):
        self.tree(FILES)
        self.pack("-o", "chosen", layout="[Package]\nOutput = unused\n")
        self.assertEqual(sorted(os.listdir(self.dir)), ["chosen", "media.ini", "src"])

    def test_set_overrides_the_layout_and_an_option_overrides_set(self):
        self.tree(FILES)
        self.pack("--set", "Output=first", "--set", "Compression=none", layout="[Package]\nOutput = unused\n")
        self.pack("-o", "second", "--set", "Output=unused", "--set", "Exclude=doc/")
        self.assertEqual(sorted(os.listdir(self.dir)), ["first", "media.ini", "second", "src"])
        self.assertGreater((self.dir / "first/data1.cab").stat().st_size, 3000)
        self.assert_valid("second", {"a.txt": FILES["a.txt"]})
        self.cabgen("verify", "second", "--source", "src", status=1)
        self.cabgen("verify", "second", "--source", "src", "--set", "Exclude=doc/")

    def test_each_new_product_gets_its_own_upgrade_code(self):
        layouts = [self.cabgen("init", "--product").stdout for _ in range(2)]
        self.assertEqual(len({re.search(r"^UpgradeCode *= (\{[0-9A-F-]{36}\})$", text, re.M)[1] for text in layouts}), 2)

    def test_the_program_works_on_the_shared_library(self):
        shared = harness.PROGRAM.parent / "tests" / "cabgen-shared"
        if not shared.exists():
            self.skipTest("`make check` builds it")
        self.tree(FILES)
        subprocess.run([shared, "-q", "src"], cwd=self.dir, check=True)
        self.assert_valid("out", FILES)


class Streams(harness.TestCase):
    def test_quiet_prints_errors_only(self):
        self.tree(FILES)
        layout = "[Media]\nFiles = nothing\nCabinet = none.cab\n[Media]\n"
        self.assertIn("cabgen: warning: ", self.pack(layout=layout).stderr)
        quiet = self.pack("-q", layout=layout)
        self.assertEqual(quiet.stdout + quiet.stderr, "")
        self.assertIn("data1.cab", self.cabgen("list", "-q", "out").stdout)
        self.assertIn("cabgen: error: ", self.pack("-q", source="absent", status=1).stderr)

    def test_a_flood_of_one_finding_is_counted_and_hides_no_other(self):
        self.tree(FILES)
        self.pack()
        self.tree({f"{n}.dat": b"" for n in range(50)}, "wrong")
        command = ["--tables", "out", "-o", "again", "wrong"]
        brief = self.cabgen(*command, "--json", status=1)
        self.assertEqual(brief.stderr.count("no File row matches it"), 20)
        self.assertIn("warning: 30 more of this kind; --verbose shows them all [file-without-row]\n", brief.stderr)
        self.assertEqual(brief.stderr.count("[source-missing]"), 2)
        self.assertEqual(sum(finding["name"] == "file-without-row" for finding in brief.json["findings"]), 50)
        full = self.cabgen(*command, "-v", status=1).stderr
        self.assertEqual(full.count("no File row matches it"), 50)
        self.assertNotIn("more of this kind", full + self.cabgen(*command, "-q", status=1).stderr)

    def test_json_is_one_object_after_a_failure(self):
        for command in [], ["verify"], ["list"], ["init"]:
            result = self.cabgen(*command, 'no "such" \\ thing', "--json", status=1).json
            self.assertEqual((result["ok"], result["command"]), (False, (command or ["pack"])[0]))
            self.assertIn('no "such" \\ thing', result["error"])

    def test_arguments_cannot_steer_the_terminal(self):
        for argument, status in ("\x1b[2Jgone", 1), ('--"\x1b[2J\\', 2):
            result = self.cabgen("--json", argument, status=status)
            self.assertNotIn("\x1b", result.stdout + result.stderr)
            self.assertFalse(result.json["ok"])

    def test_output_that_cannot_be_written_is_status_1(self):
        reading, writing = os.pipe()
        os.close(reading)
        with open("/dev/full", "wb") as full, os.fdopen(writing, "wb") as broken:
            for options in {"stdout": full}, {"stdout": broken}, {"preexec_fn": lambda: os.close(1)}:
                for argument in "init", "--help":
                    done = subprocess.run([harness.PROGRAM, argument], stderr=subprocess.PIPE, check=False, **options)
                    self.assertEqual(done.returncode, 1)
                    self.assertIn(b"cannot write to standard output", done.stderr)

    def test_messages_never_land_in_an_output_when_the_streams_are_closed(self):
        self.tree(FILES)
        subprocess.run([harness.PROGRAM, "src"], cwd=self.dir, check=True, stdout=subprocess.DEVNULL,
                       preexec_fn=lambda: (os.close(0), os.close(2)))
        self.assert_valid("out", FILES)

    def slow_run_on_a_terminal(self, *args, columns=80):
        """What a run shows that is held up, early on, for longer than the bar waits."""
        if not FAULTY.exists():
            self.skipTest("`make check` builds the program that can be held up")
        self.tree({f"{n}.bin": harness.noise(harness.MIB, n) for n in range(24)})
        ours, theirs = pty.openpty()
        termios.tcsetwinsize(theirs, (24, columns))
        environment = harness.environment({"TERM": "xterm", "CABGEN_FAULT": "write 8 stop"})
        with subprocess.Popen([FAULTY, "-j1", "--clean", *args, "src"], cwd=self.dir, env=environment,
                              stdout=subprocess.DEVNULL, stderr=theirs) as process:
            os.waitpid(process.pid, os.WUNTRACED)
            time.sleep(0.3)
            process.send_signal(signal.SIGCONT)
        os.write(theirs, b"END")
        shown = b""
        while not shown.endswith(b"END"):
            shown += os.read(ours, 4096)
        os.close(ours)
        os.close(theirs)
        return shown.decode()

    def test_a_terminal_shows_rate_and_time_left_and_ends_clean(self):
        shown = self.slow_run_on_a_terminal()
        self.assertRegex(shown, r"\r\w[^\r]* \[=* *\] +\d+% of 24 MiB  [\d.]+ MiB/s  \d+:\d\d left")
        self.assertNotIn("%", shown.rsplit("\r\x1b[K", 1)[1])
        self.assertNotIn("%", self.slow_run_on_a_terminal("--quiet"))

    def test_a_narrow_terminal_loses_the_bar_and_keeps_whole_figures(self):
        lines = re.findall(r"\r([^\r\n]+)\x1b\[K", self.slow_run_on_a_terminal(columns=44))
        self.assertTrue(any(line.endswith(" left") for line in lines), lines)
        for line in lines:
            self.assertLess(len(line), 44)
            self.assertRegex(line, r"(%|MiB|MiB/s|left)$")


class Manual(harness.TestCase):
    def options_in(self, text):
        return set(re.findall(r"--[a-z][a-z-]+", text.replace("\\-", "-")))

    def complete(self, *words):
        script = 'source "$0"; COMP_WORDS=(cabgen "$@"); COMP_CWORD=$#; _cabgen; echo "${COMPREPLY[@]}"'
        return subprocess.run(["bash", "-c", script, harness.REPO / "src/cli/completion.bash", *words],
                              cwd=self.dir, capture_output=True, text=True, check=True).stdout.split()

    def test_the_version_is_the_packages(self):
        version = re.search(r"\((.*?)\)", (harness.REPO / "debian/changelog").read_text())[1]
        self.assertEqual(self.cabgen("--version").stdout, f"cabgen {version}\n")

    def test_help_man_page_and_docs_name_the_same_options(self):
        options = self.options_in(self.cabgen("--help").stdout)
        self.assertGreater(len(options), 20)
        for page in "man/cabgen.1", "docs/commands.md":
            self.assertEqual(self.options_in((harness.REPO / page).read_text()), options, page)

    def test_completion_offers_each_command_the_options_that_it_takes(self):
        usage = self.cabgen("--help").stdout
        for command in ["src"], ["patch", "src"], ["verify", "p"], ["list", "p"], ["extract", "p", "d"], ["init"]:
            taken = set()
            for option in self.options_in(usage):
                value = ["1"] if re.search(f"{option} [A-Z]", usage) else []
                if "does not take" not in self.cabgen(*command, option, *value, status=None).stderr:
                    taken.add(option)
            self.assertEqual(set(self.complete(*command, "--")), taken, command)

    def test_completion_knows_commands_and_values(self):
        self.assertEqual(self.complete("ver"), ["verify"])
        self.assertEqual(self.complete("-c", "lz"), ["lzx", "lzx-best"])
        self.assertEqual(self.complete("--missing", "=", "k"), ["keep"])


if __name__ == "__main__":
    harness.main()
