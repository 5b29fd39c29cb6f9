"""What cmake --install leaves, after the whole tree has been moved."""
import re
import shutil

from delivered import SAMPLES, Delivered, cached, needs
from support import BUILD, ROOT

STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wpedantic", "-Werror", "-fsyntax-only"]


class Installed(Delivered):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.call("cmake", "--install", BUILD, "--prefix", cls.folder / "first")
        cls.prefix = (cls.folder / "first").rename(cls.folder / "moved")
        cls.libraries = cls.prefix / cached("CMAKE_INSTALL_LIBDIR")
        cls.headers = sorted((cls.prefix / "include/tape").iterdir())
        cls.declarations = "".join(header.read_text() for header in cls.headers)

    def test_the_command_decodes(self):
        self.assert_decodes_the_side(self.prefix / "bin/tapekit", "decode", SAMPLES / "worn-side.flac")

    def test_the_manual_and_data_are_there(self):
        for path in ("man/man1/tapekit.1", "man/man3/libtape.3", "man/man7/tape-formats.7", "doc/tapekit/LICENSE",
                     "doc/tapekit/docs/commands.md", "tapekit/cpmtools/diskdefs", "zsh/site-functions/_tapekit",
                     "bash-completion/completions/tapekit"):
            self.assertTrue((self.prefix / "share" / path).is_file(), path)

    def test_the_example_is_short_and_links_through_pkg_config(self):
        self.assertLessEqual(len((SAMPLES / "list.c").read_text().splitlines()), 30)
        program, environment = self.build_example_with_pkg_config(self.prefix)
        self.assert_example_lists_the_side(program, env=environment)
        self.assertIn("nowhere.wav", self.call(program, "nowhere.wav", env=environment, status=1).stderr)

    def test_pkg_config_names_all_that_the_static_library_needs(self):
        flags = self.call("pkg-config", "--static", "--cflags", "--libs", "libtape",
                          env={"PKG_CONFIG_LIBDIR": self.libraries / "pkgconfig"}).stdout
        whole = "-Wl,--whole-archive -l:libtape.a -Wl,--no-whole-archive"
        self.call("cc", SAMPLES / "list.c", "-o", "static", *flags.replace("-ltape", whole).split())
        self.assert_example_lists_the_side(self.folder / "static")

    def test_find_package(self):
        shared = re.search(r"```cmake\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.S)[1]
        static = shared.replace("REQUIRED", "REQUIRED COMPONENTS static").replace("::tape", "::tape_static")
        for name, text in (("shared-project", shared), ("static-project", static)):
            with self.subTest(name):
                project = self.folder / name
                project.mkdir()
                (project / "CMakeLists.txt").write_text(text)
                shutil.copy(SAMPLES / "list.c", project)
                self.call("cmake", "-S", project, "-B", project / "build", "-G", cached("CMAKE_GENERATOR"),
                          f"-DCMAKE_PREFIX_PATH={self.prefix}")
                self.call("cmake", "--build", project / "build")
                self.assert_example_lists_the_side(project / "build/list")
                needed = self.call("readelf", "-d", project / "build/list").stdout
                self.assertEqual("[libtape.so.0]" in needed, text is shared)

    def symbols(self, *arguments):
        lines = self.call("nm", "--defined-only", "--format=posix", *arguments).stdout.splitlines()
        return {line.split()[0] for line in lines if line and not line.endswith(":")}

    def test_the_shared_library_exports_just_the_public_functions(self):
        declared = set(re.findall(r"^TAPE_API [^(;]*?(\w+)\(", self.declarations, re.M))
        self.assertIn("tape_version", declared)
        self.assertEqual(self.symbols("--dynamic", self.libraries / "libtape.so"), declared)

    def test_the_static_library_keeps_to_its_prefixes(self):
        names = self.symbols("--extern-only", self.libraries / "libtape.a")
        self.assertEqual({name for name in names if re.fullmatch(r"(?!tape_|tk_)\w+", name)}, set())

    @needs("c++")
    def test_each_header_compiles_alone(self):
        sources = [self.folder / f"{header.stem}.c" for header in self.headers]
        for header, source in zip(self.headers, sources):
            macros = re.findall(r"^#define (\w+)_INIT", header.read_text(), re.M)
            lines = [f"#include <tape/{header.name}>"] * 2 + ["extern int not_empty;"]
            source.write_text("\n".join(lines + [f"{m.lower()} {m} = {m}_INIT;" for m in macros]) + "\n")
        for compiler in (["cc", "-std=c99"], ["c++", "-x", "c++", "-std=c++11"]):
            self.call(*compiler, *STRICT, "-I", self.prefix / "include", *sources)

    @needs("c++")
    def test_every_function_links_from_cxx_through_one_header(self):
        uses = "".join(f"reinterpret_cast<void (*)()>({name})," for name in
                       self.symbols("--dynamic", self.libraries / "libtape.so"))
        (self.folder / "all.cpp").write_text(
            f"#include <tape/tape.h>\nvoid (*all[])() = {{{uses}}};\nint main() {{}}\n")
        self.call("c++", "all.cpp", "-o", "all", "-I", self.prefix / "include", "-L", self.libraries, "-ltape")

    def test_no_struct_that_callers_allocate_could_grow_unnoticed(self):
        bare = re.sub(r"/\*.*?\*/", "", self.declarations, flags=re.S)
        structs = re.findall(r"typedef struct (\w+) \{\s*size_t struct_size;(.*?)\}", bare, re.S)
        self.assertEqual(len(structs), len(re.findall(r"^#define \w+_INIT", bare, re.M)))
        lines = ["#include <tape/tape.h>"]
        for name, fields in structs:
            last = re.search(r"(\w+)(\)\(.*)?$", fields.split(";")[-2], re.S)[1]
            lines.append(f"_Static_assert(offsetof({name}, {last}) + sizeof(({name} *)0)->{last} == sizeof({name}),"
                         f' "{name} ends in padding");')
        self.call("cc", "-std=c11", *STRICT, "-I", self.prefix / "include", "-x", "c", "-", input="\n".join(lines))

    def test_the_man_page_keeps_in_step_with_the_headers(self):
        page = (self.prefix / "share/man/man3/libtape.3").read_text()
        self.assertEqual(set(re.findall(r"Pa tape/(\S+)", page)), {header.name for header in self.headers})
        self.assertEqual(set(re.findall(r"TAPE_ERROR_\w+", page)),
                         set(re.findall(r"TAPE_ERROR_\w+", self.declarations)))
        for function in re.findall(r"^\.Fn (\w+)", page, re.M):
            self.assertIn(f"{function}(", self.declarations)

    @needs("mandoc")
    def test_the_man_pages_are_well_formed(self):
        lint = self.call("mandoc", "-T", "lint", "-W", "warning", *self.prefix.glob("share/man/*/*"))
        self.assertEqual(lint.stdout, "")
