# SPDX-License-Identifier: GPL-2.0-or-later
"""Makes calls through ssf-sip --audio, in which every party talks, and prints a report for tests/bench/run.
The speech is a low tone for vowels, and for a fifth of each second a high one, which the key detector must examine.

usage: audio.py LEGS SECONDS
"""
import os
import signal
import socket
import struct
import sys
import time

sys.path.insert(0, os.path.join(os.path.dirname(__file__), "../sip/peers"))
from peer import Peer, description
from rig import Rig
from sound import a_law, tone


def set_up(rig, legs):
    """Returns a socket for each party, connected to its port of ssf-sip."""
    caller, callee, parties = Peer(rig, "1001"), Peer(rig, "2002"), []
    for _ in range(legs // 2):
        one, other = (socket.socket(socket.AF_INET, socket.SOCK_DGRAM | socket.SOCK_NONBLOCK) for _ in range(2))
        for party in one, other:
            party.bind(("127.0.0.1", 0))
        caller.dials("2002", body=description(one.getsockname()[1]))
        other.connect(("127.0.0.1", callee.answers(body=description(other.getsockname()[1]))[0].port))
        one.connect(("127.0.0.1", caller.gets(200).port))
        caller.acks()
        parties += [one, other]
    return parties


def talk(parties, first, frames):
    """Returns the count of packets that have come back with sound in them."""
    speech, heard, start = [a_law(tone(hz, 0.02)) for hz in [300] * 40 + [2500] * 10], 0, time.monotonic()
    for frame in range(frames):
        packet = struct.pack("!BBHII", 0x80, 8, first + frame, 160 * (first + frame), 1) + speech[frame % 50]
        for party in parties:
            party.send(packet)
            try:
                while True:
                    heard += party.recv(200)[20:24] != b"\xd5" * 4
            except BlockingIOError:
                pass
        time.sleep(max(0, start + 0.02 * (frame + 1) - time.monotonic()))
    return heard


def cpu_seconds(pid):
    tasks = f"/proc/{pid}/task"
    return sum(int(open(f"{tasks}/{task}/schedstat").read().split()[0]) for task in os.listdir(tasks)) / 1e9


def main():
    legs, seconds = map(int, sys.argv[1:])
    rig = Rig()
    try:
        rig.start("--audio", "--log-level", "notice")
        parties = set_up(rig, legs)
        talk(parties, 0, 50)
        rig.adapter.send_signal(signal.SIGUSR1)
        before, start = cpu_seconds(rig.adapter.pid), time.monotonic()
        heard = talk(parties, 50, 50 * seconds)
        print(f"cpu-percent {100 * (cpu_seconds(rig.adapter.pid) - before) / (time.monotonic() - start):.1f}")
        rig.adapter.send_signal(signal.SIGUSR1)
        print("ticks", rig.logged(r"(?s)audio legs.*audio (legs.*?)\n")[1])
        print(f"heard-percent {100 * heard / (legs * 50 * seconds):.1f}")
    finally:
        rig.close()
        rig.remove()


main()
