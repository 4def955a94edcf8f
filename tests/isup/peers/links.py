# SPDX-License-Identifier: GPL-2.0-or-later
"""The two ways to ssf-isup. Both carry MTP3 messages: the service information octet, the ITU label, and the rest."""
import socket
import struct

SCTP, SCTP_SNDINFO, M3UA = 132, 2, 3


def label(dpc, opc, sls=0):
    return struct.pack("<I", dpc | opc << 14 | sls << 28)


def isup(dpc, opc, cic, octets):
    return b"\x85" + label(dpc, opc, cic % 16) + struct.pack("<H", cic) + bytes.fromhex(octets)


class Local:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), 10)

    def send(self, message):
        self.socket.sendall(struct.pack(">H", len(message)) + message)

    def exactly(self, count):
        data = b""
        while len(data) < count and (more := self.socket.recv(count - len(data))):
            data += more
        return data

    def receive(self):
        """b"" when the connection has ended."""
        return self.exactly(int.from_bytes(self.exactly(2), "big"))

    def close(self):
        self.socket.close()


class M3ua:
    """An ASP of RFC 4666, which registers its point code under the routing context of the same number."""

    def __init__(self, port, point_code):
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_STREAM, SCTP)
        self.socket.settimeout(10)
        self.socket.connect(("127.0.0.1", port))
        self.context = struct.pack(">HHI", 6, 8, point_code)
        key = struct.pack(">HHHHIHHI", 0x207, 28, 0x20a, 8, 1, 0x20b, 8, point_code) + self.context
        for kind, answer, parameters in ((b"\3\1", b"\3\4", b""), (b"\x09\1", b"\x09\2", key),
                                         (b"\4\1", b"\4\3", self.context)):
            self.write(kind, parameters)
            while (got := self.socket.recv(4096)[2:4]) != answer:
                assert got not in (b"", b"\0\0"), "the gateway refuses the ASP"

    def write(self, kind, parameters, stream=0):
        information = struct.pack("HH", stream, 0) + struct.pack(">III", M3UA, 0, 0)
        self.socket.sendmsg([b"\1\0" + kind + struct.pack(">I", 8 + len(parameters)) + parameters],
                            [(SCTP, SCTP_SNDINFO, information)])

    def send(self, message):
        routing = int.from_bytes(message[1:5], "little")
        data = struct.pack(">IIBBBB", routing >> 14 & 0x3fff, routing & 0x3fff, message[0] & 15, message[0] >> 6, 0,
                           routing >> 28) + message[5:]
        self.write(b"\1\1", self.context + struct.pack(">HH", 0x210, 4 + len(data)) + data + bytes(-len(data) % 4), 1)

    def receive(self):
        """None for a message that is not DATA."""
        message, at = self.socket.recv(4096), 8
        while message[2:4] == b"\1\1" and at < len(message):
            tag, length = struct.unpack_from(">HH", message, at)
            if tag == 0x210:
                opc, dpc, service, network, _, sls = struct.unpack_from(">IIBBBB", message, at + 4)
                return bytes([network << 6 | service]) + label(dpc, opc, sls % 16) + message[at + 16:at + length]
            at += length + -length % 4
        return None if message else b""

    def close(self):
        self.socket.close()
