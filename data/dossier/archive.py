"""A dossier as one zip file.

    dossier.html      the page for the signer
    evidence.json     all but the files, and each file's SHA-256. Its own SHA-256 is the dossier's fingerprint
    ending.json       only if the approval no longer holds
    records/…         each version of a file, once

The zip's comment is the SHA-256 of every byte before it, so that no change goes unnoticed. No name in the archive
is ever used as a path: a file is unpacked under its digest, which is checked.
"""

import hashlib
import os
import re
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from pydantic import ValidationError

from fleetlife.data.errors import UserError
from fleetlife.data.reading.folder import digest_of
from fleetlife.data.reading.formats.detect import MAX_FILE

from .contents import Ending, Evidence, RecordFile

_PAGE, _EVIDENCE, _ENDING = "dossier.html", "evidence.json", "ending.json"
_SEAL = b"fleetlife dossier, SHA-256 of all bytes before the digits: "
_DIGITS = 64
#: In bytes, once unpacked.
_MOST_JSON = 2**28
_BLOCK = 2**20


class Dossier(NamedTuple):
    evidence: Evidence
    ending: Ending | None
    fingerprint: str


def dossier_of(evidence: Evidence, ending: Ending | None) -> Dossier:
    return Dossier(evidence, ending, hashlib.sha256(_json(evidence)).hexdigest())


def pack(dossier: Dossier, page: str, originals: Path, path: Path) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        archive.writestr(_PAGE, page.encode(errors="replace"))
        archive.writestr(_EVIDENCE, _json(dossier.evidence))
        if dossier.ending:
            archive.writestr(_ENDING, _json(dossier.ending))
        for digest, file in _distinct(dossier.evidence.files).items():
            if digest_of(originals / digest) != digest:
                raise UserError(
                    f"{originals / digest}, the kept copy of {file.path}, is damaged. Restore it from a backup."
                )
            archive.write(originals / digest, _folder_of(digest) + _plain_name(file.path))
        archive.comment = _SEAL + b"0" * _DIGITS
    seal = _seal_of(path)
    with path.open("r+b") as packed:
        packed.seek(-_DIGITS, os.SEEK_END)
        packed.write(seal)


def is_dossier(path: Path) -> bool:
    """By its last bytes alone."""
    return _tail(path).startswith(_SEAL)


def unpack(path: Path, originals: Path) -> Dossier:
    """Check every digest, and put each file into `originals` under its own."""
    if not is_dossier(path):
        raise UserError(f"{path} is no dossier, or has been changed or packed again since it was written.")
    if _tail(path) != _SEAL + _seal_of(path):
        raise UserError(f"{path} has been changed or damaged since it was written: its digest differs.")
    try:
        with zipfile.ZipFile(path) as archive:
            content = _read(archive, _EVIDENCE)
            evidence = Evidence.model_validate_json(content)
            ending = Ending.model_validate_json(_read(archive, _ENDING)) if _ENDING in archive.namelist() else None
            _unpack_files(archive, _distinct(evidence.files), originals)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        advice = " It may come from a newer fleetlife." if place == "format" else ""
        raise UserError(f"{path} cannot be read as a dossier: {place}: {fault['msg']}.{advice}") from None
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, EOFError, RuntimeError) as error:
        raise UserError(f"{path} cannot be read as a dossier: {error}.") from None
    return Dossier(evidence, ending, hashlib.sha256(content).hexdigest())


def _unpack_files(archive: zipfile.ZipFile, files: dict[str, RecordFile], originals: Path) -> None:
    """`zipfile` gives no more bytes than a member declares, so those sizes bound what is written."""
    members = {member.filename[: len(_folder_of("0" * _DIGITS))]: member for member in archive.infolist()}
    originals.mkdir(parents=True, exist_ok=True)
    for digest, file in files.items():
        if (member := members.get(_folder_of(digest))) is None:
            raise ValueError(f"it lacks the file {file.path}")
        if member.file_size > min(MAX_FILE, shutil.disk_usage(originals).free // 2):
            raise ValueError(f"{file.path} is too large to unpack here")
        with _open(archive, member) as source, (originals / digest).open("wb") as copy:
            shutil.copyfileobj(source, copy, _BLOCK)
        if digest_of(originals / digest) != digest:
            raise ValueError(f"the digest of {file.path} differs")


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    if (member := archive.getinfo(name)).file_size > _MOST_JSON:
        raise ValueError(f"{name} is too large")
    with _open(archive, member) as source:
        return source.read(member.file_size)


def _open(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    """The other methods of compression unpack with no bound on their memory."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{member.filename} is packed by an unknown method")
    return archive.open(member)


def _json(record: Evidence | Ending) -> bytes:
    return record.model_dump_json(indent=1).encode()


def _distinct(files: list[RecordFile]) -> dict[str, RecordFile]:
    return {file.sha256: file for file in reversed(files)}


def _folder_of(digest: str) -> str:
    return f"records/{digest[:16]}/"


def _plain_name(path: str) -> str:
    """The file's own name, as any system can store it."""
    return re.sub(r'[\x00-\x1f<>:"\\|?*]', "_", PurePosixPath(path).name)


def _tail(path: Path) -> bytes:
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - len(_SEAL) - _DIGITS, 0))
        return file.read()


def _seal_of(path: Path) -> bytes:
    digest, left = hashlib.sha256(), path.stat().st_size - _DIGITS
    with path.open("rb") as file:
        while left > 0 and (block := file.read(min(left, _BLOCK))):
            digest.update(block)
            left -= len(block)
    return digest.hexdigest().encode()
