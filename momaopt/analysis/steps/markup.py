"""Headings, sentences and tables as plain text, Markdown or LaTeX. Whatever a label holds stays text."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from momaopt.problems.display import printable


class Heading(NamedTuple):
    text: str


class Rows(NamedTuple):
    """A table whose first line is its header."""

    lines: list[list[str]]


Block = Heading | Rows | str

LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
}
LATEX |= {character: f"\\{character}" for character in "&%$#_{}"} | {"[": "{[}", "]": "{]}", "*": "{*}"}
PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper, margin=2cm]{geometry}
\usepackage{graphicx}
\setlength{\parindent}{0pt}
% A table that is too wide for the page shrinks to fit.
\newcommand{\fitted}[1]{\par\medskip\sbox0{#1}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\par\medskip}
\begin{document}"""


def as_text(blocks: Iterable[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Rows):
            lines = [list(map(printable, line)) for line in block.lines]
            widths = [max(map(len, column)) for column in zip(*lines)]
            parts += ["", *("  " + "   ".join(map(str.ljust, line, widths)).rstrip() for line in lines), ""]
        else:
            parts += ["", block.text, "-" * len(block.text)] if isinstance(block, Heading) else [printable(block)]
    return "\n".join(parts).replace("\n\n\n", "\n\n").strip()


def as_markdown(blocks: Iterable[Block]) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\`*_<>|$&~#]|\](?=\()", r"\\\g<0>", printable(text))

    parts = []
    for block in blocks:
        if isinstance(block, Rows):
            header, *body = (f"| {' | '.join(map(escaped, line))} |" for line in block.lines)
            parts.append("\n".join([header, "|" + "---|" * len(block.lines[0]), *body]))
        else:
            parts.append(f"### {escaped(block.text)}" if isinstance(block, Heading) else escaped(block))
    return "\n\n".join(parts)


def as_latex(blocks: Iterable[Block]) -> str:
    def escaped(text: str) -> str:
        text = "".join(LATEX.get(character, character) for character in printable(text))
        # A hyphen before a number or M, or on its own, is a minus sign.
        return re.sub(r"(?<![\w])-(?=[\dM]|,|$| )|(?<=M)-(?=\d)", "$-$", text)

    parts = [PREAMBLE]
    for block in blocks:
        if isinstance(block, Rows):
            body = "".join(" & ".join(map(escaped, line)) + " \\\\ \\hline\n" for line in block.lines)
            parts.append(
                f"\\fitted{{\\begin{{tabular}}{{|{'l|' * len(block.lines[0])}}} \\hline\n{body}\\end{{tabular}}}}"
            )
        else:
            parts.append(f"\\subsection*{{{escaped(block.text)}}}" if isinstance(block, Heading) else escaped(block))
    return "\n\n".join([*parts, r"\end{document}"])
