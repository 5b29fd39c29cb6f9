"""The last byte of a V-Tape file that both the copy program and ROM 3.30 could have saved."""
from made_up import ContainerCase
from support import payload

DATA = payload(384)


class LastByte(ContainerCase):
    def test_the_variant_decides(self):
        manifest = self.convert(DATA, "manifest", "-f", "vtape", "--variant", "copy").stdout
        self.check(manifest, DATA, note="at its end, 1A, is left out")
        self.check(manifest, DATA, "-f", "supertape", note="at its end, 1A, is left out")
        self.check(manifest, DATA + b"\x1a", "--variant", "rom-3.30", load=0x1000, start=0x100, notes="")

    def test_a_file_of_several_parts_is_the_copy_programs(self):
        data = payload(0x7F00 + 128)
        manifest = self.convert(data, "manifest", "-f", "vtape", "--variant", "copy").stdout
        self.assertNotIn("3.30", self.check(manifest, data)["notes"])
