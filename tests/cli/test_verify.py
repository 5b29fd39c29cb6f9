"""verify and dump."""
from support import Case, payload

DATA = payload(1000)


def changed(data, offset):
    return data[:offset] + bytes([data[offset] ^ 0xFF]) + data[offset + 1:]


class Verify(Case):
    def setUp(self):
        super().setUp()
        self.encode("game.wav", DATA, "--start", "4003")

    def comparison(self, data, *options, status):
        self.write("file.bin", data)
        (comparison,) = self.report("verify", "game.wav", "file.bin", *options, status=status)["comparisons"]
        return comparison

    def test_shows_each_block(self):
        self.erase_block("game.wav", "hole.wav", 2)
        text = self.tapekit("verify", "hole.wav", status=1).out
        self.assertRegex(text, r"\n +1 +0:0\d\.\d +data +4100 +256 +ok\n +2 +0:0\d\.\d +data +4200 +256 +damaged +\w")
        self.tapekit("verify", "hole.wav", "--block", "0-1")

    def test_merge(self):
        takes = self.erase_block("game.wav", "1.wav", 1), self.erase_block("game.wav", "2.wav", 2)
        self.write("file.bin", DATA)
        report = self.report("verify", "--merge", *takes, "file.bin")
        self.assertEqual([recording["path"] for recording in report["recordings"]], list(takes))
        self.assertEqual([comparison["result"] for comparison in report["comparisons"]], ["same"])
        self.assertEqual(len(self.report("dump", "--merge", *takes)["files"]), 1)
        self.assertIn("--merge", self.tapekit("dump", *takes, status=2).err)

    def test_same(self):
        self.assertEqual(self.comparison(DATA, status=0)["result"], "same")

    def test_first_differing_address(self):
        comparison = self.comparison(changed(changed(DATA, 0x123), 900), status=1)
        self.assertEqual(comparison["differing_bytes"], 2)
        self.assertEqual(comparison["first_difference"], {"offset": 0x123, "address": 0x4123, "block": 1,
                                                          "found": DATA[0x123], "expected": DATA[0x123] ^ 0xFF})
        self.assertIn("address 4123", self.tapekit("verify", "game.wav", "file.bin", status=1).out)
        self.assertIn("address 8123", self.tapekit("verify", "game.wav", "file.bin", "--load", "8000", status=1).out)

    def test_other_lengths(self):
        self.assertEqual(self.comparison(DATA[:-1], status=1)["first_difference"]["address"], 0x4000 + 999)
        self.assertEqual(self.comparison(DATA + b"\0", status=1)["first_difference"]["address"], 0x4000 + 1000)
        self.assertEqual(self.comparison(b"", status=1)["result"], "different")

    def test_a_part_against_the_whole_file_or_just_its_bytes(self):
        self.comparison(changed(DATA, 0), "--block", "1-2", status=0)
        self.comparison(DATA[256:768], "--block", "1-2", status=0)
        self.comparison(changed(DATA, 300), "--block", "1-2", status=1)

    def test_the_formats_padding_is_no_difference(self):
        self.write("short.bin", DATA[:40])
        self.tapekit("encode", "short.bin", "-o", "z1013.wav", "--format", "z1013")
        self.assertIn("padding", self.tapekit("verify", "z1013.wav", "short.bin").out)

    def test_containers_and_manifests(self):
        self.join("side.wav", "game.wav", self.encode("kc.wav", DATA[500:700], format="z9001", name="KC.COM"),
                  self.encode("ac1.wav", DATA[300:400], format="ac1", name="AC1"))
        report = self.report("decode", "side.wav")
        paths = [file["path"] for file in reversed(report["files"])] + report["manifests"]
        comparisons = self.report("verify", "side.wav", *paths)["comparisons"]
        self.assertEqual([comparison["file"] for comparison in comparisons], [2, 1, 0, 0, 1, 2])
        comparisons = self.report("verify", "kc.wav", *report["manifests"], status=1)["comparisons"]
        self.assertEqual([comparison["result"] for comparison in comparisons], ["absent", "same", "absent"])

    def test_other_load_address_is_a_difference(self):
        hexadecimal = self.tapekit("decode", "game.wav", "--load", "5000", "--as", "hex", "-o", "-").stdout
        self.assertEqual(self.comparison(hexadecimal, status=1)["header_difference"],
                         {"field": "load", "found": 0x4000, "expected": 0x5000})
        self.comparison(hexadecimal, "--load", "5000", status=0)

    def test_each_copy(self):
        self.join("twice.wav", *(self.erase_block("game.wav", f"{index}.wav", index) for index in (1, 2)))
        self.tapekit("verify", "twice.wav")
        files = self.report("verify", "twice.wav", "--each-copy", status=1)["files"]
        self.assertEqual([file["status"] for file in files], ["damaged", "damaged"])

    def test_unreadable_file(self):
        self.assertEqual(self.report("verify", "game.wav", "absent.bin", status=2)["files"], [])
        self.assertIn("is a folder", self.tapekit("verify", "game.wav", ".", status=2).err)


class Dump(Case):
    def setUp(self):
        super().setUp()
        self.encode("game.wav", DATA[:256] + b"Hallo, Welt!\x1b[2J" + DATA[272:], "--start", "4003")

    def test_fields_hex_and_text(self):
        text = self.tapekit("dump", "game.wav", "--block", "1").out
        self.assertRegex(text, r"(?s)^GAME.COM\n.*vtape.*4100-41FF.*Start +4003")
        self.assertIn("4100  48 61 6C 6C 6F 2C 20 57 65 6C 74 21 1B 5B 32 4A  |Hallo, Welt!.[2J|", text)
        self.assertEqual(text.count("\nBlock "), 1)

    def test_address_range(self):
        text = self.tapekit("dump", "game.wav", "--address", "4107-410A").out
        self.assertRegex(text, r"ok\n +4107  57 65 6C 74 +\|Welt\|\n$")

    def test_json_has_the_bytes(self):
        (block,) = self.report("dump", "game.wav", "--block", "0")["files"][0]["blocks"]
        self.assertEqual(bytes.fromhex(block["bytes"])[block["data_byte"]:][:block["size"]], DATA[:256])

    def test_doubtful_bytes_are_marked(self):
        self.erase_block("game.wav", "hole.wav", 2)
        self.assertRegex(self.tapekit("dump", "hole.wav", "--block", "2", status=1).out, r"42[9AB]0  (\w\w\?){16}")
        self.assertNotRegex(self.tapekit("dump", "hole.wav", "--block", "3").out, r"  (\w\w )*\w\w\?")
