"""Sockets that never block, and the time at which their bytes reached this machine."""

import selectors
import socket
import struct
import sys
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from app.front import protocol

CHUNK_BYTES = 256 * 1024
# Linux notes when each packet arrives, also on a connection that nobody has accepted yet.
KERNEL_STAMPS = sys.platform == "linux"
_SO_TIMESTAMP = 29  # from asm-generic/socket.h
_TIMEVAL = struct.Struct("ll")
_EPOCH = datetime.fromtimestamp(0, UTC)


def ask_for_stamps(listener: socket.socket) -> None:
    """Have the kernel stamp each packet. The listener's connections inherit this."""
    if KERNEL_STAMPS:
        listener.setsockopt(socket.SOL_SOCKET, _SO_TIMESTAMP, 1)


def receive_stamped(connection: socket.socket) -> tuple[bytes, datetime]:
    """Some bytes, and when the last of them arrived. Without a kernel's stamp, that is now."""
    if not KERNEL_STAMPS:
        return connection.recv(CHUNK_BYTES), datetime.now(UTC)
    data, notes, _, _ = connection.recvmsg(CHUNK_BYTES, socket.CMSG_SPACE(_TIMEVAL.size))
    for level, kind, value in notes:
        if (level, kind) == (socket.SOL_SOCKET, _SO_TIMESTAMP):
            seconds, microseconds = _TIMEVAL.unpack(value)
            return data, _EPOCH + timedelta(seconds=seconds, microseconds=microseconds)
    return data, datetime.now(UTC)


class Stream(ABC):
    """A socket that never blocks. While it waits, it is the data of its key in the selector."""

    def __init__(self, own: socket.socket, selector: selectors.BaseSelector) -> None:
        own.setblocking(False)
        self.socket = own
        self.is_reading = True
        self.is_closed = False
        self._selector = selector
        self._unsent: deque[memoryview] = deque()
        self._watched = 0

    @abstractmethod
    def read(self) -> None: ...

    def ready(self, events: int) -> None:
        """Do what the socket allows now."""
        if events & selectors.EVENT_WRITE:
            self.write()
        if events & selectors.EVENT_READ and self.is_reading:
            self.read()
        self.watch()

    def send(self, *parts: bytes) -> None:
        self._unsent.extend(memoryview(part) for part in parts if part)
        self.write()

    def write(self) -> None:
        try:
            while self._unsent:
                sent = self.socket.send(self._unsent[0])
                if rest := self._unsent.popleft()[sent:]:
                    self._unsent.appendleft(rest)
        except BlockingIOError:
            pass
        except OSError:
            self.close()

    def watch(self) -> None:
        wanted = selectors.EVENT_READ if self.is_reading else 0
        if self._unsent:
            wanted |= selectors.EVENT_WRITE
        if wanted != self._watched:
            if self._watched:
                self._selector.unregister(self.socket)
            if wanted:
                self._selector.register(self.socket, wanted, self)
            self._watched = wanted

    def close(self) -> None:
        self.is_reading, self.is_closed = False, True
        self._unsent.clear()
        self.watch()
        self.socket.close()


class Channel(Stream):
    """The front's end of a socket to the application."""

    def __init__(
        self,
        own: socket.socket,
        selector: selectors.BaseSelector,
        take: Callable[["Channel", Any], None],
    ) -> None:
        super().__init__(own, selector)
        self._take, self._received = take, bytearray()
        self.watch()

    def tell(self, message: object) -> None:
        self.send(protocol.packed(message))
        self.watch()

    def read(self) -> None:
        data = b""
        with suppress(ConnectionError):
            data = self.socket.recv(CHUNK_BYTES)
        if not data:
            self.close()
        self._received += data
        for message in protocol.taken_from(self._received):
            self._take(self, message)
