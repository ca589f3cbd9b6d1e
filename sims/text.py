"""Users' text, made safe for a terminal and for a figure."""


def printable(text: str) -> str:
    """Replace control characters, which could move the cursor or break a line."""
    return "".join(each if each.isprintable() else "?" for each in text)


def literal(text: str) -> str:
    """Keep matplotlib from reading a label as mathematics."""
    return printable(text).replace("$", r"\$")


def point_text(parameter: str, point: float) -> str:
    """Name a point of a curve, as in "1.75 dB" or "p = 0.1"."""
    return f"{point:g} dB" if parameter == "ebn0_db" else f"p = {point:g}"
