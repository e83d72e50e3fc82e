"""From the paths that a user names to a design: files, a folder or a zip archive."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

from labkit.errors import InputError
from labkit.files.disk.text import decode, read_bytes
from labkit.pcb.design import MOST_DESIGN_BYTES, BoardDesign
from labkit.pcb.gerber.board import read_gerbers
from labkit.pcb.kicad.board import read_kicad
from labkit.pcb.stackup import Laminate

_KICAD = re.compile(r"\s*\(\s*kicad_pcb\b")
_MOST_FILES = 500
# What else lies in a project's or a fabrication folder.
_NO_DESIGN = re.compile(
    r"(^|/)(\.(?![./])|_autosave|__MACOSX)|\.(pdf|png|jpe?g|svg|ste?p|wrl|stl|zip|xlsx?|docx?|html?|toml|"
    r"s\dp|csv|md|kicad_(?!pcb$).*|.*bak)$",
    re.IGNORECASE,
)


def read_design(paths: Sequence[Path], laminates: Sequence[Laminate] = ()) -> BoardDesign:
    """A KiCad board is preferred to Gerber files beside it, as it names the parts."""
    source = str(paths[0]) if len(paths) == 1 else f"The set of {paths[0]}"
    if len(paths) == 1 and paths[0].suffix.lower() == ".gbrjob" and paths[0].is_file():
        named = [path for path in _folder(paths[0].parent) if path.suffix != ".kicad_pcb"]
    elif len(paths) == 1 and paths[0].suffix.lower() == ".kicad_pro":
        named = [paths[0].with_suffix(".kicad_pcb")]
    else:
        named = [file for path in paths for file in (_folder(path) if path.is_dir() else [path])]
    texts: dict[str, str] = {}
    for path in named:
        for name, content in _contents(path, MOST_DESIGN_BYTES):
            try:
                texts[name] = decode(content, name)
            except InputError:
                if Path(name) in paths:  # other files are not the user's choice
                    raise
        if sum(map(len, texts.values())) > MOST_DESIGN_BYTES:
            raise _too_large(source)
    boards = [
        name
        for name, text in texts.items()
        if _KICAD.match(text) or name.lower().endswith(".kicad_pcb")
    ]
    if len(boards) > 1:
        raise InputError(f"{boards[0]} and {boards[1]} are both boards; name one of them.")
    if not boards:
        return read_gerbers(texts, source, laminates)
    if not _KICAD.match(texts[boards[0]]):
        raise InputError(f"{boards[0]} does not start as a KiCad board does; save it again.")
    return read_kicad(texts[boards[0]], boards[0], laminates)


def _folder(path: Path) -> list[Path]:
    files = sorted(f for f in path.iterdir() if f.is_file() and not _NO_DESIGN.search(f.name))
    if len(files) > _MOST_FILES:
        raise _too_large(str(path))
    return files


def _contents(path: Path, limit: int) -> Iterator[tuple[str, bytes]]:
    content = read_bytes(path, limit)
    if not content.startswith(b"PK\x03\x04"):
        yield str(path), content
        return
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [
                m for m in archive.infolist() if m.file_size and not _NO_DESIGN.search(m.filename)
            ]
            if len(members) > _MOST_FILES or sum(member.file_size for member in members) > limit:
                raise _too_large(str(path))
            for member in members:
                yield str(PurePath(path, member.filename.lstrip("/"))), archive.read(member)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"{path} is a damaged or locked archive; unpack it first.") from error


def _too_large(source: str) -> InputError:
    return InputError(
        f"{source} holds more than {_MOST_FILES} files or {MOST_DESIGN_BYTES // 10**6} MB; name "
        "just the copper, outline and drill files."
    )
