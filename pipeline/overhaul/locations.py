"""Where results go: a local path, or a URL that fsspec opens.

A URL becomes a `upath.UPath`, which has the methods of a `Path` but is not `os.PathLike`. Its
credentials move into its storage options, so the path itself is safe to print.
"""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, cast
from urllib.parse import unquote

from overhaul.errors import OverhaulError, StudyError, unknown

Place = str | os.PathLike[str]

_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]+"  # one letter is a Windows drive
# A secret key may hold slashes, where host:22/a@b holds a port and a path. S3 has no port.
_LOGIN = r"(?:(?:(?<=3://)|(?<=3a://)|(?![^\s/:@?]*:\d+/))[^\s/:@?]*:[^\s?]*|[^\s/:@?]+)@"
_URL = re.compile(rf"({_SCHEME})://({_LOGIN})?([^?]*)(?:\?(.*))?", re.DOTALL)
_URL_IN_TEXT = re.compile(rf"({_SCHEME})://({_LOGIN})?([^\s?'\"]*)(\?[^\s'\"]*)?")
_AZURE = ("abfs", "abfss", "az")  # where container@account is the address
_S3 = ("s3", "s3a")
_FOR_S3 = "in Overhaul's folder, pip install '.[s3]' or scripts/install s3"
_READ_ONLY = ("http", "https", "github", "git", "gist", "data", "zip", "tar", "reference")
_CREDENTIAL = re.compile("key|secret|token|password|sig|credential|connection_string", re.I)
_SHORTEST_CREDENTIAL = 4  # hiding a shorter one would garble the message, and so give it away
_LONGEST_CAUSE = 300


def located(place: Place, key: str = "--out") -> Path:
    """An absolute path, or a remote one."""
    if is_remote(place):
        return cast(Path, place)
    text = os.fspath(place)
    if re.match(rf"{_SCHEME}::.*://", text):
        raise StudyError("a chained URL, such as a cache, cannot hold a locked dataset", key)
    if url := _URL.fullmatch(text):
        scheme, login, address, query = url.groups(default="")
        if scheme.lower() in ("file", "local"):
            return Path(unquote(text.partition("://")[2]).removeprefix("localhost")).absolute()
        return _remote(scheme.lower(), login[:-1], address, query, key)
    if squeezed := re.match(r"(s3a?|gc?s|az|abfss?|s?ftp|ssh|hdfs|memory):/", text):
        raise StudyError(f"a URL starts with {squeezed[1]}:// and is text, not a pathlib.Path", key)
    with suppress(RuntimeError):  # no such user: it is a name like any other
        return Path(text).expanduser().absolute()
    return Path(text).absolute()


def entries_of(folder: Path) -> list[Path]:
    """In order of name. A remote `glob` would take the folder's own name for a pattern."""
    with reaching(folder), suppress(FileNotFoundError, NotADirectoryError):
        return sorted(folder.iterdir())
    return []


def is_url(text: str) -> bool:
    return _URL.fullmatch(text) is not None


def is_remote(path: object) -> bool:
    return hasattr(path, "storage_options") and not isinstance(path, os.PathLike)


def without_credentials(text: str) -> str:
    """With the login and the query taken out of each URL in it."""

    def bare(url: re.Match[str]) -> str:
        is_address = url[1].lower() in _AZURE and ":" not in (url[2] or ":")
        return f"{url[1]}://{url[2] * is_address if url[2] else ''}{url[3]}"

    return _URL_IN_TEXT.sub(bare, text)


@contextmanager
def reaching(path: Path) -> Iterator[None]:
    """Whatever a remote store's client raises becomes an OSError, free of credentials."""
    try:
        yield
    except OverhaulError:
        raise
    except Exception as error:
        if not is_remote(path):
            raise
        cause = without_credentials(getattr(error, "strerror", None) or str(error))
        for name, value in cast(Any, path).storage_options.items():
            if _CREDENTIAL.search(name) and len(str(value)) >= _SHORTEST_CREDENTIAL:
                cause = cause.replace(str(value), "...")
        kind = type(error) if isinstance(error, FileNotFoundError | FileExistsError) else OSError
        raise kind(None, cause[:_LONGEST_CAUSE] or type(error).__name__) from None


def _remote(scheme: str, login: str, address: str, query: str, key: str) -> Path:
    import fsspec
    from upath import UPath

    if scheme in _READ_ONLY:
        raise StudyError(f"{scheme}:// cannot hold results; use a folder or a bucket", key)
    if scheme not in fsspec.available_protocols():
        raise StudyError(unknown(scheme, fsspec.available_protocols(), "no known kind of URL"), key)
    try:
        fsspec.get_filesystem_class(scheme)
    except ImportError as error:
        advice = _FOR_S3 if scheme in _S3 else error
        raise StudyError(f"{scheme}:// needs another package: {advice}", key) from None
    # A listing kept from earlier would hide what another process has written since.
    options: dict[str, Any] = {"use_listings_cache": False} if scheme not in ("ssh", "sftp") else {}
    if scheme in _S3:
        options["max_concurrency"] = 1  # or each small read first asks for the object's size
    if scheme in _AZURE and login and ":" not in login:
        address = f"{login}@{address}"
    elif login:
        names = ("key", "secret") if scheme in _S3 else ("username", "password")
        options |= zip(names, map(unquote, login.split(":", 1)), strict=False)
    for name, _, value in (pair.partition("=") for pair in query.split("&") if pair):
        options[name] = {"true": True, "false": False}.get(value.lower(), unquote(value))
    address = re.sub("/{2,}", "/", address)  # as when a prefix that ends in one is joined to a name
    if not address.strip("/"):
        raise StudyError(f"{scheme}:// names no bucket or folder", key)
    try:
        return cast(Path, UPath(f"{scheme}://{address}", **options))
    except (ValueError, TypeError):
        raise StudyError(f"{scheme}://{address} is not a URL that can be opened", key) from None
