"""Write the cffi module of one precision: `binding.py PRECISION STATES OUT.c HEADER...`.

The declarations come from the headers themselves, so the API is declared once.
"""

import re
import sys
from pathlib import Path

import cffi

INCLUDE = re.compile(r'^#include "(?:attiq/)?(\w+\.h)"', re.MULTILINE)
NUMBER = re.compile(r"#define (ATTIQ_\w+) \s*[\dA-Z(]")
CONDITION = re.compile(r"#if (?:ATTIQ_PRECISION == (\d+)|ATTIQ_WITH_\w+)$")


def in_dependency_order(headers: list[Path]) -> list[Path]:
    by_name = {header.name: header for header in headers}
    ordered: dict[Path, None] = {}

    def visit(header: Path) -> None:
        for name in INCLUDE.findall(header.read_text(encoding="utf-8")):
            visit(by_name[name])
        ordered[header] = None

    for header in sorted(headers):
        visit(header)
    return [header for header in ordered if header.name != "config.h"]


def declarations(header: Path, precision: str) -> str:
    """The header without its directives, as a build that has every part sees it."""
    text = re.sub(r"/\*.*?\*/", "", header.read_text(encoding="utf-8"), flags=re.DOTALL)
    kept, active = [], True
    for line in text.replace("\\\n", "").splitlines():
        if condition := CONDITION.match(line):
            active = condition[1] in (None, precision)
        elif line.startswith(("#else", "#endif")):
            active = not active or line.startswith("#endif")
        elif active and NUMBER.match(line):
            kept.append(line)
        elif active and not line.startswith("#"):
            kept.append(line.replace("ATTIQ_API ", ""))
    return "\n".join(kept)


def with_numbers_resolved(source: str) -> str:
    """cffi takes only plain numbers in a #define, and an enum takes expressions."""
    return re.sub(r"^#define (\w+) (.*)$", r"enum { \1 = \2 };", source, flags=re.MULTILINE)


def main(precision: str, states: str, output: str, *names: str) -> None:
    headers = in_dependency_order([Path(name) for name in names])
    ffi = cffi.FFI()
    ffi.cdef("static const int ATTIQ_NUMERICS_VERSION;")
    ffi.cdef(f"#define ATTIQ_MAX_STATES {states}\n#define ATTIQ_PRECISION {precision}")
    ffi.cdef("#define ATTIQ_WITH_BODY 1\n#define ATTIQ_WITH_PHOTODIODES 1")
    ffi.cdef(with_numbers_resolved("\n".join(declarations(path, precision) for path in headers)))
    includes = "\n".join(f'#include "{header.as_posix()}"' for header in headers)
    ffi.set_source(f"attiq.engines.native._f{precision}", includes, compiler_verbose=False)
    ffi.emit_c_code(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
