"""Help, mistakes in the arguments, and the man page and completions that must agree with the help."""
import re
import shutil
import subprocess
import unittest

from support import BUILD, ON_WINDOWS, Case, not_on_windows, references


class Described(Case):
    helps = {}

    def help(self, *command):
        if command not in self.helps:
            self.helps[command] = self.tapekit(*command, "--help").out
        return self.helps[command]

    def commands(self):
        names = re.findall(r"^  ([a-z]+)  +\w", self.help(), re.M)
        self.assertLessEqual({"decode", "list", "verify", "dump", "encode", "restore", "formats"}, set(names))
        return names

    def options(self, command):
        return re.findall(r"^  (?:-\w,|   ) (--[a-z-]+)", self.help(command), re.M)


class Help(Described):
    def test_every_command_has_help_with_examples_of_its_own_options(self):
        for command in self.commands():
            with self.subTest(command):
                text = self.help(command)
                examples = " ".join(re.findall(rf"^  tapekit {command}.*", text.split("Examples:")[1], re.M))
                self.assertTrue(examples)
                self.assertLessEqual(set(re.findall(r"--[a-z-]+", examples)), set(self.options(command)))
                letters = re.findall(r"^  -(\w),", text, re.M)
                self.assertEqual(len(letters), len(set(letters)))

    def test_ways_to_ask(self):
        self.assertEqual(self.tapekit("help", "decode").out, self.help("decode"))
        self.assertEqual(self.tapekit("decode", "x", "-h").out, self.help("decode"))
        self.assertEqual(self.tapekit("help").out, self.help())

    def test_version(self):
        self.assertRegex(self.tapekit("--version").out, r"^tapekit \d+\.\d+\.\d+\n$")

    def test_formats(self):
        report = self.report("formats")
        text = self.tapekit("formats").out
        rates = {entry["name"]: entry["rates"] for entry in report["formats"]}
        for row in references().values():
            self.assertIn(int(row["rate"]), rates[row["format"]])
            self.assertIn(f"\n{row['format']} ", text)
        containers = {entry["name"] for entry in report["containers"]}
        self.assertLessEqual({entry["container"] for entry in report["formats"]}, containers)


class Mistakes(Case):
    def test_each_gets_a_sentence_and_status_2(self):
        self.write("side.wav", b"")
        cases = {
            "": "no command",
            "decdoe x": "did you mean 'decode'",
            "help lsit": "did you mean 'list'",
            "side.wav": "tapekit decode side.wav",
            "decode x --jsno": "did you mean --json",
            "decode x -Z": "no option -Z",
            "decode x --format vtpae": "did you mean 'vtape'",
            "decode x --format spectrum": "The choices are",
            "decode x -o": "--output needs a value",
            "decode x --raw=1": "--raw takes no value",
            "decode x --raw --as tap": "exclude each other",
            "decode x -o - --json": "standard output",
            "decode": "needs a file",
            "dump x y": "'y' is one argument too many",
            "list - -": "only once",
            "list x -j 0": "from 1 to",
            "list x -j 2x": "not '2x'",
            "list x --channel 0": "left, right",
            "list x --from 1:75": "a time such as",
            "list x --from nan": "a time such as",
            "list x --from 9 --to 3": "--to must be later",
            "dump x --block 7-3": "rising range",
            "dump x --address 4000-1FFFF": "rising range",
            "encode x -o y.wav --load 10000": "up to FFFF",
            "encode x -o y.wav --load 0x": "hexadecimal",
            "encode x -o y.wav --sample-rate 99999999999": "whole number",
            "encode x -o y.doc": "not a kind of recording",
            "encode x": "-o",
        }
        if ON_WINDOWS:
            del cases["side.wav"]  # that is how a dropped file arrives
        for arguments, sentence in cases.items():
            with self.subTest(arguments):
                self.assertIn(sentence, self.tapekit(*arguments.split(), status=2).err)
        self.assertEqual(self.listing(), ["side.wav"])

    @not_on_windows("arguments are UTF-16, and cannot have broken bytes")
    def test_arguments_are_echoed_as_harmless_text(self):
        run = self.tapekit("list", b"\x1b[2J\xff\xc2\x9b\xc3\xa4.wav", status=2)
        self.assertIn("\\x1B[2J\\xFF\\xC2\\x9Bä.wav", run.err)


class Generated(Described):
    def test_man_page_has_each_commands_options(self):
        page = (BUILD / "man/tapekit.1").read_text().replace("\\-", "-")
        for command in self.commands():
            section = re.search(rf"^\.SS {command}\n(.*?)^\.S[SH] ", page, re.M | re.S)[1]
            self.assertEqual(re.findall(r"\\fB(--[a-z-]+)", section), self.options(command))

    @unittest.skipUnless(shutil.which("mandoc"), "needs mandoc")
    def test_man_page_is_clean(self):
        lint = subprocess.run(["mandoc", "-T", "lint", "-W", "warning", BUILD / "man/tapekit.1"], capture_output=True)
        self.assertEqual((lint.returncode, lint.stdout), (0, b""))

    def complete_in_bash(self, *words):
        script = 'source "$0"; COMP_WORDS=(tapekit "$@") COMP_CWORD=$#; _tapekit; echo "${COMPREPLY[@]}"'
        run = subprocess.run(["bash", "-c", script, BUILD / "completion/tapekit", *words], capture_output=True,
                             text=True, check=True)
        return run.stdout.split()

    def test_bash_completion(self):
        self.assertEqual(sorted(self.complete_in_bash("")), sorted(self.commands() + ["help"]))
        self.assertEqual(self.complete_in_bash("help", "ver"), ["verify"])
        self.assertEqual(self.complete_in_bash("decode", "--format", "z"), ["z9001", "z1013"])
        self.assertEqual(self.complete_in_bash("encode", "--as", "=", "fl"), ["flac"])
        for command in self.commands():
            self.assertEqual(self.complete_in_bash(command, "--"), self.options(command))

    @unittest.skipUnless(shutil.which("zsh"), "needs zsh")
    def test_zsh_completion(self):
        script = '_arguments() { print -rl -- "$@" }; words=(tapekit $2 ""); CURRENT=3; source $1'
        for command in self.commands():
            run = subprocess.run(["zsh", "-fc", script, "zsh", BUILD / "completion/_tapekit", command],
                                 capture_output=True, text=True, check=True)
            self.assertEqual(re.findall(r"^\*(--[a-z-]+)", run.stdout, re.M), self.options(command))
