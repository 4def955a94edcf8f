# SPDX-License-Identifier: GPL-2.0-or-later
"""Starts ssf-isup in a rig, and works its VTY."""
import re
import socket

from rig import eventually


def start_adapter(rig, *options):
    """Returns the ports of the local transport and of the VTY."""
    rig.adapter = rig.run("ssf-isup", "ssf-isup", "--sigcon", rig.sigcon, "--vty", "127.0.0.1:0", "--log-level", "info",
                          *options)
    ready = rig.logged(r"ready isup=(?:m3ua|\S+:(\d+)) sigcon=\S+ vty=\S+:(\d+)\n", "ssf-isup", 30)
    return ready[1] and int(ready[1]), int(ready[2])


class Operator:
    def __init__(self, rig, port):
        self.socket = socket.create_connection(("127.0.0.1", port), 10)
        rig.closing.append(self.socket)
        self.read()
        self.runs("enable")

    def read(self):
        text = ""
        while not re.search(r"ssf-isup(\(\S+\))?[>#] $", text):
            more = self.socket.recv(65536)
            assert more, f"the VTY has closed after {text!r}"
            text += more.decode("latin-1")
        return text

    def runs(self, command):
        self.socket.sendall(command.encode() + b"\r")
        return self.read()

    def sees(self, command, text):
        eventually(lambda: text in self.runs(command), f"{text!r} in {command}")

    def sees_all_idle(self):
        eventually(lambda: re.search(r"circuits=(\d+) idle=\1 ", self.runs("show trunks")), "all circuits idle")
