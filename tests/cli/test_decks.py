"""Captures at another speed, backwards, or in several files."""
import array
import random

from support import ON_WINDOWS, RATE, Case, payload, read_wav, reference_samples, references, silence, write_wav


def with_hiss(samples):
    hiss = random.Random(1).choices(range(-150, 151), k=len(samples))
    return array.array("h", map(sum, zip(samples, hiss)))


class Decks(Case):
    def wav(self, name, samples, rate=RATE, channels=1):
        write_wav(self.folder / name, samples, rate, channels)
        return name

    def corrected(self, *arguments, **options):
        """The samples and the rate that the options make of a recording."""
        self.tapekit("cut", *arguments, "-o", "corrected.wav", "--force", **options)
        return read_wav(self.folder / "corrected.wav")

    def test_original_signals(self):
        for name, rate, step, options in (("ac1", RATE * 2, 1, ["--speed", "2"]),
                                          ("z9001", RATE // 4, -1, ["--reverse", "--speed", "0.25"]),
                                          ("supertape-3600", RATE, -1, ["--reverse"])):
            with self.subTest(name):
                self.wav("odd.wav", reference_samples(name)[::step], rate)
                run = self.tapekit("decode", "odd.wav", *options, "--raw", "-o", "-")
                self.assertEqual(run.stdout, references()[name]["payload"])

    def test_the_option_is_named(self):
        for name, rate, step, options, advice in (("ac1", RATE * 2, 1, [], "--speed 2"),
                                                  ("z9001", RATE, -1, [], "--reverse"),
                                                  ("supertape-3600", RATE // 2, -1, [], "--reverse --speed 0.5"),
                                                  ("ac1", RATE, 1, ["--reverse"], "out --speed and --reverse")):
            with self.subTest(name=name, advice=advice):
                self.wav("odd.wav", reference_samples(name)[:10 * RATE][::step], rate)
                run = self.tapekit("list", "odd.wav", *options, status=1)
                self.assertRegex(run.err, f"odd.wav: the tape .*: read it with ?{advice}\n")
        run = self.tapekit("list", "-", input=self.read(self.wav("odd.wav", reference_samples("ac1")[::-1])), status=1)
        self.assertIn("give --reverse or --speed", run.err)

    def side(self, *formats):
        return [self.samples(self.encode(f"{name}-{rate}.wav", payload(300, rate), "-r", str(rate), format=name))
                for name, rate in formats]

    def test_the_option_is_named_although_some_files_come_out(self):
        """V-Tape passes for another of its rates, and Turbo-Tape is read at any speed."""
        vtape, ac1, turbo = self.side(("vtape", 2400), ("ac1", 1500), ("ac1-turbo", 4000))
        gap = silence(1)
        for samples, rate, subject, option in ((vtape + gap + ac1, 2 * RATE, "what was not read", "--speed 2"),
                                               (ac1 + gap + vtape, RATE // 2, "what was not read", "--speed 0.5"),
                                               (turbo + gap + ac1, 2 * RATE, "the tape", "--speed 2"),
                                               (vtape + gap + ac1[::-1], RATE, "what was not read", "--reverse")):
            with self.subTest(subject=subject, option=option):
                report = self.report("list", self.wav("odd.wav", samples, rate), status=1)
                self.assertEqual([file["status"] for file in report["files"]], ["ok"])
                self.assertEqual(len(report["advice"]), 1)
                self.assertRegex(report["advice"][0]["text"], f"^{subject} ran .*: read it with {option}$")
        run = self.tapekit("list", "-", input=self.read(self.wav("odd.wav", turbo + gap + ac1, 2 * RATE)), status=1)
        self.assertIn("read it with --speed 2\n", run.err)

    def test_no_option_is_named_for_the_files_beside_unread_data(self):
        """A trial at another speed reads them too."""
        vtape, ac1 = self.side(("vtape", 2400), ("ac1", 1500))
        tail = ac1[-RATE * 3 // 2:]
        report = self.report("list", self.wav("side.wav", vtape + silence(0.5) + tail + silence(0.5) + vtape), status=1)
        self.assertEqual((len(report["unread"]), report["advice"]), (1, []))

    def test_every_command_takes_them(self):
        self.write("game.bin", data := payload(300))
        samples = with_hiss(self.samples(self.encode("game.wav", data)))[::-1]
        cut = RATE + RATE // 4
        odd = ["--join", self.wav("1.wav", samples[:cut + 999], 2 * RATE), self.wav("2.wav", samples[cut:], 2 * RATE),
               "--speed", "2", "--reverse"]
        begin = self.report("list", "game.wav")["files"][0]["begin"]
        for command, *more in (["list"], ["dump"], ["analyze"], ["crosscheck"], ["verify", "game.bin"],
                               ["decode", "-o", "out"], ["restore", "-o", "new.wav"], ["cut", "-o", "cuts"]):
            with self.subTest(command):
                report = self.report(command, *odd, *more)
                self.assertEqual([(file["name"], file["status"]) for file in report["files"]], [("GAME.COM", "ok")])
                self.assertEqual([recording["path"] for recording in report["recordings"]], ["1.wav"])
                if command != "restore":
                    self.assertAlmostEqual(report["files"][0]["begin"], begin, delta=0.1)
        self.assertEqual(self.corrected(*odd), (samples[::-1], RATE))

    def test_reversing_keeps_every_frame_and_channel(self):
        samples = array.array("h", payload(4 * 150001))
        wanted = samples[::-1]
        wanted[0::2], wanted[1::2] = wanted[1::2], wanted[0::2]
        self.wav("a.wav", samples, channels=2)
        self.tapekit("cut", "a.wav", "--to", "60", "-o", "a.flac")
        self.assertTrue(self.corrected("a.wav", "--reverse", env={"TMPDIR": "absent"})[0] == wanted)
        self.assertTrue(self.corrected("a.flac", "--reverse", env={"TMPDIR": "."})[0] == wanted)
        self.assertTrue(self.corrected("a.flac", "--reverse", "--from", "2")[0] == wanted[4 * RATE:])
        self.assertEqual(self.listing(), ["a.flac", "a.wav", "corrected.wav"])
        if not ON_WINDOWS:  # which knows no TMPDIR
            run = self.tapekit("list", "a.flac", "--reverse", env={"TMPDIR": "absent"}, status=2)
            self.assertRegex(run.err, "a.flac: cannot keep a copy .* backwards")

    def test_a_pipe_is_reversed(self):
        self.wav("back.wav", self.samples(self.encode("game.wav", payload(300)))[::-1])
        run = self.tapekit("decode", "-", "--reverse", "-o", "-", input=self.read("back.wav"))
        self.assertEqual(run.stdout, payload(300))

    def test_an_overlap_is_read_once_and_equal_bytes_are_none(self):
        clean = self.samples(self.encode("game.wav", payload(500) + bytes(1000), format="supertape"))
        hissing = with_hiss(clean)
        in_data, in_zeros = len(clean) - 4 * RATE, len(clean) - 2 * RATE
        for samples, cut, overlap in ((hissing, in_zeros, 0), (hissing, in_zeros, 40), (hissing, in_zeros, 5000),
                                      (hissing, 9000, 3 * RATE), (clean, in_zeros, 0), (clean, in_data, 0),
                                      (clean, in_data, RATE)):
            with self.subTest(hiss=samples is hissing, cut=cut, overlap=overlap):
                parts = self.wav("1.wav", samples[:cut + overlap]), self.wav("2.wav", samples[cut:])
                self.assertTrue(self.corrected("--join", *parts)[0] == samples)

    def test_many_parts_of_other_levels(self):
        samples = with_hiss(self.samples(self.encode("game.wav", payload(1000))))
        parts = [self.wav(f"{i}.wav", array.array("h", (x // (1 + i % 2) for x in samples[at:at + RATE + 3000])))
                 for i, at in enumerate(range(0, len(samples) - 3000, RATE))]
        run = self.tapekit("decode", "--join", *parts, "-o", "-")
        self.assertEqual(run.stdout, payload(1000))
        self.assertIn("1.wav repeats the last 69 ms", run.err)

    def bleeding(self, format, after_seconds):
        """A file with the other side of the tape, 26 dB down, before it, beneath it and after it."""
        named = ("--name", "A", "--load", "2000") if format != "z1013" else ()
        sides = []
        for data in (payload(256), payload(256, 2) * (2 if format == "z9001" else 10)):
            self.tapekit("encode", "-", "-f", format, *named, "-o", "one.wav", "--force", input=data)
            sides.append(self.samples("one.wav"))
        own = silence(after_seconds) + sides[0]
        other = sides[1][::-1] * 2
        own += silence(3)
        return self.wav("side.wav", array.array("h", (x * 3 // 4 + y // 27 for x, y in zip(own, other))))

    def test_the_other_side_is_no_file_and_spoils_none(self):
        for format, after_seconds in (("supertape", 2), ("ac1", 0), ("z9001", 4), ("z1013", 2)):
            with self.subTest(format):
                report = self.report("list", self.bleeding(format, after_seconds))
                self.assertEqual([(file["size"], file["status"]) for file in report["files"]], [(256, "ok")])
                self.assertEqual({stretch["faint"] for stretch in report["unread"]}, {True})

    def test_a_checksum_that_holds_by_chance_on_the_other_side_makes_no_file(self):
        own, other = (self.samples(self.encode("one.wav", data, "--force", format="z9001"))
                      for data in (payload(256), payload(2048, 6)))
        report = self.report("list", self.wav("side.wav", own + array.array("h", (x // 20 for x in other[::-1]))))
        self.assertEqual([file["status"] for file in report["files"]], ["ok"])
        self.assertEqual([stretch["faint"] for stretch in report["unread"]], [True])

    def test_a_faint_file_of_this_side_is_kept(self):
        self.erase_block(self.encode("a.wav", payload(600), "--volume", "3"), "faint.wav", 2)
        report = self.report("list", self.join("side.wav", self.encode("b.wav", b"x", name="B"), "faint.wav"), status=1)
        self.assertEqual([file["status"] for file in report["files"]], ["ok", "damaged"])

    def test_faults_name_the_part(self):
        self.encode("1.wav", payload(300))
        self.write("short.wav", self.read(self.wav("2.wav", silence(2)))[:RATE])
        self.assertIn("in short.wav, the file is cut off", self.tapekit("list", "--join", "1.wav", "short.wav").err)
        self.write("game.bin", payload(300))
        self.tapekit("convert", "game.bin", "-f", "z9001", "--load", "300", "-o", "game.tap")
        for arguments, message in (
                (["list", "--join", "1.wav", self.wav("48.wav", silence(1), 48000)], "48.wav .* 48000 and 44100 Hz"),
                (["list", "--join", "1.wav", self.wav("two.wav", silence(1), channels=2)], "2 and 1 channels"),
                (["list", "--join", "1.wav", "absent.wav"], "absent.wav"),
                (["list", "--join", "--merge", "1.wav", "2.wav"], "exclude each other"),
                (["list", "1.wav", "--speed", "0"], "--speed"),
                (["list", "1.wav", "--speed", "16"], "1.wav: .* 2756 samples"),
                (["list", "game.tap", "--reverse"], "is a container"),
                (["analyze", "1.wav", "2.wav"], "need --join"),
                (["cut", "--join", "1.wav", "-", "-o", "x.wav"], "read twice")):
            with self.subTest(arguments):
                self.assertRegex(self.tapekit(*arguments, status=2).err, message)
