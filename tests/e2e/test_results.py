"""Several packages in one directory: what a run may replace and delete, also after a kill."""

import os
import random
import shutil
import signal
import subprocess
import time

import harness
import msi
import rules
from harness import noise, prose, snapshot
from test_faults import FAULTY, needs_faulty

STORED = harness.REPO / "tests/e2e/stored"


class Directory(harness.TestCase):
    def author(self, path, cabinet="#product.cab", content=b"old"):
        return msi.Authored({"a.txt": content}, [(1, cabinet)]).write_msi(self.dir / path)

    def refresh(self, package, *args, content=b"new", cabinet=None, **options):
        self.tree({"a.txt": content})
        layout = cabinet and f"[Media]\nCabinet = {cabinet}\n"
        return self.pack("--msi", package, "--json", *args, layout=layout, **options)

    def assert_holds(self, package, content):
        self.assert_valid(package, {"a.txt": content})

    def names(self, result):
        return [finding["name"] for finding in result.json["findings"]]

    def faulty(self, fault, *args, run=subprocess.run, **options):
        return run([FAULTY, "--jobs", "1", *args], cwd=self.dir, env=harness.environment({"CABGEN_FAULT": fault}),
                   stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, **options)


class Outputs(Directory):
    def test_each_package_stays_with_its_cabinets_and_shares_the_cache(self):
        for name in "x86", "x64":
            self.author(f"{name}.msi")
            last = self.refresh(f"{name}.msi", content=prose(90_000), cabinet=name + "-{n}.cab")
        self.assertEqual((last.json["deleted"], last.json["changes"]["bytes_compressed"]), ([], 0))
        self.refresh("x86.msi", content=b"later", cabinet="x86-{n}.cab")
        self.assert_holds("out/x86.msi", b"later")
        self.assert_holds("out/x64.msi", prose(90_000))

    def test_a_deletion_is_told_and_a_dry_run_tells_it_too(self):
        self.author("p.msi")
        self.refresh("p.msi", cabinet="one.cab")
        before = snapshot(self.out, state=True)
        self.assertEqual(self.refresh("p.msi", "--dry-run", cabinet="two.cab").json["deleted"], ["out/one.cab"])
        self.assertEqual(snapshot(self.out, state=True), before)
        self.assertIn("out/one.cab", self.pack("--msi", "p.msi", "--layout", "media.ini").stdout)
        self.assertEqual(sorted(snapshot(self.out)), ["p.msi", "two.cab"])

    def test_a_stale_cabinet_stays_as_long_as_another_package_names_it(self):
        self.author("p.msi")
        self.refresh("p.msi", cabinet="one.cab")
        shutil.copy(self.out / "p.msi", self.out / "copy.msi")
        self.assertEqual(self.refresh("p.msi", content=b"later", cabinet="two.cab").json["deleted"], [])
        self.assert_holds("out/copy.msi", b"new")
        (self.out / "copy.msi").unlink()
        self.assertEqual(self.refresh("p.msi", content=b"later", cabinet="two.cab").json["deleted"], ["out/one.cab"])

    def test_two_packages_share_an_equal_cabinet(self):
        for name in "en.msi", "de.msi":
            self.author(name)
            self.assertEqual(self.names(self.refresh(name, cabinet="data.cab")), [])
        self.assert_holds("out/en.msi", b"new")

    def test_an_earlier_output_goes_with_a_warning_when_its_cabinet_is_replaced(self):
        self.author("v1.msi")
        self.author("v2.msi")
        self.refresh("v1.msi", cabinet="data.cab")
        before = snapshot(self.out, state=True)
        self.refresh("v2.msi", "--strict", content=b"second", cabinet="data.cab", status=1)
        self.assertEqual(snapshot(self.out, state=True), before)
        result = self.refresh("v2.msi", content=b"second", cabinet="data.cab")
        self.assertEqual((self.names(result), result.json["deleted"]), (["package-removed"], ["out/v1.msi"]))
        self.assertEqual(sorted(snapshot(self.out)), ["data.cab", "v2.msi"])

    def test_a_cabinet_that_the_users_package_needs_is_never_replaced(self):
        def edited():
            self.refresh("v1.msi", cabinet="data.cab")
            with open(self.out / "v1.msi", "ab") as package:
                package.write(bytes(512))

        def renamed():
            self.refresh("v2.msi", cabinet="data.cab")
            (self.out / "v2.msi").rename(self.out / "v1.msi")

        def finished_in_place():
            self.author("out/v1.msi")
            self.refresh("out/v1.msi", "--in-place", cabinet="data.cab")

        self.author("v1.msi")
        self.author("v2.msi")
        for prepare in edited, renamed, finished_in_place, lambda: self.author("out/v1.msi", "data.cab"):
            with self.subTest(prepare.__name__):
                shutil.rmtree(self.out, ignore_errors=True)
                prepare()
                self.tree({"a.txt": b"second"})
                self.assert_refused("--msi", "v2.msi", layout="[Media]\nCabinet = data.cab\n",
                                    mentions=["out/data.cab", "out/v1.msi"])

    def test_tables_and_a_package_stand_side_by_side(self):
        self.pack_valid({"a.txt": b"tables"})
        self.author("p.msi")
        self.refresh("p.msi")
        rules.check(self.out / "p.msi", {"a.txt": b"new"})
        self.assertIn("File.idt", snapshot(self.out))
        self.assertIn("data1.cab", snapshot(self.out))

    def test_replacing_a_file_that_cabgen_did_not_write_is_told(self):
        self.write("out/data1.cab", b"mine")
        self.tree({"a.txt": b"a"})
        self.assertIn("file-replaced", self.names(self.pack("--json")))
        self.tree({"a.txt": b"b"})
        self.assertNotIn("file-replaced", self.names(self.pack("--json")))

    def test_replacing_what_the_user_edited_or_finished_in_place_is_told(self):
        self.pack_valid({"a.txt": b"a"})
        with open(self.out / "Directory.idt", "ab") as table:
            table.write(b"Mine\tTARGETDIR\tmine\r\n")
        self.assertIn("file-replaced", self.names(self.pack("--json")))
        self.author("out/p.msi")
        self.refresh("out/p.msi", "--in-place")
        self.author("p.msi")
        self.assertEqual(self.names(self.refresh("p.msi", content=b"other")), ["file-replaced"])

    def test_the_users_table_stays_theirs_through_an_update_in_place(self):
        for update in ["--update", "append"], ["--tables", "out", "--in-place"]:
            shutil.rmtree(self.out, ignore_errors=True)
            self.pack_valid({"a.txt": b"a"})
            self.write("out/Property.idt", b"Property\tValue\ns72\tl0\nProperty\tProperty\nMine\t1\n")
            self.tree({"a.txt": b"b"})
            self.pack(*update)
            self.assertNotIn("out/Property.idt", self.pack("--json").json["deleted"])
            self.assertIn(b"Mine\t1", (self.out / "Property.idt").read_bytes())

    def test_a_package_built_from_the_tables_goes_out_of_date_with_a_warning(self):
        self.pack_valid({"a.txt": b"a"})
        before = self.write("out/built.msi", self.author("built.msi", "data1.cab").read_bytes()).read_bytes()
        self.tree({"a.txt": b"b"})
        self.assert_refused("--strict", mentions=["out/built.msi"])
        self.assertIn("package-outdated", self.names(self.pack("--json")))
        self.assertEqual((self.out / "built.msi").read_bytes(), before)

    def test_a_recorded_package_is_known_whatever_its_extension(self):
        self.author("v1.tmp")
        self.author("v2.msi")
        self.refresh("v1.tmp", cabinet="data.cab")
        self.assertEqual(self.refresh("v2.msi", content=b"2", cabinet="data.cab").json["deleted"], ["out/v1.tmp"])

    def test_a_package_is_shown_with_its_own_caps(self):
        for name, cap in ("a.msi", ""), ("b.msi", "\nMaxCabinetSize = 64K"):
            self.author(name)
            self.refresh(name, "-o", "v1/out", cabinet="#data{n}.cab" + cap)
        self.assertEqual(["\nMaxCabinetSize" in self.cabgen("init", f"v1/out/{name}.msi").stdout for name in "ab"],
                         [False, True])

    def test_an_append_warns_before_it_takes_authored_tables_for_its_output(self):
        msi.Authored({"a.txt": b"old"}, [(1, "product.cab")]).write_tables(self.out)
        self.tree({"a.txt": b"new"})
        self.assert_refused("--update", "append", "--strict", mentions=["tables-adopted", "--in-place"])
        msi.Authored({}, []).write_tables(self.dir / "skeleton")
        self.assertIn("tables-adopted", self.names(self.pack("--update", "append", "-o", "skeleton", "--json")))
        self.pack("--tables", "out", "-o", "made")
        self.pack("-o", "generated")
        (self.dir / "generated" / harness.STATE).unlink()
        for output in "made", "generated":
            self.assertNotIn("tables-adopted", self.names(self.pack("--update", "append", "-o", output, "--json")))

    def test_an_append_refuses_the_output_as_source(self):
        self.pack_valid({"a.txt": b"a"})
        self.assert_refused("--update", "append", source="out", mentions=["SOURCE itself"])

    def test_changes_are_counted_from_the_input_whatever_is_cached(self):
        self.author("p.msi")
        self.tree({"b.txt": b"added"})
        for _ in range(2):
            changes = self.refresh("p.msi", "--new", "add").json["changes"]
            self.assertEqual((changes["files_added"], changes["files_changed"]), (1, 1))


class InPlace(Directory):
    ARGUMENTS = "--layout", "media.ini", "--msi", "d/p.msi", "--in-place", "src"

    def test_tables_spare_a_file_that_has_a_new_cabinets_name(self):
        self.pack_valid({"a.txt": b"a"})
        self.write("out/new.cab", b"mine")
        self.assert_refused("--tables", "out", "--in-place", layout="[Media]\nCabinet = new.cab\n",
                            mentions=["out/new.cab", "not part of"])

    def test_an_append_steps_over_a_file_that_has_the_next_name(self):
        self.pack_valid({"a.txt": b"a"})
        self.write("out/data2.cab", b"mine")
        self.tree({"a.txt": b"b"})
        self.assertEqual(self.pack("--update", "append", "--json").json["media"][-1]["cabinet"], "data3.cab")
        self.assertEqual((self.out / "data2.cab").read_bytes(), b"mine")

    def test_a_package_made_anew_is_finished_again_over_its_own_cabinets(self):
        for content in noise(100_000), b"small":
            self.author("d/p.msi")
            self.refresh("d/p.msi", "--in-place", content=content, cabinet="c{n}.cab\nMaxCabinetSize = 40000")
            self.assert_holds("d/p.msi", content)
        self.assertEqual(sorted(snapshot(self.dir / "d")), ["c1.cab", "p.msi"])

    def test_a_replaced_file_keeps_its_mode_and_owner(self):
        package = self.author("d/p.msi")
        package.chmod(0o640)
        if os.geteuid() == 0:
            os.chown(package, 1234, 5678)
        before = package.stat()
        self.refresh("d/p.msi", "--in-place")
        after = package.stat()
        self.assertNotEqual(after.st_ino, before.st_ino)
        self.assertEqual((after.st_mode, after.st_uid, after.st_gid), (before.st_mode, before.st_uid, before.st_gid))

    def prepare(self):
        shutil.rmtree(self.dir / "d", ignore_errors=True)
        self.author("d/p.msi", "c1.cab")
        self.tree({"a.txt": b"new"})
        self.layout("[Media]\nCabinet = c{n}.cab\n")

    @needs_faulty
    def test_a_package_written_during_the_run_is_not_overwritten(self):
        self.prepare()
        run = self.faulty("sync 1 stop", *self.ARGUMENTS, run=subprocess.Popen)
        os.waitid(os.P_PID, run.pid, os.WSTOPPED)
        newer = self.author("d/p.msi", content=b"newer").read_bytes()
        run.send_signal(signal.SIGCONT)
        self.assertIn(b"changed while cabgen worked on it", run.communicate()[1])
        self.assertEqual((run.returncode, (self.dir / "d/p.msi").read_bytes()), (1, newer))

    @needs_faulty
    def test_a_killed_commit_is_taken_back_when_the_package_was_written_since(self):
        for rename in 2, 3:
            self.prepare()
            cabinet = (self.dir / "d/c1.cab").read_bytes()
            self.assertEqual(self.faulty(f"rename {rename} kill", *self.ARGUMENTS).returncode, -signal.SIGKILL)
            self.assert_refused("--msi", "d/p.msi", mentions=["d/p.msi", "stopped"])
            newer = self.author("elsewhere/p.msi", "c1.cab", b"newer").read_bytes()
            (self.dir / "d/p.msi").write_bytes(newer)
            os.utime(self.dir / "d/p.msi", (1e9, 1e9))
            result = self.cabgen("--json", *self.ARGUMENTS[:-1], "no-such-source", status=1)
            self.assertEqual(self.names(result), ["publish-undone"])
            self.assertEqual(harness.read_tree(self.dir / "d"), {"p.msi": newer, "c1.cab": cabinet})

    def each_stored_commit(self, versions="12"):
        """stored-commit/N is what a kill left in the middle of a commit, with a journal of version N."""
        for version in versions:
            shutil.rmtree(self.out, ignore_errors=True)
            shutil.copytree(STORED.with_name("stored-commit") / version, self.dir, dirs_exist_ok=True,
                            copy_function=shutil.copyfile)
            for directory, _, names in os.walk(self.dir):
                os.chmod(directory, 0o755)
                for name in names:
                    os.utime(os.path.join(directory, name), (harness.FILE_TIME, harness.FILE_TIME))
            self.assertTrue((self.out / ".cabgen-stage/journal").read_bytes().startswith(f"cabgen journal {version}".encode()))
            yield

    def test_a_commit_that_a_release_left_is_completed(self):
        for _ in self.each_stored_commit():
            result = self.pack("--json", "--tables", "out", "--in-place", source="no-such-source", status=1)
            self.assertEqual(self.names(result), ["publish-completed"])
            self.assert_valid("out", harness.read_tree(self.dir / "src"))
            self.pack("--tables", "out", "--in-place")
            self.assert_valid("out", harness.read_tree(self.dir / "src"))

    def test_under_the_first_journal_a_later_date_alone_spares_a_table(self):
        for _ in self.each_stored_commit("1"):
            os.utime(self.out / "File.idt", (time.time(), time.time()))
            result = self.pack("--json", "--tables", "out", "--in-place", source="no-such-source", status=1)
            self.assertEqual(self.names(result), ["publish-undone"])
            self.assert_valid("out", {"a.txt": b"The first text.\n"})

    def test_that_commit_spares_a_table_written_since(self):
        for _ in self.each_stored_commit():
            edited = (self.out / "File.idt").read_bytes().replace(b"\ta.txt\t", b"\tedited.txt\t")
            self.write("out/File.idt", edited)
            result = self.pack("--json", "--tables", "out", "--in-place", source="no-such-source", status=1)
            self.assertEqual(self.names(result), ["publish-undone"])
            self.assert_valid("out", {"edited.txt": b"The first text.\n"})


@needs_faulty
class Histories(Directory):
    """Whatever is run or killed, the user's files and every other package are whole afterwards."""

    NAMES = "a.msi", "b.msi", "c.msi"
    CABINETS = "#in.cab", "data{n}.cab", "own{name}{n}.cab", "own{name}{n}.cab\nMaxCabinetSize = 40000", "none"

    def play(self, rng, seeds):
        shutil.rmtree(self.out, ignore_errors=True)
        self.out.mkdir()
        strangers, holds, tally = {}, {}, set()
        for step in range(12):
            name, in_place = rng.choice(self.NAMES), rng.random() < 0.5
            if rng.random() < 0.25:
                path = rng.choice(["notes.txt", "data9.cab", "disk1/x.bin", f"owna{rng.randint(1, 3)}.cab"])
                if not (self.out / path).exists() and (in_place or path[:3] != "own"):
                    strangers[path] = self.write(f"out/{path}", f"mine {step}").read_bytes()
            in_place |= any(path[:4] == f"own{name[0]}" for path in strangers)
            if in_place and (name not in holds or rng.random() < 0.4):
                shutil.copy(seeds, self.out / name)
                holds[name] = (b"old", "user")
            if step % 3 == 0:
                self.play_tables(random.Random(step + len(holds)), step, strangers)
            content = rng.choice([b"same", prose(300, step), noise(70_000, rng.randrange(2))])
            self.tree({"a.txt": content})
            self.layout(f"[Media]\nCabinet = {rng.choice(self.CABINETS).replace('{name}', name[0])}\n")
            shutil.copy(seeds, self.dir / name)
            args = ["-l", "media.ini", "--msi", *([f"out/{name}", "--in-place"] if in_place else [name]), "src"]
            plan = self.cabgen("--json", "--dry-run", *args, status=None)
            if rng.random() < 0.4:
                self.faulty(f"rename {rng.randint(1, 5)} kill", *args)
                if step % 2:  # another result's run meets the journal first
                    self.cabgen("no-such-source", status=1)
            result = self.cabgen("--json", *args, status=None)
            self.assertEqual(result.status, plan.status, result.stderr)
            if result.status == 0:
                holds[name] = (content, "user" if in_place else "cabgen")
                for gone in {path[4:] for path in plan.json["deleted"]} & holds.keys():
                    self.assertEqual(holds.pop(gone)[1], "cabgen")
                    self.assertIn("package-removed", self.names(plan))
                    tally.add("removed")
            else:
                self.assertRegex(result.stderr, "would be replaced")
            tally.add(result.status)
            present = harness.read_tree(self.out)
            self.assertEqual({path: present.get(path) for path in strangers}, strangers)
            self.assertEqual({path for path in present if path.endswith(".msi")}, holds.keys())
            for package, (expected, _) in holds.items():
                self.assert_installs(package, expected, present)
        return tally

    def play_tables(self, rng, step, strangers):
        """A set of tables lives there too, and the user has added one to it."""
        self.tree({"t.txt": f"step {step}"}, "loose")
        append = ["--update", "append"] if step and rng.random() < 0.5 else []
        self.pack(*append, layout="[Media]\nCabinet = tables{n}.cab\n", source="loose")
        if not step:
            table = b"Mine\r\ns72\r\nMine\tMine\r\nrow\r\n"
            strangers["Mine.idt"] = self.write("out/Mine.idt", table).read_bytes()

    def assert_installs(self, package, expected, present):
        """Checks with the independent reader, unless the same bytes have passed before."""
        known = self.passed.get((present[package], expected))
        if known is None or any(present.get(path) != content for path, content in known.items()):
            self.assert_holds(f"out/{package}", expected)
            cabinets = [name or "a.txt" for (name,) in msi.table(self.out / package, "Media").values("Cabinet")]
            self.passed[present[package], expected] = {name: present[name] for name in cabinets if name[0] != "#"}

    def test_seeded_histories(self):
        seeds, self.passed, tally = self.author("seed/p.msi"), {}, set()
        for seed in range(int(os.environ.get("CABGEN_TEST_HISTORIES", 3 if harness.QUICK else 6))):
            with self.subTest(seed=seed):
                tally |= self.play(random.Random(seed), seeds)
        self.assertEqual(tally, {0, 1, "removed"}, "the histories never met a conflict")


if __name__ == "__main__":
    harness.main()
