# SPDX-License-Identifier: GPL-2.0-or-later
"""A SIP peer that a test steers message by message, written from RFC 3261."""
import itertools
import re
import select
import socket
import time

serials = itertools.count(1)


def description(port, types="8 101", more="", version=1, host="127.0.0.1"):
    events = "a=rtpmap:101 telephone-event/8000\r\n" if "101" in types else ""
    return (f"v=0\r\no=peer {port} {version} IN IP4 {host}\r\ns=-\r\nc=IN IP4 {host}\r\nt=0 0\r\n"
            f"m=audio {port} RTP/AVP {types}\r\n{events}{more}")


class Message:
    def __init__(self, octets):
        head, _, self.body = octets.decode(errors="replace").partition("\r\n\r\n")
        self.first, *lines = head.split("\r\n")
        self.headers = [tuple(part.strip() for part in line.split(":", 1)) for line in lines]
        self.text = head + "\r\n\r\n" + self.body
        words = self.first.split()
        self.kind = int(words[1]) if words[0] == "SIP/2.0" else words[0]
        self.uri = words[1]
        self.sequence, self.method = self["CSeq"].split()

    def all(self, name):
        return [value for key, value in self.headers if key.lower() == name.lower()]

    def __getitem__(self, name):
        return ", ".join(self.all(name))

    def tag(self, name):
        return (re.findall(r";tag=([^;]+)", self[name]) or [None])[0]

    @property
    def port(self):
        return int(re.search(r"m=audio (\d+)", self.body)[1])


class Peer:
    """One phone with at most one dialog at a time. A second call of the same phone is a second Peer."""

    def __init__(self, rig, number, tcp=False, register=True):
        self.rig, self.number, self.tcp = rig, number, tcp
        self.udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.udp.bind(("127.0.0.1", 0))
        self.port = self.udp.getsockname()[1]
        self.stream, self.buffer = None, b""
        self.seen, self.skipped = set(), []
        self.sequence = 0
        self.contact = f"<sip:{number}@127.0.0.1:{self.port}{';transport=tcp' if tcp else ''}>"
        self.local = self.remote = self.call_id = self.invite = None
        # Where a test looks at no audio, this names the peer in descriptions. Nothing is sent to it.
        self.media_port = int(number) % 60000 + 2
        rig.closing.append(self)
        if tcp:
            self.stream = socket.create_connection(("127.0.0.1", rig.port))
        if register:
            assert self.register().kind == 200

    def close(self):
        self.udp.close()
        if self.stream:
            self.stream.close()

    def sdp(self, **more):
        return description(self.media_port, **more)

    def write(self, first, headers, body=""):
        if body and not any(header.startswith("Content-Type") for header in headers):
            headers = [*headers, "Content-Type: application/sdp"]
        body = body if isinstance(body, bytes) else body.encode()
        octets = "\r\n".join([first, *headers, f"Content-Length: {len(body)}", "", ""]).encode() + body
        if self.stream:
            self.stream.sendall(octets)
        else:
            self.udp.sendto(octets, ("127.0.0.1", self.rig.port))

    def read(self, seconds):
        """The next message that is no retransmission, or None."""
        end = time.monotonic() + seconds
        while True:
            length = re.match(rb"(?s).*?Content-Length: (\d+)\r\n(?:[^\r]+\r\n)*\r\n", self.buffer)
            if length and len(self.buffer) >= (size := length.end() + int(length[1])):
                octets, self.buffer = self.buffer[:size], self.buffer[size:]
                if octets not in self.seen:
                    self.seen.add(octets)
                    return Message(octets)
            elif select.select([self.stream or self.udp], [], [], max(0, end - time.monotonic()))[0]:
                more = (self.stream or self.udp).recv(65536)
                assert more, "the connection is closed"
                self.buffer += more
            else:
                return None

    def gets(self, kind, method=None, seconds=10):
        """The next message must be this request, or this response. A 100 needs no mention."""
        while (message := self.read(seconds)) and message.kind == 100:
            pass
        assert message, f"{self.number} expected {kind}, and got nothing"
        assert kind in (None, message.kind) and method in (None, message.method), \
            f"{self.number} expected {kind} {method or ''}, and got\n{message.text}"
        if message.kind == "INVITE" and not message.tag("To"):
            self.call_id, self.remote = message["Call-ID"], message["From"]
            self.local = f"{message['To']};tag=t{next(serials)}"
        if message.kind == "INVITE":
            self.invite = message
        elif message.method == "INVITE" and isinstance(message.kind, int):
            self.remote = message["To"]
            if message.kind >= 300:
                self.write(f"ACK {self.target} SIP/2.0", [f"{name}: {message[name]}" for name in
                           ("Via", "From", "To", "Call-ID")] + [f"CSeq: {message.sequence} ACK"])
        return message

    def gets_nothing(self, seconds=0.4):
        message = self.read(seconds)
        assert not message or message.kind == 100, f"{self.number} expected nothing, and got\n{message.text}"

    def sends(self, method, *headers, body="", sequence=None):
        self.sequence += not sequence
        if method == "INVITE":
            self.invite_sequence = self.sequence
        if not any(header.startswith("Contact") for header in headers):
            headers += (f"Contact: {self.contact}",)
        self.write(f"{method} {getattr(self, 'target', 'sip:127.0.0.1')} SIP/2.0", [
            f"Via: SIP/2.0/{'TCP' if self.stream else 'UDP'} 127.0.0.1:{self.port};branch=z9hG4bK{next(serials)}",
            f"From: {self.local}", f"To: {self.remote}", f"Call-ID: {self.call_id}",
            f"CSeq: {sequence or self.sequence} {method}", "Max-Forwards: 70", *headers], body)

    def responds(self, request, status, *headers, body="", tag=None):
        to = request["To"]
        if not request.tag("To"):
            to = f"{to};tag={tag}" if tag else self.local
        if not any(header.startswith("Contact") for header in headers):
            headers += (f"Contact: {self.contact}",)
        self.write(f"SIP/2.0 {status} X", [f"Via: {via}" for via in request.all("Via")] + [
            f"From: {request['From']}", f"To: {to}", f"Call-ID: {request['Call-ID']}", f"CSeq: {request['CSeq']}",
            *headers], body)

    def begin(self, user, name=""):
        self.call_id, self.target = f"call{next(serials)}", f"sip:{user}@127.0.0.1"
        self.local = f"{name}<sip:{self.number}@127.0.0.1>;tag=f{next(serials)}"
        self.remote = f"<{self.target}>"

    def register(self, *headers):
        self.begin(self.number)
        self.target = "sip:127.0.0.1"
        self.sends("REGISTER", *headers)
        return self.gets(None, "REGISTER")

    def dials(self, number, *headers, body=None, name=""):
        self.begin(number, name)
        self.sends("INVITE", *headers, body=self.sdp() if body is None else body)

    def acks(self, body=""):
        self.sends("ACK", body=body, sequence=self.invite_sequence)

    def answers(self, *headers, body=None):
        """Takes an INVITE, answers it, and returns it and its ACK."""
        invite = self.gets("INVITE")
        self.responds(invite, 200, *headers, body=self.sdp() if body is None else body)
        return invite, self.gets("ACK")

    def takes(self, method, *headers, seconds=10):
        request = self.gets(method, seconds=seconds)
        self.responds(request, 200, *headers)
        return request

    def hangs_up(self):
        self.sends("BYE")
        self.gets(200, "BYE")

    def calls(self, number, other, *headers):
        """Returns the 200."""
        self.dials(number, *headers)
        other.answers()
        answer = self.gets(200)
        self.acks()
        return answer
