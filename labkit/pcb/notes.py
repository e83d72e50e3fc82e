"""What a model owes to simplification, in sentences that stay with it."""

from collections.abc import Iterator, Sequence

from labkit.pcb.parts import USUAL_QUALITY, Component
from labkit.pcb.simplified import SimplifiedBoard
from labkit.pcb.slabs import slabs_of


def notes_on(board: SimplifiedBoard) -> Iterator[str]:
    yield from _on_the_feed(board)
    yield from _on_the_ground(board)
    design = board.design
    if board.tolerance:
        yield f"Edges are straightened by about {board.tolerance:g} mm near the antenna."
    if len(slabs_of(board)) < len(
        {(ply.permittivity, ply.loss_tangent) for ply in design.stackup.laminates}
    ):
        yield "Dielectrics that are nearly alike are merged, with their mean permittivity."
    if board.turned:
        yield f"The board is turned by {board.turned:.4g}° anticlockwise, onto the antenna's axes."
    if board.cropped:
        yield "Only the part of the design that holds the feed is modelled."
    yield from design.notes
    yield "Solder mask, the parts' bodies, shields and cables are left out."


def _on_the_feed(board: SimplifiedBoard) -> Iterator[str]:
    first, second = (board.design.layer_names[layer] for layer in board.port.layers)
    way = f"from {first} to {second}" if board.port.along == "z" else f"across the gap on {first}"
    yield f"The port is at {board.feed.name}, {way}."
    if board.strapped:
        yield "A strap behind the feed stands for the connector, which joins the two grounds."
    if board.line_cut:
        yield "The line behind the feed is cut off there."
    if board.parts:
        yield f"Parts: {', '.join(_described(part) for part, _ in board.parts)}."
    if not board.design.pads:
        yield "The design names no parts, so any matching parts are left out."
    if left_out := board.selection.left_out:
        yield f"Left out, although on the feed line or the antenna: {_listed(left_out)}."


def _on_the_ground(board: SimplifiedBoard) -> Iterator[str]:
    chosen, names = board.selection, board.design.layer_names
    others = [n for n, rest in enumerate(chosen.rest) if rest and n not in board.planes]
    local = [names[n] for n in others if (board.copper[n] & chosen.ground[n]).area > 0.5]
    dropped = [names[n] for n in others if names[n] not in local]
    if board.planes:
        planes = _listed([names[n] for n in board.planes])
        yield f"On {planes}, ground and circuitry are merged into a plain sheet."
    if local:
        yield f"On {_listed(local)}, only the ground near the antenna and its feed is kept."
    if dropped:
        yield f"On {_listed(dropped)}, copper that is no part of the antenna is left out."
    if len(board.vias) != len(board.design.holes):
        yield f"Of {len(board.design.holes)} plated holes, {len(board.vias)} vias remain."


def _described(part: Component) -> str:
    assert part.value
    quality = USUAL_QUALITY.get(part.value[1])
    value = f"{part.reference} {part.written}"
    return f"{value} (Q {quality} assumed)" if quality else value


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
