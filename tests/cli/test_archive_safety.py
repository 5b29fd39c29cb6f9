"""A shelf stays sound when its writers are killed, fail, or work at once."""
import fcntl
import itertools
import os
import re
import shutil
import signal
import subprocess
from pathlib import Path

from shelves import GAME, STRANGER, ShelfCase, sha256
from support import BUILD, ROOT, TAPEKIT, TIMEOUT, not_on_windows

FAULTY = BUILD / "tapekit-faulty"
COMMAND = ["archive", "box", "-o", "shelf"]


class Safety(ShelfCase):
    def fill_box(self, count):
        for number in range(count):
            self.side(f"box/{number % 2}/side {number // 2}.wav", ("GAME.COM", (GAME, STRANGER)[number % 2]))

    def run_faulty(self, **faults):
        return subprocess.run([FAULTY, *COMMAND], cwd=self.folder, capture_output=True, timeout=TIMEOUT,
                              env={**os.environ, **{name: str(value) for name, value in faults.items()}})

    def check_rows(self, count):
        rows = self.rows("recording", "path", "sha256")
        self.assertEqual([recording for recording, _, _ in rows],
                         sorted(str(path.relative_to(self.folder)) for path in self.folder.glob("box/*/*")))
        self.assertEqual([sha256(self.read(f"shelf/{path}")) for _, path, _ in rows], [row[2] for row in rows])
        self.assertEqual(len(self.listing("shelf")), count + len([".tapekit", "catalogue.csv", "index.html"]))

    @not_on_windows("needs a native program with faults")
    def test_a_kill_before_any_step_loses_nothing(self):
        """The run replaces one side and adds another."""
        self.side("box/0/side 0.wav", ("OLD.COM", STRANGER))
        self.archive()
        (self.folder / "shelf").rename(self.folder / "before")
        self.fill_box(2)
        expected = None
        for step in itertools.count():
            shutil.rmtree(self.folder / "shelf", ignore_errors=True)
            shutil.copytree(self.folder / "before", self.folder / "shelf")
            run = self.run_faulty(FAULT_KILL=step)  # no step is the 0th
            if step > 0 and run.returncode == 0:
                break
            self.assertEqual(run.returncode, -signal.SIGKILL if step > 0 else 0)
            self.assertEqual(len(list(self.folder.glob("shelf/**/OLD.COM"))), 1)
            self.assertTrue(self.rows() and self.read("shelf/index.html").endswith(b"</html>\n"))
            finished = {path.parent.name for path in self.folder.glob("shelf/[!.]*/GAME.COM")}
            self.assertEqual(set(self.archive()), {"0_side_0", "1_side_0"} - finished)
            expected = expected or self.contents()
            self.assertEqual(self.contents(), expected, step)
        self.assertGreater(step, 15)

    @not_on_windows("needs a native program with faults")
    def test_a_full_disk_leaves_no_half_side(self):
        self.fill_box(2)
        run = self.run_faulty(FAULT_SYNC=1)
        self.assertEqual((run.returncode, self.listing("shelf")), (2, [".tapekit"]))
        self.assertIn(b"No space left", run.stderr)
        self.archive()
        self.check_rows(2)

    def start(self, *arguments):
        process = subprocess.Popen([TAPEKIT, *arguments], cwd=self.folder, stdout=subprocess.DEVNULL,
                                   stderr=subprocess.PIPE)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def test_writers_that_are_given_the_same_recordings_shelve_each_once(self):
        self.fill_box(8)
        singly = [str(path.relative_to(self.folder)) for path in self.folder.glob("box/*/*")]
        writers = [self.start("archive", *given, "-o", "shelf") for given in (["box"], singly, ["box"], singly[::-1])]
        self.assertEqual([writer.wait(TIMEOUT) for writer in writers], [0] * 4)
        self.check_rows(8)

    @not_on_windows("needs the locks and signals of Unix")
    def test_a_writer_waits_for_the_lock_and_can_be_interrupted(self):
        self.fill_box(1)
        (self.folder / "shelf/.tapekit").mkdir(parents=True)
        with open(self.folder / "shelf/.tapekit/lock", "w") as lock:
            fcntl.lockf(lock, fcntl.LOCK_EX)
            stopped, patient = self.start(*COMMAND), self.start(*COMMAND)
            self.assertRaises(subprocess.TimeoutExpired, stopped.wait, 0.3)
            stopped.terminate()
            self.assertEqual((stopped.wait(TIMEOUT), self.listing("shelf")), (-signal.SIGTERM, [".tapekit"]))
        self.assertEqual(patient.wait(TIMEOUT), 0)
        self.check_rows(1)

    @not_on_windows("the recipe is for Unix")
    def test_the_manuals_recipe_for_gnu_parallel(self):
        if not shutil.which("parallel"):
            self.skipTest("needs GNU parallel")
        recipe = re.search(r"```bash\n(.*?)```", (ROOT / "docs/archive.md").read_text(), re.S)[1]
        self.fill_box(8)
        self.write("machines", b"4/:\n")  # four jobs on this machine, without ssh
        path = f"{Path(TAPEKIT).parent}:{os.environ['PATH']}"
        subprocess.run(["bash", "-ec", recipe.replace("shoebox", "box")], cwd=self.folder, check=True,
                       capture_output=True, timeout=TIMEOUT, stdin=subprocess.DEVNULL,
                       env={**os.environ, "HOME": str(self.folder), "PATH": path})
        self.check_rows(8)
        self.assertEqual(self.archive(), [])
