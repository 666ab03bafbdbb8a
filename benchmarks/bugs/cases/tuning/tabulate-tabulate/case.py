from tabulate import tabulate

Cell = str | int | float | bool | None
FRAMED = ("grid", "fancy_grid", "psql", "pretty", "orgtbl", "pipe", "github")


def table_is_rectangular(
    rows: list[list[Cell]], columns: int, header: bool, tablefmt: str, floatfmt: str, align: str, index: bool
) -> None:
    """Any table can be drawn, and the lines of a framed one are equally long."""
    rows = [(row + [None] * columns)[:columns] for row in rows]
    headers = [f"column {n}" for n in range(columns)] if header else ()
    text = tabulate(rows, headers, tablefmt=tablefmt, floatfmt=floatfmt, numalign=align, showindex=index)
    multiline = any("\n" in str(cell) for row in rows for cell in row)
    if tablefmt in FRAMED and not (multiline and tablefmt == "github"):
        assert len({len(line) for line in text.splitlines()}) <= 1, text
