# SPDX-License-Identifier: GPL-2.0-or-later
"""Draws the output of the lab's three programs as a ladder, line by line, after saying how to use the lab."""
import re
import shutil
import sys
import textwrap

HEADING = "phone            SSF       SCF"
RAILS = "                  |         |"
SIGCON = re.compile(r"ssf-sip: ([<>]) (\w+) ref=(\d+) ?(.*)")
INAP = re.compile(r"SSF (->|<-) (\S+)#\d+  (.*)")
# These would only crowd the picture.
QUIET = re.compile(r"ssf-sip: ([<>] (Attach|Ok|TopologyReq|DataInd ref=\d+ played=)|attached)|SSF .*#\d+  Empty$|served "
                   r"|.*(ASP Restart for server|closing the connection)")


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.numbers = {}  # of the parties, by their refs
        self.services, self.address, self.is_ready, self.has_greeted = [], None, False, False

    def greet(self):
        print(f"The lab is ready. Ctrl-C stops it.\n\n"
              f"Register phones as 1001, 2002 and 3003 at {self.address}, with no password on loopback. For example:\n"
              f"  baresip    /uanew <sip:1001@{self.address}>;regint=600\n"
              f"  linphonec  register sip:1001@{self.address} sip:{self.address} none\n\n"
              f"Then dial another phone, or a service:")
        for name, title in self.services:
            print(f"  {name:14}{title}")
        print(f"\nThe services are in {self.folder}. What you save there holds for the next call.")

    def take_ready(self):
        if self.has_greeted:
            print("\nThe services have been read again.")
        elif self.address and self.is_ready:
            self.greet()
            self.has_greeted = True

    def draw(self, row, text):
        width = max(40, shutil.get_terminal_size((120, 24)).columns - len(RAILS) - 3)
        for line in textwrap.wrap(text, width, subsequent_indent="    "):
            print(f"{row}  {line}")
            row = RAILS

    def take_primitive(self, way, name, ref, keys):
        if name in ("SetupInd", "SetupReq"):
            if not self.numbers and name == "SetupInd":
                print("\n" + HEADING)
            number = re.search(r"\bcalling=(\S+)" if name == "SetupInd" else r"\bcalled=(\S+)", keys)
            self.numbers[ref] = number[1] if number else "?"
        arrow = "-------->" if way == ">" else "<--------"
        self.draw(f"{self.numbers.get(ref, '?')[-8:]:9}{arrow}|         |", f"{name} {re.sub(r' origin=[0-9]+', '', keys)}")
        if name.startswith("Release"):
            self.numbers.pop(ref, None)

    def take(self, line):
        if QUIET.match(line):
            return
        if found := SIGCON.match(line):
            self.take_primitive(*found.groups())
        elif found := INAP.match(line):
            arrow = "-------->" if found[1] == "->" else "<--------"
            self.draw(f"{'':18}|{arrow}|", found[3] + (f"  ({found[2]})" if "Begin: In" in found[3] else ""))
        elif found := re.match(r"serving (\S+), key .*?: (.*)", line):
            self.services += [found.groups()] * (not self.has_greeted)
        elif found := re.match(r"ssf-sip: ready sip=(\S+)", line):
            self.address = found[1]
            self.take_ready()
        elif line == "ready":
            self.is_ready = True
            self.take_ready()
        else:
            print(line)


def main():
    lab = Lab(sys.argv[1])
    sys.stdin.reconfigure(errors="replace")
    for line in sys.stdin:
        lab.take(line.rstrip("\n"))


main()
