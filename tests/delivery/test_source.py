"""From the source archive through a git repository to a fresh clone, which the demo builds without PortAudio."""
import json
import os
import shutil
import subprocess
import sys

from delivered import SAMPLES, SIDE, Delivered, cached, needs
from support import BUILD, ROOT

# Stand-ins, so that nothing is really installed. $MISSING names the packages that the system lacks.
TOOLS = {"dpkg-query": 'for last; do :; done; case " $MISSING " in *" $last "*) exit 1 ;; esac; printf "ii "',
         "apt-get": 'echo "$*" >>"$APT_LOG"; cat >/dev/null; echo chatter; exit "${APT_STATUS:-0}"',
         "sudo": 'exec "$@"'}


@needs("git")
class Clone(Delivered):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.call("cpack", "--config", BUILD / "CPackSourceConfig.cmake", "-B", cls.folder / "archive")
        [archive] = (cls.folder / "archive").glob("tapekit-*.tar.gz")
        cls.origin = cls.folder / "origin"
        cls.origin.mkdir()
        cls.call("tar", "-xf", archive, "--strip-components=1", "--no-same-owner", "-C", cls.origin)
        cls.archived = {path.name for path in cls.origin.iterdir()}

        cls.clone = cls.folder / "a clone"
        alone = {"GIT_CONFIG_GLOBAL": "/dev/null", "GIT_DIR": None, "GIT_WORK_TREE": None, "GIT_INDEX_FILE": None}
        for step in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=", "commit", "-m", "All"],
                     ["clone", cls.origin.as_uri(), cls.clone]):
            cls.call("git", *step, cwd=cls.origin, env=alone)

        (cls.folder / "tools").mkdir()
        for name, script in TOOLS.items():
            (cls.folder / "tools" / name).write_text(f"#!/bin/sh\n{script}\n")
            (cls.folder / "tools" / name).chmod(0o755)
        # Unoptimised, because that builds in a third of the time.
        cls.call("cmake", "-S", cls.clone, "-B", cls.clone / "build", "-G", cached("CMAKE_GENERATOR"),
                 "-DTAPEKIT_PORTAUDIO=OFF", "-DTAPEKIT_TESTS=OFF", "-DCMAKE_BUILD_TYPE=None", "-DTAPEKIT_WERROR=" +
                 cached("TAPEKIT_WERROR"), "-DCMAKE_C_COMPILER=" + cached("CMAKE_C_COMPILER"))
        cls.first = cls.demo("--json")

    @classmethod
    def demo(cls, *arguments, status=0, stdin=None, **variables):
        environment = {"PATH": f"{cls.folder / 'tools'}:{os.environ['PATH']}", "TAPEKIT_BUILD": None,
                       "APT_LOG": cls.folder / "apt.log", **variables}
        return cls.call(cls.clone / "samples/demo", *arguments, status=status, env=environment,
                        stdin=stdin or subprocess.DEVNULL)

    def apt_calls(self):
        log = self.folder / "apt.log"
        calls = log.read_text().splitlines() if log.exists() else []
        log.unlink(missing_ok=True)
        return calls

    def test_the_archive_has_the_source_and_no_builds(self):
        self.assertLessEqual({".ci", ".clang-tidy", ".gitignore", "LICENSE", "README.md"}, self.archived)
        self.assertEqual([name for name in self.archived if name.startswith("build") or name == ".git"], [])

    def test_the_first_run_builds_and_prints_only_the_report(self):
        files = json.loads(self.first.stdout)["files"]
        self.assertEqual([file["name"] for file in files], SIDE)
        self.assertEqual((self.folder / "decoded/CLSNM.COM").read_bytes(),
                         (SAMPLES / "expected/CLSNM.COM").read_bytes())

    def test_a_second_run_changes_nothing_and_prints_what_the_readme_shows(self):
        before = sorted((self.folder / "decoded").iterdir())
        self.assertIn(f"```\n{self.demo().stdout}```", (ROOT / "README.md").read_text())
        self.assertEqual(sorted((self.folder / "decoded").iterdir()), before)
        self.assertEqual(self.apt_calls(), [])

    def test_options_alone_apply_to_the_sample(self):
        report = json.loads(self.demo("-o", "some", "--to", "9", "--raw", "--json").stdout)
        self.assertEqual([file["path"] for file in report["files"]], ["some/CLSNM.COM"])

    def test_a_recording_replaces_the_sample(self):
        shutil.copy(SAMPLES / "take-1.flac", self.folder / "my take.flac")
        report = json.loads(self.demo("--raw", "my take.flac", "--json", "--output=mine", status=1).stdout)
        self.assertEqual([file["path"] for file in report["files"]], ["mine/PKSTM.COM.damaged"])

    def test_it_installs_just_what_the_build_lacks_and_leaves_the_streams_alone(self):
        with open(SAMPLES / "take-1.flac", "rb") as recording:
            run = self.demo("-", "-o", "piped", "--json", status=1, stdin=recording, MISSING="pasmo sox clang")
        self.assertEqual([file["name"] for file in json.loads(run.stdout)["files"]], ["PKSTM.COM"])
        update, install = self.apt_calls()
        self.assertRegex(update, " update$")
        self.assertRegex(install, r" install( --\S+)+ pasmo$")

    def test_a_failed_installation_is_not_taken_for_a_damaged_tape(self):
        self.assertEqual(self.demo(status=2, MISSING="pasmo", APT_STATUS=100).stdout, "")
        self.assertEqual(len(self.apt_calls()), 2)

    def test_it_does_without_portaudio(self):
        build = self.clone / "build"
        self.assertNotIn("portaudio", self.call("readelf", "-d", build / "tapekit").stdout)
        run = self.call(sys.executable, "-B", "-m", "unittest", "test_devices.WithoutPortAudio",
                        env={"TAPEKIT": build / "tapekit", "TAPEKIT_BUILD": build})
        self.assertNotIn("skipped", run.stderr)
