"""The audio that JKCEMU and retroload write."""
from other_tools import chunks, jkcemu_z1013, retroload_basic, retroload_kc, retroload_z1013
from made_up import ContainerCase, basic_program, kc_header, padded, sss
from support import payload, silence, write_wav

DATA = payload(160)


class OtherTools(ContainerCase):
    def read_back(self, samples, rate=44100, status=0):
        write_wav(self.folder / "tape.wav", samples, rate=rate)
        files = self.report("decode", "tape.wav", "--raw", "--force", "-o", "out", status=status)["files"]
        return [(file["format"], file["status"], file["load"], self.read(file["path"])) for file in files]

    def test_an_export_that_ends_with_its_last_bit(self):
        self.assertEqual(self.read_back(jkcemu_z1013(DATA), 16000), [("z1013", "ok", None, DATA)])
        self.assertEqual(self.read_back(jkcemu_z1013(DATA), 7400), [("poly880", "ok", None, DATA)])

    def test_a_recording_that_is_cut_there(self):
        longer = jkcemu_z1013(DATA + DATA)
        end = len(jkcemu_z1013(DATA))
        for samples in (silence(1) + longer[:end], longer[9000:end], longer[:end + 90]):
            self.assertEqual(self.read_back(samples, 16000, status=1)[0][1], "damaged")

    def test_counted_blocks(self):
        for data in (DATA[:64], payload(32 * 35)):
            samples = retroload_z1013(enumerate(chunks(data, 32)))
            self.assertEqual(self.read_back(samples), [("z1013", "ok", None, data)])

    def test_the_count_shows_a_lost_block(self):
        for lost in range(4):
            blocks = [block for block in enumerate(chunks(DATA, 32)) if block[0] != lost]
            self.assertEqual({file[1] for file in self.read_back(retroload_z1013(blocks), status=1)}, {"damaged"})

    def test_data_counted_from_the_number_of_its_header(self):
        header = kc_header(b"GAME\0\0\0\0COM", 0x300, 0x3A0, 0x300, 3)
        self.assertEqual(self.read_back(retroload_kc([(1, header), (1, DATA[:128]), (255, DATA[128:])])),
                         [("kc85", "ok", 0x300, DATA)])

    def test_basic_with_pauses_and_a_block_of_padding(self):
        program = basic_program(0x401, 5)
        self.assertEqual(self.read_back(retroload_basic(b"\xd3\xd3\xd3TEST    " + padded(sss(program)))),
                         [("kc-basic", "ok", None, program)])

    def test_a_listing_with_a_lead_in_behind_it(self):
        text = b"10 PRINT 1\r\n" * 24
        self.assertEqual(self.read_back(retroload_basic(b"\xd5\xd5\xd5TEST    " + text)[:-len(silence(1.5))]),
                         [("kc-basic", "ok", None, text)])

    def test_advice_on_fast_vtape(self):
        for options, advised in ((("-r", "4800"), True), (("-r", "4800", "--sample-rate", "48000"), False),
                                 ((), False)):
            run = self.tapekit("encode", "-", "-f", "vtape", "-o", "-", *options, input=DATA)
            self.assertEqual("JKCEMU" in run.err, advised)
