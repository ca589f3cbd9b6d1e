"""A diagnosis in words and tables."""

from __future__ import annotations

import numpy as np

from sims.explain.diagnosis import SMALLEST_TERM, UNCERTAIN, Diagnosis
from sims.text import point_text

_REPAIRS = {
    "feedback": "step 2, loop feedback",
    "split": "step 3, colour splitting",
    "doubt": "step 3, colour splitting, which doubted BP's codeword",
}


def setting(diagnosis: Diagnosis) -> str:
    """Name the code, the channel and the point."""
    frame = diagnosis.frame
    return f"{frame.code.name} on {frame.channel} at {point_text(frame.parameter, frame.point)}"


def verdict(diagnosis: Diagnosis) -> str:
    """Say which step repaired the frame, or why none did."""
    tower, step = diagnosis.tower, str(diagnosis.tower.step)
    if not tower.valid:
        return "not repaired: no codeword was found"
    if np.array_equal(tower.symbols, diagnosis.frame.sent):
        return (
            "no repair needed: step 1, BP" if step == "ground" else f"repaired by {_REPAIRS[step]}"
        )
    advantage = diagnosis.advantage(tower.symbols)
    if advantage > 0:
        return f"not repaired: its codeword is e^{advantage:.3g} times likelier, so ML fails too"
    if advantage == 0:
        return "not repaired: its codeword is exactly as likely as the one sent"
    return f"not repaired: the word sent is e^{-advantage:.3g} times likelier than its codeword"


def report(diagnosis: Diagnosis, rows: int) -> list[str]:
    """Return the lines to print, with at most `rows` rows in each table."""
    frame = diagnosis.frame
    return [
        f"{setting(diagnosis)}, seed {frame.seed}, frame {frame.index} of the point",
        f"failed in the simulation: {', '.join(map(str, frame.failed))}",
        f"BP: {_bp_outcome(diagnosis)}",
        f"{diagnosis.spec}: {verdict(diagnosis)}",
        "",
        *_uncertain_symbols(diagnosis, rows),
        "",
        *_loop_terms(diagnosis, rows),
    ]


def _bp_outcome(diagnosis: Diagnosis) -> str:
    bp, code = diagnosis.bp, diagnosis.frame.code
    failing = np.count_nonzero(code.syndrome(bp.symbols))
    return (
        f"{diagnosis.wrong.sum()} of {code.n} symbols wrong and {failing} of {code.m} checks "
        f"unsatisfied at iteration {bp.iterations}"
    )


def _uncertain_symbols(diagnosis: Diagnosis, rows: int) -> list[str]:
    uncertain, sent = diagnosis.uncertain, diagnosis.frame.sent
    lines = [f"uncertain symbols (mean belief under {UNCERTAIN}): {len(uncertain)}"]
    if len(uncertain):
        lines.append("  symbol  likeliest  belief    sent  belief  rank")
    for symbol in uncertain[:rows]:
        beliefs = diagnosis.beliefs[symbol]
        in_sent = beliefs[sent[symbol]]
        lines.append(
            f"{symbol:8} {beliefs.argmax():10} {beliefs.max():7.3f} {sent[symbol]:7} "
            f"{in_sent:7.3f} {1 + (beliefs > in_sent).sum():5}"
        )
    return lines


def _loop_terms(diagnosis: Diagnosis, rows: int) -> list[str]:
    if not diagnosis.cycles:
        return ["loop terms: none, since the graph has no short cycle"]
    loops = diagnosis.loops
    lines = [
        f"loop terms with |r| >= {SMALLEST_TERM:g}: {len(loops)} of {diagnosis.cycles} short "
        f"cycles, {sum(term < 0 for _, term in loops)} of them negative"
    ]
    if loops:
        lines.append("         r  symbols around the cycle (* wrong in BP)")
    for cycle, term in loops[:rows]:
        names = (f"{symbol}{'*' if diagnosis.wrong[symbol] else ''}" for symbol in cycle)
        lines.append(f"{term:+10.4f}  {' '.join(names)}")
    return lines
