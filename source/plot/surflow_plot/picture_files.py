"""Writing pictures into surflow's folder, where a picture that the user changed is the user's."""

import itertools
import os
import zlib
from pathlib import Path


def manifest_line(name: str, contents: bytes) -> bytes:
    return f"zlib-crc:{zlib.crc32(contents)} {name}\n".encode()


def is_replaceable(path: Path, name: str, contents: bytes, listed: list[bytes]) -> bool:
    if path.is_symlink() or not path.is_file():
        return not os.path.lexists(path)
    present = path.read_bytes()
    return present == contents or manifest_line(name, present) in listed


def store(directory: Path, name: str, contents: bytes) -> None:
    """Lists the file in surflow's manifest, so that it goes with these results, unless edited."""
    path = directory / name
    path.parent.mkdir(exist_ok=True)
    with open(directory / ".surflow-manifest", "a+b") as manifest:
        manifest.seek(0)
        listed = list(manifest)
        if not is_replaceable(path, name, contents, listed):
            names = (Path(f"{path}.kept-{n}") for n in itertools.count(1))
            kept = path.rename(next(free for free in names if not os.path.lexists(free)))
            print(f"{path} was made or changed by someone else, and is kept as {kept}.")
        if (line := manifest_line(name, contents)) not in listed:
            manifest.write(line)
    scratch = path.with_name(".surflow-scratch")
    try:
        scratch.write_bytes(contents)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)
