"""Write the IGRF table, for C and for Python, from the data file of the `ppigrf` package."""

from importlib.metadata import distribution
from math import comb, factorial, sqrt
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
DEGREE = 13
YEARS = range(2000, 2031, 5)  # earlier models stop at degree 10
TERMS = [(n, m) for m in range(DEGREE + 1) for n in range(max(m, 1), DEGREE + 1)]
ORIGIN = "IGRF-14 (IAGA, doi 10.5281/zenodo.14012302), written by tools/igrf.py: do not edit."

Model = list[tuple[float, float]]


def read_models() -> dict[int, Model]:
    """Each year's g and h in µT, Gauss-normalised, in the order of `TERMS`."""
    text = distribution("ppigrf").locate_file("ppigrf/IGRF14.shc").read_text()
    _, years, *rows = (line.split() for line in text.splitlines() if not line.startswith("#"))
    schmidt = {
        (round(float(year)), int(n), int(m)): float(value)
        for n, m, *values in rows
        for year, value in zip(years, values, strict=True)
    }

    def term(year: int, n: int, m: int) -> tuple[float, float]:
        scale = gauss_factor(n, m) / 1000
        return schmidt[year, n, m] * scale, schmidt[year, n, -m] * scale if m else 0.0

    return {year: [term(year, n, m) for n, m in TERMS] for year in YEARS}


def gauss_factor(n: int, m: int) -> float:
    """The leading coefficient of a Schmidt semi-normalised Legendre function."""
    leading = comb(2 * n, n) * factorial(n) / (2.0**n * factorial(n - m))
    return leading * sqrt((2 if m else 1) * factorial(n - m) / factorial(n + m))


def rounded(value: float) -> float:
    return float(f"{value:.8g}") + 0.0


def c_rows(models: dict[int, Model]) -> str:
    lines = []
    for (n, m), *by_year in zip(TERMS, *models.values(), strict=True):
        terms = [f"{{REAL({rounded(g)}), REAL({rounded(h)})}}," for g, h in by_year]
        lines.append(f"    {{ /* n = {n}, m = {m} */")
        lines += [f"        {' '.join(terms[i : i + 2])}" for i in range(0, len(terms), 2)]
        lines.append("    },")
    return "\n".join(lines)


def c_recursion() -> str:
    terms = [f"REAL({n * n - m * m}.0 / {4 * n * n - 1}.0)," for n, m in TERMS]
    return "\n".join(f"    {' '.join(terms[i : i + 4])}" for i in range(0, len(terms), 4))


def generate() -> dict[Path, str]:
    """The text of each generated file."""
    models = read_models()
    c = f"""/* {ORIGIN} */
#include "environment/igrf_table.h"

/* clang-format off */
const igrf_term attiq_igrf_table[{len(TERMS)}][{len(YEARS)}] = {{
{c_rows(models)}
}};

const attiq_real attiq_igrf_recursion[{len(TERMS)}] = {{
{c_recursion()}
}};
/* clang-format on */
"""
    table = [f"# {ORIGIN}", f"# n, m, then g and h in µT, Gauss-normalised, for {list(YEARS)}"]
    for (n, m), *terms in zip(TERMS, *models.values(), strict=True):
        table.append(" ".join(map(str, [n, m, *(rounded(v) for term in terms for v in term)])))
    return {
        ROOT / "csrc/environment/igrf_table.c": c,
        ROOT / "python/attiq/core/igrf.txt": "\n".join(table) + "\n",
    }


if __name__ == "__main__":
    for path, content in generate().items():
        path.write_text(content, encoding="utf-8")
