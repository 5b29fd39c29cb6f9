"""What `record` saves from the real PortAudio, and how it ends."""
import array
import contextlib
import fcntl
import itertools
import json
import os
import re
import resource
import signal
import termios

from sound_card import PIECE, CardCase, original_signal, wait_for
from support import BUILD, RATE, TIMEOUT, payload, read_wav, references, silence, write_wav

SHORT = "supertape-7200"
MONO = ("record", "--channels", "1")


class RecordCase(CardCase):
    def hear(self, samples, channels=1):
        """Gives the options that record exactly these."""
        self.write("feed.raw", samples.tobytes())
        return "record", "--channels", channels, "--duration", len(samples) / channels / RATE

    def samples_of(self, name):
        """Played back, since Python reads no FLAC; silence follows them."""
        self.tapekit("play", name, "--device", "deck_one")
        return array.array("h", self.read("one.raw"))

    def assert_holds(self, name, samples):
        self.assertTrue(self.samples_of(name)[:len(samples)] == samples)

    def assert_has_file(self, reference, folder="side"):
        row = references()[reference]
        self.assertEqual(self.read(f"{folder}/{row['name']}"), row["payload"])


class Capture(RecordCase):
    def test_saves_its_input_bit_for_bit_and_gets_the_files(self):
        samples = original_signal("vtape-3600") + original_signal(SHORT)
        run = self.tapekit(*self.hear(samples), "-o", "side.wav")
        self.assertTrue(read_wav(self.folder / "side.wav") == (samples, RATE))
        self.assert_has_file("vtape-3600")
        self.assert_has_file(SHORT)
        self.assertRegex(run.err, r"vtape block 0 ok\n.*vtape block 1 ok\n")
        self.assertRegex(run.err, r"CLSNM.COM: vtape, \d+ bytes, ok")
        self.assertIn("KBOBS.COM", run.out)
        self.assertNotIn("warning", run.err)

    def test_records_stereo_by_default_and_finds_the_live_channel(self):
        right = original_signal(SHORT)
        samples = silence(2 * len(right) / RATE)
        samples[1::2] = right
        self.write("feed.raw", samples.tobytes())
        report = self.report("record", "-o", "side.flac", "--duration", len(right) / RATE, "--folder", "files")
        self.assert_holds("side.flac", samples)
        self.assert_has_file(SHORT, "files")
        self.assertEqual([file["status"] for file in report["files"]], ["ok"])
        self.assertEqual([report["capture"][key] for key in ("channels", "ending", "overruns")], [2, "duration", []])

    def test_keeps_all_24_bits(self):
        data = payload(3 * RATE)
        self.write("feed.raw", b"".join(b"\0" + data[at:at + 3] for at in range(0, len(data), 3)))
        self.tapekit(*MONO, "--bits", "24", "--duration", "1", "-o", "side.wav", status=1)
        self.assertTrue(self.read("side.wav").endswith(data))

    def test_writes_to_standard_output(self):
        samples = original_signal(SHORT)
        run = self.tapekit(*self.hear(samples), "-o", "-")
        self.assertTrue(run.stdout.endswith(samples.tobytes()))
        self.assertEqual(len(self.report("list", "-", input=run.stdout)["files"]), 1)

    def test_a_block_that_passes_again_completes_the_file(self):
        whole = original_signal("vtape-3600")
        write_wav(self.folder / "whole.wav", whole)
        blocks = self.report("list", "whole.wav")["files"][0]["blocks"]
        begin, end = (round(blocks[number]["begin"] * RATE) for number in (1, 2))
        spoilt = whole[:]
        spoilt[(begin + end) // 2:(begin + end) // 2 + RATE // 10] = silence(0.1)
        run = self.tapekit(*self.hear(spoilt + silence(4) + whole[begin - RATE // 2:end + RATE // 4] + silence(1)),
                           "-o", "side.wav")
        self.assertRegex(run.err, r"(?s)rewind to block 1.*CLSNM.COM: vtape, \d+ bytes, repaired")
        self.assert_has_file("vtape-3600")

    def test_a_stalled_decoder_costs_no_sample_and_no_file(self):
        samples = silence(200) + original_signal(SHORT)  # more than the decoder's queue holds
        outlet, inlet = os.pipe()
        os.write(inlet, bytes(fcntl.fcntl(inlet, fcntl.F_GETPIPE_SZ)))  # so its first message blocks it
        process = self.start(*self.hear(samples), "-o", "side.wav", stderr=inlet)
        os.close(inlet)
        capture = self.folder / "side.wav"
        wait_for(lambda: capture.exists() and capture.stat().st_size > 2 * len(samples))
        with open(outlet, "rb") as messages:
            self.assertIn(b"cannot keep up", messages.read())
        self.assertEqual(process.wait(TIMEOUT), 0)
        self.assertTrue(read_wav(capture)[0] == samples)
        self.assert_has_file(SHORT)

    def test_a_decoder_without_memory_does_not_end_the_capture(self):
        samples = original_signal("vtape-3600")
        options = (*self.hear(samples), "-o", "side.wav", "--force")
        faulty = {"executable": BUILD / "tapekit-faulty"}
        for failing in itertools.count(1, 7):
            run = self.tapekit(*options, env={"FAULT_ALLOCATION": str(failing)}, status=2, **faulty)
            self.assertIn("out of memory", run.err)
            if "Start the tape" in run.err:
                break
        self.assertIn("cannot decode", run.err)
        self.assertTrue(read_wav(self.folder / "side.wav")[0] == samples)

    def test_warns_of_clipping_and_silence(self):
        run = self.tapekit(*self.hear(silence(6) + original_signal(SHORT, 32767)), "-o", "side.wav")
        self.assertIn("only silence so far", run.err)
        self.assertIn("clipping at 0:06.5", run.err)

    def test_an_overrun_is_reported_with_its_time(self):
        run = self.tapekit(*self.hear(original_signal(SHORT)), "-o", "side.wav", env=self.faults(gap_at=RATE), status=1)
        self.assertIn("overrun at 0:01.0", run.err)

    def test_an_earlier_file_is_kept_unless_forced(self):
        self.write("side.wav", b"the only take")
        options = (*self.hear(original_signal(SHORT)), "-o", "side.wav")
        self.assertIn("already exists", self.tapekit(*options, status=2).err)
        self.tapekit(*options, "--force", "--device", "absent", status=2)
        self.assertEqual(self.read("side.wav"), b"the only take")
        self.tapekit(*options, "--force")
        self.assertTrue(self.read("side.wav").startswith(b"RIFF"))

    def test_unfit_options_are_refused_before_anything_is_written(self):
        self.write("feed.raw", b"")
        for options, cause in (([], "-o side.flac"), (["-o", "a.mp3"], "without loss"), (["-o", "a"], ".flac or .wav"),
                               (["-o", "a.wav", "--bits", "20"], "16 or 24"), (["-o", "no/a.wav"], "No such file"),
                               (["-o", "a.wav", "--align"], "--align"), (["-o", "-", "--json"], "standard output")):
            self.assertIn(cause, self.tapekit("record", "--duration", "1", *options, status=2).err)
        self.assertFalse([name for name in self.listing() if not name.endswith((".conf", ".raw"))])


class Endings(RecordCase):
    def test_after_a_long_silence(self):
        samples = silence(4) + original_signal(SHORT)
        self.write("feed.raw", (samples + silence(10)).tobytes())
        capture = self.report(*MONO, "-o", "side.flac", "--silence", "3")["capture"]
        self.assertEqual(capture["ending"], "silence")
        self.assertAlmostEqual(capture["duration"], len(samples) / RATE + 2.5, delta=0.5)

    def test_after_a_whole_file(self):
        self.open_live_feed()
        process = self.start(*MONO, "-o", "side.wav", "--stop-after", 1, "--silence", 30, "--json")
        sent = self.send(original_signal(SHORT))

        def has_stopped():
            with contextlib.suppress(BlockingIOError):
                os.write(self.feed, bytes(PIECE))
            return process.poll() is not None

        wait_for(has_stopped)
        self.assertEqual((process.returncode, json.load(process.stdout)["capture"]["ending"]), (0, "files"))
        self.assertTrue(self.samples("side.wav")[:len(sent)] == sent)
        self.assert_has_file(SHORT)

    def test_by_a_signal_even_if_the_card_hangs(self):
        for number, name in ((signal.SIGINT, "a.flac"), (signal.SIGTERM, "b.wav")):
            self.open_live_feed()
            process = self.start(*MONO, "-o", name)
            sent = self.send(original_signal(SHORT))
            process.send_signal(number)
            process.send_signal(number)
            self.assertEqual(process.wait(TIMEOUT), 0)
            self.assert_holds(name, sent)
            self.assert_has_file(SHORT, name[0])

    def test_by_a_key_but_not_by_the_mouse_wheel(self):
        self.open_live_feed()
        terminal = self.terminal()
        process = self.start(*MONO, "-o", "side.wav", **terminal.options())
        wait_for(lambda: "Any key stops" in terminal.text())
        os.write(terminal.outside, b"\x1b[A")
        self.send(original_signal(SHORT)[:RATE], terminal.text)
        wait_for(lambda: re.search(r"0:01.0  1 \[#+\.+\] +-\d+ dB", terminal.text()))
        os.write(terminal.outside, b"q")
        self.assertEqual(terminal.wait_for_exit(process), 1)
        self.assertIn("Saved 0:01.0", terminal.text())
        self.assertTrue(termios.tcgetattr(terminal.inside)[3] & termios.ECHO)

    def test_by_kill_9(self):
        for name in ("side.wav", "side.flac"):
            self.open_live_feed()
            process = self.start(*MONO, "-o", name)
            samples = original_signal(SHORT)
            self.send(samples)
            wait_for(lambda: self.tapekit("list", name, status=None).returncode == 0)
            process.kill()
            process.wait()
            self.assertEqual(self.report("list", name)["files"][0]["status"], "ok")
            self.assert_holds(name, samples[:-RATE])

    def test_by_a_full_disk(self):
        samples = original_signal(SHORT) + array.array("h", payload(20 * RATE))
        options = self.hear(samples)
        for name in ("a.wav", "b.flac"):
            run = self.tapekit(*options, "-o", name, status=2,
                               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (700001, 700001)))
            self.assertIn(f"cannot write {name}: File too large", run.err)
            self.assert_holds(name, samples[:300000])
            self.assertEqual(self.report("list", name, status=None)["files"][0]["status"], "ok")

    def test_by_a_card_that_fails(self):
        samples = original_signal(SHORT)
        run = self.tapekit(*self.hear(samples + silence(1)), "-o", "side.flac", status=2,
                           env=self.faults(fails_at=len(samples) + 1000))
        self.assertIn("ceased to record", run.err)
        self.assert_holds("side.flac", samples)
        self.assert_has_file(SHORT)


class Align(RecordCase):
    def test_the_quality_is_steady_and_peaks_at_the_right_azimuth(self):
        tape = original_signal("vtape-3600")[RATE:2 * RATE + 8]
        samples = array.array("h")
        for width in (4, 2, 1, 3):  # a tilted gap averages over a stretch of tape
            samples.extend(sum(tape[at:at + width]) // width for at in range(RATE))
        run = self.tapekit(*self.hear(samples), "--align")
        qualities = [float(figure) for figure in re.findall(r"quality ([\d.]+)", run.out)]
        self.assertEqual(sorted(range(4), key=qualities[1::2].__getitem__), [0, 3, 1, 2])
        for first, second in zip(qualities[::2], qualities[1::2]):
            self.assertAlmostEqual(first, second, delta=2)

    def test_silence_has_no_quality(self):
        self.assertIn("no clear signal", self.tapekit(*self.hear(silence(1)), "--align", status=1).out)
