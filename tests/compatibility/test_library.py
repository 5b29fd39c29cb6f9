"""Turns each release's headers into assertions, and compiles those against today's."""
import re
import subprocess

from observe import RELEASES, unpacked
from support import BUILD, ROOT, TIMEOUT, Case

LIBRARY = BUILD / "libtape/libtape.so"
FUNCTION = r"^TAPE_API ([^(;]*?(\w+)\([^;]*;)"
STRUCT = r"typedef struct (\w+) \{(.*?)\}"
MAY_CHANGE = {"TAPE_VERSION_MINOR", "TAPE_VERSION_PATCH"}


def headers(release):
    """The text of each, without comments and continued lines."""
    return {path.name: re.sub(r"/\*.*?\*/|\\\n", "", path.read_text(), flags=re.S)
            for path in sorted((unpacked(release) / "include/tape").iterdir())}


def fields(body):
    return [re.search(r"(\w+)(\)\(.*|\[.*)?$", field.strip(), re.S)[1] for field in body.split(";")[:-1]]


def holds(condition, complaint):
    return f'_Static_assert({condition}, "{complaint}");'


def function_assertions(text):
    for declaration, name in re.findall(FUNCTION, text, re.M):
        yield holds(f"sizeof &{name}", f"{name} is gone")
        yield declaration  # which conflicts with any other prototype


def struct_assertions(text):
    for name in re.findall(r"typedef struct (\w+) \1;", text):
        yield f"extern {name} *some_{name};"
    for name, body in re.findall(STRUCT, text, re.S):
        old = f"struct old_{name}"
        yield f"{old} {{{body}}};"
        for field in fields(body):
            yield holds(f"offsetof({name}, {field}) == offsetof({old}, {field})", f"{name}.{field} has moved")
            types = ", ".join(f"__typeof__(&(({struct} *)0)->{field})" for struct in (name, old))
            yield holds(f"__builtin_types_compatible_p({types})", f"{name}.{field} has another type")
        if not name.endswith("_info") and "struct_size" not in fields(body):
            yield holds(f"sizeof({name}) == sizeof({old})", f"{name} may not grow")


def value_assertions(text):
    for name, body in re.findall(r"typedef enum (\w+) \{(.*?)\}", text, re.S):
        yield f"enum old_{name} {{{body.replace('TAPE_', 'OLD_TAPE_')}}};"
        yield holds(f"sizeof({name}) == sizeof(enum old_{name})", f"{name} has another size")
        for value in re.findall(r"TAPE_\w+", body):
            yield holds(f"(int){value} == (int)OLD_{value}", f"{value} has another value")
    for name, value in re.findall(r"^#define (\w+) +(\(?-?\d+\)?) *$", text, re.M):
        relation = ">=" if "_MAX_" in name else "<=" if "_MIN_" in name else "=="
        if name not in MAY_CHANGE:
            yield holds(f"{name} {relation} {value}", f"{name} was {value}")


def default_checks(text):
    """Statements that print each field to which an *_INIT macro gives another default."""
    structs = dict(re.findall(STRUCT, text, re.S))
    for macro, values in re.findall(r"^#define (\w+)_INIT +(.*)", text, re.M):
        name = macro.lower()
        yield f"{{ struct {{{structs[name]}}} old = {values}; {name} now = {macro}_INIT;"
        for field in fields(structs[name]):
            yield f'if (old.{field} != now.{field}) puts("{name}.{field}");'
        yield "}"


class Library(Case):
    def output_of(self, *command):
        run = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=TIMEOUT)
        self.assertEqual(run.returncode, 0, run.stderr)
        return run.stdout

    def compile(self, lines, *options):
        source = self.write("promises.c", "\n".join(lines).encode())
        self.output_of("cc", "-std=c11", "-I", ROOT / "libtape/include", source, *options)

    def test_each_header_still_declares_the_same(self):
        for release in RELEASES:
            for name, text in headers(release).items():
                with self.subTest(release=release.name, header=name):
                    self.compile([f"#include <tape/{name}>", *function_assertions(text), *struct_assertions(text),
                                  *value_assertions(text)], "-fsyntax-only")

    def test_options_have_the_same_defaults(self):
        for release in RELEASES:
            checks = list(default_checks("".join(headers(release).values())))
            self.assertTrue(checks)
            self.compile(["#include <stdio.h>", "#include <tape/tape.h>", "int main(void) {", *checks, "}"],
                         "-o", "run")
            self.assertEqual(self.output_of("./run"), "", release.name)

    def test_every_function_is_still_exported(self):
        self.assertIn("soname: [libtape.so.0]", self.output_of("readelf", "--dynamic", LIBRARY))
        exported = set(re.findall(r" T (\w+)", self.output_of("nm", "--dynamic", "--defined-only", LIBRARY)))
        for release in RELEASES:
            promised = {name for _, name in re.findall(FUNCTION, "".join(headers(release).values()), re.M)}
            self.assertIn("tape_version", promised)
            self.assertEqual(promised - exported, set(), release.name)
