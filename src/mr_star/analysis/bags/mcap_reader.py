"""Reads an MCAP file from front to back, so it needs no index and no end."""

import contextlib
import io
import os
import struct
import zlib
from typing import IO

import lz4.frame

from mr_star.analysis.bags.channels import LARGEST_RECORD, Channel, DamageError, Messages, Wanted
from mr_star.analysis.bags.mcap_format import CHUNK_HEAD, MAGIC, MESSAGE_HEAD, RECORD_HEAD, Op, zstd

_UNPACKING_ERRORS = (zstd.ZstdError, RuntimeError, EOFError)
_CUT = "is cut off"
_SALVAGE_STEP = 4096


def read_mcap(file: IO[bytes], wanted: Wanted) -> Messages:
    """The wanted messages. A chunk that fails its checksum is left out, and the rest is read."""
    try:
        yield from _Reader(wanted).read(file)
    except EOFError as error:
        raise DamageError(_CUT) from error
    except (struct.error, ValueError, zstd.ZstdError) as error:
        raise DamageError("is damaged") from error


class _Reader:
    def __init__(self, wanted: Wanted) -> None:
        self._wanted = wanted
        self._types: dict[int, str] = {}
        self._channels: dict[int, Channel | None] = {}
        self._lost = 0

    def read(self, file: IO[bytes]) -> Messages:
        if (magic := file.read(len(MAGIC))) != MAGIC:
            raise DamageError(_CUT if MAGIC.startswith(magic) else "is not an MCAP file")
        while True:
            kind, length = RECORD_HEAD.unpack(_exactly(file, RECORD_HEAD.size))
            if kind in (Op.DATA_END, Op.FOOTER):
                break
            if not kind or length > LARGEST_RECORD:  # a power cut can leave zeros
                raise DamageError("is damaged" if kind else _CUT)
            if kind == Op.CHUNK:
                yield from self._chunk(file.read(length), length)
            elif kind == Op.MESSAGE and length >= MESSAGE_HEAD.size:
                number = MESSAGE_HEAD.unpack(_exactly(file, MESSAGE_HEAD.size))[0]
                if channel := self._channels.get(number):
                    yield channel, _exactly(file, length - MESSAGE_HEAD.size)
                else:
                    file.seek(length - MESSAGE_HEAD.size, os.SEEK_CUR)
            elif kind in (Op.SCHEMA, Op.CHANNEL):
                self._declare(kind, _exactly(file, length))
            else:
                file.seek(length, os.SEEK_CUR)
        if self._lost:
            raise DamageError(f"has {self._lost} damaged chunks")

    def _chunk(self, record: bytes, length: int) -> Messages:
        if len(record) < min(length, CHUNK_HEAD.size):
            raise EOFError
        _, _, size, checksum, name_length = CHUNK_HEAD.unpack_from(record)
        packing = record[CHUNK_HEAD.size : CHUNK_HEAD.size + name_length]
        packed = record[CHUNK_HEAD.size + name_length + 8 :]
        whole = len(record) == length
        data = _unpack(packed, packing, min(size, LARGEST_RECORD), whole=whole)
        if whole and (len(data) != size or checksum not in (0, zlib.crc32(data))):
            self._lost += 1
            return
        at, last, channels = 0, len(data) - RECORD_HEAD.size, self._channels
        unpack, message = RECORD_HEAD.unpack_from, int(Op.MESSAGE)
        while at <= last:
            kind, length = unpack(data, at)
            begin = at + RECORD_HEAD.size
            if (at := begin + length) > len(data):
                break
            if kind != message:
                self._declare(kind, data[begin:at])
            elif length > 1 and (channel := channels.get(data[begin] | data[begin + 1] << 8)):
                yield channel, data[begin + MESSAGE_HEAD.size : at]

    def _declare(self, kind: int, record: bytes) -> None:
        if kind == Op.SCHEMA:
            number, length = struct.unpack_from("<HI", record)
            self._types[number] = record[6 : 6 + length].decode()
        elif kind == Op.CHANNEL:
            number, schema, length = struct.unpack_from("<HHI", record)
            channel = Channel(record[8 : 8 + length].decode(), self._types.get(schema, ""))
            self._channels[number] = channel if self._wanted(channel) else None


def _exactly(file: IO[bytes], length: int) -> bytes:
    if len(data := file.read(length)) < length:
        raise EOFError
    return data


def _unpack(packed: bytes, packing: bytes, size: int, *, whole: bool) -> bytes:
    """At most `size` bytes; of a chunk that is cut off, as many as can be had."""
    if not packing:
        return packed
    if packing not in (b"zstd", b"lz4"):
        return b""
    opener = zstd.ZstdFile if packing == b"zstd" else lz4.frame.LZ4FrameFile
    parts, left = [], size
    with contextlib.suppress(*_UNPACKING_ERRORS), opener(io.BytesIO(packed)) as stream:
        while left and (part := stream.read1(left if whole else min(left, _SALVAGE_STEP))):
            parts.append(part)
            left -= len(part)
    return b"".join(parts)
