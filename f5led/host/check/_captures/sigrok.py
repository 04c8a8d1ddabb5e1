"""sigrok's session files (``.sr``): a zip of raw samples and an INI file that describes them."""

from __future__ import annotations

import configparser
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO

from f5led.host.check._captures.quantities import parse_rate
from f5led.host.check._captures.text import UnknownFormat
from f5led.host.check._captures.trace import Recorder, Trace, check_size

_BLOCK_SAMPLES = 1 << 18
_MAX_METADATA = 1 << 20
_BIT_TABLES = [bytes(value >> bit & 1 for value in range(256)) for bit in range(8)]
# zipfile has no one error for a damaged archive.
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)


def read_session(file: BinaryIO, channel: str | None, rate_hz: float | None) -> Trace:
    """Read a session, a block of samples at a time."""
    try:
        with zipfile.ZipFile(file) as archive:
            check_size(sum(member.file_size for member in archive.infolist()))
            return _read(archive, channel, rate_hz)
    except _DAMAGE + (configparser.Error, UnicodeError) as error:
        reason = str(error).partition("\n")[0][:80] or "it ends early"
        raise ValueError(f"the session file is damaged ({reason}): save it again") from error


def _device(archive: zipfile.ZipFile) -> configparser.SectionProxy:
    if "metadata" not in archive.namelist():
        raise UnknownFormat
    metadata = configparser.ConfigParser(interpolation=None)
    with archive.open("metadata") as member:
        metadata.read_string(member.read(_MAX_METADATA).decode("utf-8-sig", "replace"))
    devices = [section for section in metadata.values() if "capturefile" in section]
    if not devices and any("total analog" in section for section in metadata.values()):
        raise ValueError("it has only analogue channels: export it as CSV")
    if len(devices) != 1:
        raise ValueError(f"it has {len(devices)} devices with digital channels; it must have one")
    return devices[0]


def _samples(archive: zipfile.ZipFile, stem: str, width: int) -> Iterator[bytes]:
    names = set(archive.namelist())
    count = sum(bool(re.fullmatch(re.escape(stem) + r"-\d+", name)) for name in names)
    rest = b""
    for name in [f"{stem}-{i + 1}" for i in range(count)] or [stem]:
        if name not in names:
            raise zipfile.BadZipFile(f"its samples {name!r} are missing")
        with archive.open(name) as member:
            while block := member.read(_BLOCK_SAMPLES * width):
                block = rest + block
                whole = len(block) - len(block) % width
                rest = block[whole:]
                if whole:
                    yield block[:whole]
    if rest:
        raise zipfile.BadZipFile("its last sample is cut")


def _read(archive: zipfile.ZipFile, channel: str | None, rate_hz: float | None) -> Trace:
    device = _device(archive)
    if rate_hz is None:
        if "samplerate" not in device:
            raise ValueError("it states no sample rate: give one with --sample-rate")
        rate_hz = parse_rate(device["samplerate"])
    unitsize = device.get("unitsize", "")
    width = int(unitsize) if re.fullmatch(r"[1-9]\d?", unitsize) else 0
    if not width:
        raise zipfile.BadZipFile("it has no valid unitsize")
    bits = [bit for bit in range(8 * width) if f"probe{bit + 1}" in device]
    recorder = Recorder([device[f"probe{bit + 1}"] for bit in bits], channel)

    def levels_in(block: bytes, index: int) -> bytes:
        byte, bit = divmod(bits[index], 8)
        return block[byte::width].translate(_BIT_TABLES[bit])

    recorder.skim = lambda index: (
        levels_in(block, index) for block in _samples(archive, device["capturefile"], width)
    )
    period_ns, start = 1e9 / rate_hz, 0
    for block in _samples(archive, device["capturefile"], width):
        for index in recorder.channels:
            levels, at = levels_in(block, index), 0
            while at >= 0:
                level = levels[at]
                recorder.record(index, (start + at) * period_ns, level)
                at = levels.find(level ^ 1, at)
        start += len(block) // width
        recorder.skip_settled()
    return recorder.finish(start * period_ns, rate_hz)
