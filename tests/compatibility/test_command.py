"""The command still takes each release's options, prints its JSON keys and opens its files."""
import json

from observe import RELEASES, Observer, unpacked
from sound_card import HAS_SOUND

# A value for an option, or for the kind of value that its help names. "1" does for all others.
VALUES = {"FORMAT": "vtape", "CONTAINER": "raw", "TYPE": "wav", "HEX-HEX": "1-2", "HZ": "44100", "LETTER": "P",
          "--machine": "built-in", "--bits": "16"}


def recorded(name):
    assert RELEASES
    for release in RELEASES:
        for key, value in json.loads((release / name).read_text()).items():
            yield release, key, value


def without_value_name(option):
    words = option.split()
    return [word for word in words if word.startswith("-")], not words[-1].startswith("-")


class Command(Observer):
    def test_options(self):
        self.assertRegex(self.tapekit("--version").out, r"^tapekit \d+\.\d+\.\d+")
        for release, command, options in recorded("options.json"):
            with self.subTest(release=release.name, command=command):
                self.tapekit("help", command)
                today = [without_value_name(option) for option in self.options_of(command)]
                arguments = []
                for option in options:
                    flags, has_value = without_value_name(option)
                    self.assertTrue(any(set(flags) <= set(now) and has_value == valued for now, valued in today),
                                    option)
                    value = next((VALUES[word] for word in option.split() if word in VALUES), "1")
                    for flag in flags:
                        arguments += [flag, value] if has_value else [flag]
                # The help comes last, and is shown only if all before it was understood.
                self.tapekit(command, *arguments)
                self.tapekit(command, "--no-such-option", *arguments, status=2)

    def test_json_keys_and_exit_statuses(self):
        self.make_inputs()
        # A key may be null in one report and a number in another.
        known = {}
        for _, _, promised in recorded("reports.json"):
            for path, kinds in promised["keys"].items():
                known.setdefault(path, set()).update(kinds.replace("number", "number integer").split())
        outcomes = {}
        for release, line, promised in recorded("reports.json"):
            with self.subTest(release=release.name, line=line):
                if line.split()[0] in ("devices", "play", "record") and not HAS_SOUND:
                    self.skipTest("built without PortAudio")
                if line not in outcomes:
                    outcomes[line] = self.outcome_of(line)
                self.assertEqual(outcomes[line]["exit_status"], promised["exit_status"])
                for path, kinds in promised["keys"].items():
                    today = outcomes[line]["keys"].get(path)
                    self.assertIsNotNone(today, f"{path} is gone")
                    self.assertTrue(today != "null" or "null" in kinds, f"{path} has become null")
                    if known[path] != {"null"}:
                        self.assertLessEqual(set(today.split()), known[path], path)

    def test_written_files_open_as_they_did(self):
        for release, name, content in recorded("written.json"):
            with self.subTest(release=release.name, file=name):
                self.assertEqual(self.content_of(unpacked(release) / "written" / name), content)
