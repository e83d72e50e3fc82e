"""A document on A4 paper."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import groupby, zip_longest
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle

from labkit.comparison.report.document import (
    Answer,
    Block,
    Document,
    Listing,
    Paragraph,
    Picture,
    Table,
    Tone,
)
from labkit.comparison.report.pdf_fonts import BOLD, MONO, REGULAR, font_for, register_fonts
from labkit.files.disk.text import legible

_MARGIN = 48
_WIDTH = A4[0] - 2 * _MARGIN - 12  # the frame pads each side by 6
_GREY = "#545d66"
_TONES = {
    "plain": (_GREY, "#f4f5f6"),
    "good": ("#00805e", "#edf8f3"),
    "bad": ("#c23b00", "#fdf0ea"),
    "caution": ("#c98a00", "#fff8e3"),
}


def as_pdf(document: Document) -> bytes:
    register_fonts()
    story = [
        _text(document.title, 16, BOLD),
        _text(document.subtitle, textColor=_GREY, spaceAfter=8),
    ]
    for section in document.sections:
        if section.heading:
            # A unit's plot at the top of a page would seem to belong to the next unit.
            of_a_unit = isinstance(section.blocks[0], Answer)
            story.append(platypus.CondPageBreak(A4[1] / 2 if of_a_unit else 90))
        heading = [_text(section.heading, 12, BOLD, spaceBefore=12, spaceAfter=4)]
        for index, block in enumerate(section.blocks):
            parts = (heading if section.heading and not index else []) + _flowables(block)
            story += [platypus.KeepTogether(parts)] if isinstance(block, Picture) else parts
    paper = io.BytesIO()
    margins = {f"{side}Margin": _MARGIN for side in ("left", "right", "top", "bottom")}
    template = platypus.SimpleDocTemplate(
        paper, pagesize=A4, title=legible(document.title), author="", creator="labkit", **margins
    )
    with _binary_streams():
        template.build(story, onFirstPage=_number, onLaterPages=_number)
    return paper.getvalue()


@contextmanager
def _binary_streams() -> Iterator[None]:
    """ReportLab's default, ASCII85, makes pictures a quarter larger and is slow to write."""
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        yield
    finally:
        rl_config.useA85 = before


def _number(canvas: Any, template: Any) -> None:
    canvas.setFont(REGULAR, 7.5)
    canvas.drawCentredString(A4[0] / 2, _MARGIN / 2, str(template.page))


def _text(text: str, size: float = 8.5, font: str = REGULAR, **style: Any) -> Any:
    markup = "".join(
        f'<font name="{name}">{escape("".join(run))}</font>'
        for name, run in groupby(
            legible(text).expandtabs(), key=lambda letter: font_for(letter, font)
        )
    )
    look = ParagraphStyle("", fontName=font, fontSize=size, leading=1.35 * size, **style)
    return platypus.Paragraph(markup.replace("\n", "<br/>"), look)


def _flowables(block: Block) -> list[Any]:
    match block:
        case Paragraph(text, tone, True):
            return [_panel([[_text(text, 12, BOLD)]], [1], tone)]
        case Paragraph(text, "plain"):
            return [_text(text, spaceBefore=2, spaceAfter=4)]
        case Paragraph(text, tone):
            return [_panel([[_text(line)] for line in text.splitlines()], [1], tone)]
        case Listing(text):
            lines = (line.replace("  ", "\u00a0 ") or "\u00a0" for line in text.splitlines())
            return [_text(line, 7, MONO, leftIndent=8) for line in lines]
        case Picture(png, caption):
            image = platypus.Image(io.BytesIO(png), _WIDTH, A4[1] / 2, "proportional", mask=None)
            return [image, _text(caption, 7.5, textColor=_GREY, spaceAfter=8)]
        case Table():
            return [_table(block)]
    assert isinstance(block, Answer)
    return [platypus.KeepTogether(_answer(block))]


def _table(table: Table) -> Any:
    cells = [[_text(cell, 8, BOLD) for cell in table.header]] if table.header else []
    look: list[Any] = [("TOPPADDING", (0, 0), (-1, -1), 2), ("BOTTOMPADDING", (0, 0), (-1, -1), 2)]
    for row, tone, remark in zip_longest(table.rows, table.tones, table.remarks):
        first = len(cells)
        cells.append([_text(cell, 8) for cell in row])
        if remark:
            cells.append([_text(remark, 7.5), *[""] * (len(row) - 1)])
            look.append(("SPAN", (0, first + 1), (-1, first + 1)))
        last = len(cells) - 1
        look.append(("LINEABOVE", (0, first), (-1, first), 0.4, "#d5d9dd"))
        if tone == "bad":
            look.append(("BACKGROUND", (0, first), (-1, last), _TONES[tone][1]))
    return _grid(cells, [*table.shares], look, repeatRows=int(bool(table.header)))


def _answer(answer: Answer) -> Any:
    tiles: list[Any] = [
        [_text(label, 7.5, textColor=_GREY), _text(value, 10.5, BOLD), _text(detail, 7.5)]
        for label, value, detail in answer.lines
    ]
    verdict = [_text(f"{answer.outcome}.", 11, BOLD), _text(answer.reason)]
    cells = [[_text(answer.where, font=BOLD), "", ""], [verdict, "", ""]]
    cells += [[*tiles[start : start + 3], "", ""][:3] for start in range(0, len(tiles), 3)]
    spans = [("SPAN", (0, row), (-1, row)) for row in (0, 1)]
    return _panel(cells, [1, 1, 1], answer.tone, *spans)


def _panel(cells: list[list[Any]], shares: list[float], tone: Tone, *style: Any) -> Any:
    edge, fill = _TONES[tone]
    look = [("BACKGROUND", (0, 0), (-1, -1), fill), ("LINEBEFORE", (0, 0), (0, -1), 3, edge)]
    return _grid(cells, shares, [*look, *style])


def _grid(cells: list[list[Any]], shares: list[float], style: list[Any], **options: Any) -> Any:
    return platypus.Table(
        cells,
        [_WIDTH * share / sum(shares) for share in shares],
        style=[("VALIGN", (0, 0), (-1, -1), "TOP"), *style],
        splitInRow=1,
        spaceBefore=3,
        spaceAfter=5,
        **options,
    )
