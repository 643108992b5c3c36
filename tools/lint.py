"""Run every formatter check, linter and static analyser; with --fix, reformat first."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
FROZEN = "tests/release/v1/"
HOST_FLAGS = ("-std=c99", "-Icsrc/include", "-Icsrc", "-Ihil/firmware", "-DATTIQ_WITH_STUDY=1")


def tracked(*patterns: str) -> list[str]:
    command = ("git", "ls-files", "--cached", "--others", "--exclude-standard", *patterns)
    names = subprocess.check_output(command, cwd=ROOT, text=True).split()
    return [name for name in names if (ROOT / name).exists() and not name.startswith(FROZEN)]


def main() -> int:
    c_files = tracked("*.c", "*.h")
    portable = tracked("csrc/*.c", "hil/firmware/*.c", "examples/*.c", "tests/*.c", "python/*.c")
    fixers = [
        ["ruff", "check", "--quiet", "--fix-only"],
        ["ruff", "format", "--quiet"],
        ["clang-format", "-i", *c_files],
    ]
    checks = [
        ["ruff", "check"],
        ["ruff", "format", "--check"],
        ["mypy"],
        ["lint-imports", "--no-cache", "--no-logo"],
        ["clang-format", "--dry-run", "--Werror", *c_files],
        ["clang-tidy", "--quiet", *portable, "--", *HOST_FLAGS, "-fno-caret-diagnostics"],
        ["pytest", "--quiet", "--numprocesses=2", "-m", "analyser", "tests/evidence"],
    ]
    failed = [
        command[0]
        for command in (fixers if "--fix" in sys.argv else []) + checks
        if subprocess.run(command, cwd=ROOT, stdin=subprocess.DEVNULL, check=False).returncode
    ]
    print(f"lint: {', '.join(failed)} failed" if failed else "lint: clean")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
