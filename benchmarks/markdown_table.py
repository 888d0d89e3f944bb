"""Printing a table as the docs show it."""


def print_table(title, rows):
    """`rows` are dictionaries with the same keys. All columns but the first align right."""
    rows = list(rows)
    print(f"\n{title}\n")
    for cells in (rows[0], ["---"] + ["---:"] * (len(rows[0]) - 1), *map(dict.values, rows)):
        print("| " + " | ".join(map(str, cells)) + " |")
