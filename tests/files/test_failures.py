"""A write that fails says why, leaves an older file whole, and leaves nothing else."""
import os
import resource
import shutil
import stat
import subprocess
import unittest
from pathlib import Path

from support import Case

WRITES = {name: "plate():solve { n = 40 }:write" for name in ("u.vtu", "u.pvtu", "u.csv", "u.npy")}
WRITES["a.mtx"] = "solver(plate(), { n = 40 }):write"
WRITES["t.tex"] = "plate():convergence { n = { 4, 8, 12 } }:write"
if os.environ.get("TJSIM_PLOTS"):
    WRITES.update({name: "plate():solve():plot" for name in ("u.png", "u.svg", "u.pdf")})


def limit_files():
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))


class Failures(Case):
    def test_a_write_cut_short_keeps_the_older_file(self):
        for name, call in WRITES.items():
            Path(name).write_text("older")
            self.refused(f"{call}('{name}')", "cannot write", "too large", preexec_fn=limit_files)
            self.assertEqual(Path(name).read_text(), "older")
            self.assert_files(name)
            os.remove(name)

    @unittest.skipUnless(os.path.exists("/dev/full"), "there is no /dev/full")
    def test_a_full_disk_is_reported(self):
        for name, call in WRITES.items():
            os.symlink("/dev/full", name)
            self.refused(f"{call}('{name}')", name, "No space left")
            self.assertTrue(stat.S_ISCHR(os.stat(name).st_mode))
            self.assert_files(name)
            os.remove(name)

    def test_bad_names_are_explained(self):
        self.refused("plate():solve():write('none/u.csv')", "none/u.csv", "folder does not exist")
        self.refused("plate():solve():write('u.txt')", "u.txt", ".vtu, .pvtu, .csv or .npy")
        self.refused("plate():solve():write('a.csv/u')", ".vtu, .pvtu, .csv or .npy")
        self.refused(r"plate():solve():write('\1.pvtu')", "control characters")
        self.assert_files()

    def test_a_set_of_files_appears_together(self):
        os.mkdir("a_rhs.mtx")
        os.mkdir("run.pvd")
        self.refused("solver(plate(), { n = 8 }):write('a.mtx')", "a_rhs.mtx", "directory")
        self.refused("plate():evolve { time = { 0, 1 }, dt = 1, write = 'run.pvd' }", "run.pvd")
        self.assert_files("a_rhs.mtx", "run.pvd")

    def test_links_and_modes_are_kept(self):
        os.mkdir("data")
        os.symlink("data/new.csv", "new.csv")
        Path("data/old.csv").touch(0o600)
        os.symlink("old.csv", "data/link.csv")
        self.lua("local u = plate():solve() u:write('new.csv') u:write('data/link.csv')",
                 preexec_fn=lambda: os.umask(0o027))
        self.assertTrue(os.path.islink("new.csv") and os.path.islink("data/link.csv"))
        self.assertEqual(Path("data/old.csv").read_text(), Path("data/new.csv").read_text())
        self.assertEqual(stat.S_IMODE(os.stat("data/old.csv").st_mode), 0o600)
        self.assertEqual(stat.S_IMODE(os.stat("data/new.csv").st_mode), 0o640)

    def test_a_link_to_standard_output_is_a_stream(self):
        os.symlink("/dev/stdout", "out.csv")
        code = "plate():solve():write('out.csv')"
        self.assertEqual(len(self.lua(code).splitlines()), 1 + 11 * 11)
        with open("log", "w", encoding="ascii") as log:
            print("before", file=log, flush=True)
            self.lua(code, stdout=log)
        self.assertTrue(Path("log").read_text().startswith("before\nx,y,u"))

    def test_a_decimal_comma_changes_no_file(self):
        if not shutil.which("localedef") or subprocess.run(
                ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", "./de"], check=False).returncode:
            self.skipTest("no German locale can be made")
        code = "".join(f"{call}('{name}') " for name, call in WRITES.items())
        for folder, locale in ("point", "C"), ("comma", "de"):
            os.mkdir(folder)
            printed = self.lua(f"assert(os.setlocale('{locale}')) {code} print(0.5)", cwd=folder,
                               env={**os.environ, "LOCPATH": os.getcwd()})
        self.assertEqual(printed, "0,5\n")
        for name in set(os.listdir("point")) - {"u.pdf"}:  # which holds the time of day
            self.assertEqual(Path("comma", name).read_bytes(), Path("point", name).read_bytes(), name)


unittest.main()
