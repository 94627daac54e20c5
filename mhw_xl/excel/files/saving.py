"""Writing a file whole or not at all."""

import os
import uuid
from collections.abc import Iterable
from pathlib import Path

from mhw_xl.core.errors import MhwError


def in_the_way(path: Path) -> MhwError:
    return MhwError(f"{path} exists and was left as it is. Move it, or add --force to replace it.")


def check_target(path: Path, suffix: str | tuple[str, ...], inputs: Iterable[Path], may_exist: bool) -> None:
    """Says now, before the work, whatever would stop a file from being written here."""
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise MhwError(f"{path} is an input, which is never written. Give another name after -o.")
    suffixes = (suffix,) if isinstance(suffix, str) else suffix
    if path.suffix.lower() not in suffixes or path.is_dir():
        result = f"an {suffix} workbook" if isinstance(suffix, str) else f"a {' or '.join(suffixes)} file"
        raise MhwError(f"{path}: the result is {result}. Give a file name with that ending after -o.")
    if path.exists() and not may_exist:
        raise in_the_way(path)
    check_folder(path)


def check_folder(path: Path) -> None:
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise MhwError(f"{path} cannot be written in {folder}. Give another place.")


def check_free(path: Path, data: bytes) -> None:
    """Refuse to replace a file with different content."""
    if path.exists() and not (path.is_file() and path.read_bytes() == data):
        raise in_the_way(path)


def save(path: Path, data: bytes, force: bool = False) -> None:
    scratch = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if not force:
            check_free(path, data)
            if path.exists():  # and is the same, perhaps through a link
                return
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with scratch.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise MhwError(
            f"{path} cannot be written ({error.strerror}). Close it in Excel, or check its folder."
        ) from None
