# SPDX-License-Identifier: GPL-2.0-or-later
"""
libss7 makes and takes calls through ssf-isup. It brings its own MTP2 and MTP3, whose far end is played here.

With M3UA=yes in the environment the tests go through osmo-stp, with the example configs and so on their ports.
"""
import os
import queue
import select
import socket
import subprocess
import threading

from adapter import Operator, start_adapter
from links import Local, M3ua, isup, label
from peer import Peer
from rig import TOP, eventually, main, same

OURS, THEIRS = 3, 2
ON_M3UA = os.environ.get("M3UA") == "yes"
EMERGENCY_ALIGNMENT = b"\2"
MANAGEMENT, TESTING, SLTM, SLTA, TRA = 0, 1, 0x11, 0x21, 0x17


class Exchange:
    def __init__(self, rig, connect):
        self.frames, far = socket.socketpair(type=socket.SOCK_SEQPACKET)
        with far, open(rig.path("libss7.log"), "w") as log:
            self.program = subprocess.Popen(["libss7-exchange", str(far.fileno()), str(THEIRS), str(OURS)], text=True,
                                            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=log, bufsize=1,
                                            pass_fds=[far.fileno()])
        rig.closing.append(self)
        self.link, self.events, self.writing = None, queue.Queue(), threading.Lock()
        self.backward = self.forward = 127
        self.is_aligned = False
        self.threads = [threading.Thread(target=work, daemon=True) for work in (self.carry, self.listen)]
        for thread in self.threads:
            thread.start()
        self.gets("UP")
        self.link = connect()

    def listen(self):
        for line in self.program.stdout:
            self.events.put(line.strip())

    def write(self, payload=b""):
        """A signal unit (Q.703), with room for its check bits."""
        with self.writing:
            self.forward = (self.forward + (len(payload) > 2)) % 128
            self.frames.send(bytes([128 | self.backward, 128 | self.forward, min(len(payload), 63)]) + payload + b"\0\0")

    def take_frame(self, frame):
        payload = frame[3:-2]
        if len(payload) in (1, 2):
            return self.write(EMERGENCY_ALIGNMENT)
        if payload:
            self.backward = frame[1] & 127
        if payload or not self.is_aligned:
            self.is_aligned = True
            self.write()
        back = payload[:1] + label(THEIRS, OURS)
        if payload and (payload[0] & 15, payload[5]) == (TESTING, SLTM):
            self.write(back + bytes([SLTM]) + payload[6:])  # libss7 uses no link that it has not been asked to test
            self.write(back + bytes([SLTA]) + payload[6:])
        elif payload and (payload[0] & 15, payload[5]) == (MANAGEMENT, TRA):
            self.write(back + bytes([TRA]))
        elif payload and payload[0] & 15 > TESTING:
            self.link.send(payload)

    def carry(self):
        is_linked = True
        try:
            while True:
                sockets = [self.frames] + ([self.link.socket] if self.link and is_linked else [])
                for ready in select.select(sockets, [], [], 0.02)[0]:
                    data = self.frames.recv(512) if ready is self.frames else self.link.receive()
                    if ready is self.frames and not data:
                        return
                    if ready is self.frames:
                        self.take_frame(data)
                    elif data:
                        self.write(data)
                    else:
                        is_linked = data is None
        except OSError as error:
            self.events.put(str(error))

    def sends(self, *lines):
        self.program.stdin.write("".join(line + "\n" for line in lines))

    def gets(self, *lines):
        """In any order, as they may be for different circuits."""
        same(sorted(self.events.get(timeout=20) for _ in lines), sorted(lines))

    def close(self):
        self.program.stdin.close()
        self.program.wait(10)
        for thread in self.threads:
            thread.join(10)
        for thing in filter(None, (self.link, self.frames, self.program.stdout)):
            thing.close()


def join_gateway():
    try:
        return M3ua(2905, THEIRS)
    except ConnectionRefusedError:
        return None


def start(rig):
    """Calls go out from circuit 31 downward."""
    rig.run("scf", "ssf-tester", "serve", "--ladders", f"{TOP}/examples/services/freephone.tp",
            f"{TOP}/examples/services/hunt.tp", f"{TOP}/tests/isup/peers/services.tp")
    rig.sigcon = rig.logged(r"ready sigcon=(\S+)\n", "scf", 30)[1]
    if ON_M3UA:
        rig.run("stp", "osmo-stp", "-c", f"{TOP}/examples/osmo-stp.cfg")
        exchange = Exchange(rig, lambda: eventually(join_gateway, "osmo-stp"))
        vty = start_adapter(rig, "-c", f"{TOP}/examples/ssf-isup.cfg")[1]
    else:
        port, vty = start_adapter(rig, "--local", "127.0.0.1:0", "--point-code", str(OURS), "--trunk",
                                  f"city point-code={THEIRS} cics=1-15,17-31 prefixes=any hunt=down overlap=yes")
        exchange = Exchange(rig, lambda: Local(port))
    exchange.gets("GRS 1-15", "GRS 17-31")
    operator = Operator(rig, vty)
    operator.sees_all_idle()
    return exchange, operator


def ring_answer_and_clear(exchange, operator):
    exchange.sends("ACM 31", "CPG 31 1")
    exchange.gets("ACM 1 free")
    exchange.sends("ANM 31")
    exchange.gets("ANM 1")
    exchange.sends("REL 1 16")
    exchange.gets("RLC 1", "REL 31 16")
    operator.sees_all_idle()


def test_a_freephone_call(rig):
    exchange, operator = start(rig)
    exchange.sends("IAM 1 08001234567 1001")
    exchange.gets("IAM 31 2002# 1001")
    ring_answer_and_clear(exchange, operator)


def test_a_hunt_on_busy(rig):
    exchange, operator = start(rig)
    exchange.sends("IAM 1 7000 1001")
    exchange.gets("IAM 31 2002# 1001")
    exchange.sends("REL 31 17")
    exchange.gets("RLC 31", "IAM 31 3003# 1001")
    ring_answer_and_clear(exchange, operator)


def test_an_overlap_call(rig):
    """libss7 has no function that sends SAM. So these go on its link for it, once it has shown how it reads them."""
    exchange, operator = start(rig)
    subsequent = ["02 02 00 03 00 0021", "02 02 00 02 00 f3"]
    exchange.write(isup(THEIRS, OURS, 9, "01 00 2000 0a 00 02 00 03 0310 80"))
    exchange.gets("IAM 9 08")
    for message, number in zip(subsequent, ("0012", "3#")):
        exchange.write(isup(THEIRS, OURS, 9, message))
        exchange.gets(f"SAM 9 {number}")

    exchange.sends("IAM 1 08... 1001")
    rig.logged("SetupInd.* called=08 .*overlap=1", "ssf-isup")
    for message in subsequent:
        exchange.link.send(isup(OURS, THEIRS, 1, message))
    exchange.gets("IAM 31 2002# 1001")
    rig.logged("0800123", "scf")
    ring_answer_and_clear(exchange, operator)


def test_a_caller_is_answered_before_keys_are_asked_for(rig):
    exchange, _ = start(rig)
    exchange.sends("IAM 1 61 1001")
    exchange.gets("CON 1")
    exchange.sends("IAM 2 62 1001")
    exchange.gets("ACM 2 unknown")


def test_libss7_resets_circuits(rig):
    exchange, operator = start(rig)
    exchange.sends("IAM 1 2002 1001")
    exchange.gets("IAM 31 2002# 1001")
    exchange.sends("RSC 1")
    exchange.gets("RLC 1", "REL 31 41")
    operator.sees_all_idle()
    exchange.sends("IAM 2 2002 1001")
    exchange.gets("IAM 31 2002# 1001")
    exchange.sends("GRS 1 15")
    exchange.gets("GRA 1-15", "REL 31 41")
    operator.sees_all_idle()


def test_libss7_blocks_circuits(rig):
    exchange, operator = start(rig)
    exchange.sends("CGB 29 31", "BLO 28", "IAM 1 2002 1001")
    exchange.gets("CGBA 29-31 29 30 31", "BLA 28", "IAM 27 2002# 1001")
    operator.sees("show trunks", "calls=2 blocked=4")
    exchange.sends("CGU 29 31", "UBL 28", "IAM 2 2002 1001")
    exchange.gets("CGUA 29-31 29 30 31", "UBA 28", "IAM 31 2002# 1001")
    operator.sees("show trunks", "calls=4 blocked=0")


def test_an_operator_blocks_and_resets_circuits(rig):
    exchange, operator = start(rig)
    for command, message, view in (("block city 3", "BLO 3", "3 idle blocked-here"),
                                   ("block city 5-7", "CGB 5-7 5 6 7", "7 idle blocked-here"),
                                   ("unblock city 3", "UBL 3", " 3 idle\r"),
                                   ("unblock city 5-7", "CGU 5-7 5 6 7", " 7 idle\r"),
                                   ("reset city 4", "RSC 4", " 4 idle\r"),
                                   ("reset city 17-20", "GRS 17-20", "20 idle\r")):
        operator.runs("circuits " + command)
        exchange.gets(message)
        operator.sees("show circuits city", view)


def test_a_call_from_sip_to_isup(rig):
    exchange, operator = start(rig)
    rig.run("ssf-sip", "ssf-sip", "--listen", "127.0.0.1:0", "--sigcon", rig.sigcon)
    rig.port = int(rig.logged(r"ready sip=\S+:(\d+) ")[1])
    phone = Peer(rig, "1001")
    phone.dials("08001234567")
    exchange.gets("IAM 31 2002# 1001")
    exchange.sends("ACM 31", "CPG 31 1")
    phone.gets(180)
    exchange.sends("ANM 31")
    phone.gets(200)
    phone.acks()
    phone.hangs_up()
    exchange.gets("REL 31 16")
    operator.sees_all_idle()


main(globals(), at_once=1 if ON_M3UA else 4)
