# SPDX-License-Identifier: GPL-2.0-or-later
"""All that ssfd sends in the TPs, the scenarios and some random walks has the mandatory fields, the sizes and the
ranges of its dialogue's edition. The tester checks this too, but by our own ASN.1, which is lenient here and there."""
import re
import struct
import subprocess
import sys
import tempfile
from collections import Counter
from itertools import chain

from wire import ALL, BEGIN, INVOKE, Facts, Invalid, read_message

SSF_POINT_CODE = 1
UDT, XUDT = 0x09, 0x11
WALKS = 400


def captured(pcap):
    """The traffic in the tester's capture."""
    at, segments = 24, {True: b"", False: b""}
    while at < len(pcap):
        length, _, _, label = struct.unpack_from("<IIBI", pcap, at + 8)
        sccp, at = pcap[at + 21 : at + 16 + length], at + 16 + length
        from_ssf = label >> 14 & 0x3FFF == SSF_POINT_CODE
        pointer = {UDT: 4, XUDT: 5}[sccp[0]]
        start = pointer + sccp[pointer]
        segments[from_ssf] += sccp[start + 1 : start + 1 + sccp[start]]
        if sccp[0] == UDT or not sccp[6] or not sccp[6 + sccp[6] + 2] & 0x0F:  # no segment remains
            yield from_ssf, segments[from_ssf], ALL
            segments[from_ssf] = b""


def of_tests():
    with tempfile.NamedTemporaryFile() as pcap:
        subprocess.run(["build/bin/ssf-tester", "run", "--pcap", pcap.name, "tests/tp", "tests/scenarios",
                        "examples/services"], stdout=subprocess.DEVNULL, check=True)
        yield from captured(pcap.read())


def of_walk(seed):
    story = subprocess.run(["build/tests/bin/property", "--seed", str(seed)], capture_output=True, check=True)
    for edition, octets in re.findall(rb"^# < cs(.) (.*)", story.stdout, re.MULTILINE):
        yield True, bytes.fromhex(octets.decode()), [int(edition)]


def with_editions(facts, traffic):
    """The SSF's messages. Each item of the traffic says whether it is from the SSF, gives its octets, and lists the
    editions that its dialogue may be in if it has none of the standard contexts."""
    editions = {}
    for from_ssf, octets, possible in traffic:
        try:
            message = read_message(octets)
        except (Invalid, ValueError, IndexError):
            if from_ssf:
                raise
            continue
        sender, receiver = (from_ssf, message.otid), (not from_ssf, message.dtid)
        if message.context or message.kind == BEGIN:
            editions[sender] = [facts.editions[message.context]] if message.context in facts.editions else possible
            editions[receiver] = editions[sender]
        else:
            editions[sender] = editions.get(receiver, possible)
        if from_ssf:
            yield message, editions[sender]


def complaint(facts, component, editions):
    for edition in editions:
        try:
            facts.read_from_ssf(component, edition)
            return None
        except Invalid as invalid:
            last = f"CS{edition}: {invalid}"
    return last


def check(facts, title, runs):
    complaints, operations, count = Counter(), set(), 0
    for message, editions in chain(*(with_editions(facts, traffic) for traffic in runs)):
        for component in message.components:
            count += 1
            operations |= {component.code} if component.kind == INVOKE else set()
            complaints[complaint(facts, component, editions)] += 1
    print(f"{title}: {complaints.pop(None, 0)} of {count} components are valid; {len(operations)} kinds of invoke")
    for text, times in complaints.items():
        print(f"  {times} times in {text}")
    return count and not complaints


def main():
    facts = Facts()
    # The check must be able to fail: an EventNotificationCharging with only its monitorMode.
    (bad,) = read_message(bytes.fromhex("64154904000000016c0da10b02010102011a30039e0101")).components
    if "lacks eventTypeCharging" not in (complaint(facts, bad, ALL) or ""):
        sys.exit("A missing field goes unnoticed.")
    results = [check(facts, "TPs and scenarios", [of_tests()]),
               check(facts, "random walks", map(of_walk, range(1, WALKS + 1)))]
    sys.exit(not all(results))


main()
