# SPDX-License-Identifier: GPL-2.0-or-later
"""Plays the SCF's side of the flows recorded with SigScale CSE, five calls each, to one ssfd that has
examples/peers/sigscale.cfg. All that ssfd sends must be within that SCF's bounds, and be what its prepaid logic takes."""
import re
import socket
import subprocess
import sys
from contextlib import contextmanager

from wire import BEGIN, CONTINUE, END, Facts, Invalid, read_message, shared_file

CALLS = 5
SAMPLE_CONTEXT = "0.4.0.1.1.20.5.4"

# From sigscale/inap's CS2 modules, and not from the config file that is under test.
BOUNDS = {name: (1, 5) for name in """BackwardGVNS BearerCapability.bearerCap CallingPartyBusinessGroupID CallResult
    Carrier EventSpecificInformationCharging EventTypeCharging ForwardGVNS GenericNumber IPAvailable IPSSPCapabilities
    ISDNAccessRelatedInformation OriginalCalledPartyID Reason RedirectingPartyID ServiceInteractionIndicators
    USIInformation USIServiceIndicator.local""".split()}
BOUNDS.update(CalledPartyNumber=(2, 18), CallingPartyNumber=(2, 10), CallSegmentID=(1, 2), Cause=(2, 4), CSAID=(1, 2),
              Digits=(1, 20), Extensions=(1, 1), GenericNumbers=(1, 2), INServiceCompatibilityIndication=(1, 2),
              LocationNumber=(1, 10))

# What the parties do once the call is routed, and the events that the logic then awaits, by their EventTypeBCSM: in
# an originating and in a terminating half. The flows have only the TCAP side, so this is read from their remarks.
ANSWER = "SetupConf ref={called}", 7, 15
CALLER_CLEARS = [ANSWER, ("ReleaseInd ref={calling} cause=16", 9, 17)]
CALLED_CLEARS = [ANSWER, ("ReleaseInd ref={called} cause=16", 9, 17)]
BUSY = [("ReleaseInd ref={called} cause=17", 5, 13)]
NO_ANSWER = [("ReleaseInd ref={called} cause=19", 6, 14)]
NO_ROUTE = [("ReleaseInd ref={called} cause=34", 4, 13)]
ABANDON = [("ReleaseInd ref={calling} cause=16", 10, 18)]
ENDINGS = {"mo-b-clears": CALLED_CLEARS, "mo-busy": BUSY, "mo-no-answer": NO_ANSWER, "mo-route-failure": NO_ROUTE,
           "mo-abandon": ABANDON, "international": CALLED_CLEARS, "three-calls": CALLED_CLEARS,
           "three-calls-cs1": CALLED_CLEARS, "wide-three-calls": CALLED_CLEARS}
KEYS = {"mo-forwarded": "original-called=305005 redirecting=305005 redirection=3331",
        "international": "calling=+49301001"}
TOO_LONG = ("original-called=3050055555 redirecting=3050055555 redirection=3331 location=12345678901234567 "
            "generic-number=060313214365 bearer=8090a3010203 access-transport=010203040506 carrier=010203040506 "
            "service-interaction=010203040506 forward-gvns=010203040506")


def require(condition, complaint):
    if not condition:
        raise Invalid(complaint)


def recorded_answers():
    """The SCF's messages in the first call of each flow."""
    flows = {}
    with open(shared_file("sigscale-flows.tsv"), encoding="utf-8") as lines:
        for flow, direction, _, message in (line.split("\t") for line in lines if line[0] != "#"):
            octets, answers = bytes.fromhex(message), flows.setdefault(flow, [])
            if direction == "SCF>SSF" and read_message(octets).dtid == b"\0\0\0\1":
                answers.append(octets)
    return flows


class Link:
    """The SCF's IPA connection to ssfd, and the switch's SigCon connection."""

    def __init__(self, ready):
        def connect(name):
            port = int(re.search(name + r"=\S*:(\d+)", ready)[1])
            connection = socket.create_connection(("127.0.0.1", port), 10)
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return connection.makefile("rwb")

        self.ipa, self.sigcon = connect("inap"), connect("sigcon")
        self.messages, self.lines = [], []
        self.send_frame(0xFE, b"\5\0\5\1scf\0")
        self.send_frame(0xFE, b"\6")
        self.ping()

    def send_frame(self, stream, payload):
        self.ipa.write(len(payload).to_bytes(2, "big") + bytes([stream]) + payload)
        self.ipa.flush()

    def ping(self):
        """Collects the TCAP messages that come before the PONG."""
        self.send_frame(0xFE, b"\0")
        while True:
            header = self.ipa.read(3)
            payload = self.ipa.read(int.from_bytes(header[:2], "big"))
            if header[2] == 0xFD:
                require(payload[0] == 9, "a message is not in a UDT")
                self.messages.append(read_message(payload[5 + payload[4] :]))
            elif payload == b"\1":
                return

    def say(self, *lines):
        self.sigcon.write("".join(line + "\n" for line in lines + ("Sync",)).encode())
        self.sigcon.flush()
        while not (line := self.sigcon.readline().decode()).startswith("Ok calls="):
            require(line and not line.startswith("Error"), f"{lines} gives {line}")
            self.lines.append(line)
        self.ping()
        return line

    def answer(self, recorded, dtid):
        """Sends a recorded message, changed only in the transaction that it is for."""
        message = recorded.replace(b"\x49\4\0\0\0\1", b"\x49\4" + dtid, 1)
        self.send_frame(0xFD, bytes.fromhex("090103070b04430100f104430200f1") + bytes([len(message)]) + message)
        self.ping()
        self.say()

    def refs(self, primitive):
        return {re.search(r"ref=(\d+)", line)[1] for line in self.lines if line.startswith(primitive)}


class Call:
    def __init__(self, link, facts, answers, last_answer):
        self.link, self.facts, self.answers, self.last_answer = link, facts, answers, last_answer
        self.reports = {}

    def take(self, kind):
        """The operations of ssfd's next message. The SCF decodes all by CS2, whatever context it has confirmed."""
        require(len(self.link.messages) == 1, f"{len(self.link.messages)} messages in place of one")
        message = self.link.messages.pop()
        require(message.kind == kind, f"a message of kind {message.kind:x} in place of {kind:x}")
        return message, dict(self.facts.read_from_ssf(component, 2) for component in message.components)

    def begin(self, keys):
        self.link.lines.clear()
        self.link.say(f"SetupInd ref=1 called=892022 {keys}" + ("" if " calling=" in f" {keys}" else " calling=301001"))
        begin, operations = self.take(BEGIN)
        require(begin.context == SAMPLE_CONTEXT, f"the context {begin.context} would get no answer")
        needed = {"serviceKey", "calledPartyNumber", "callingPartyNumber", "callingPartysCategory", "eventTypeBCSM"}
        require(needed <= operations["initialDP"].keys(), "InitialDP lacks a field that the logic needs")
        self.id = begin.otid
        self.link.answer(self.answers[0], self.id)

    def converse(self, ending, is_terminating):
        (called,) = self.link.refs("SetupReq")
        for line, *events in ending:
            self.link.say("Advance ms=90000")
            self.link.say(line.format(calling=1, called=called))
            _, operations = self.take(CONTINUE)
            require("error" not in operations and None not in operations, "an operation of the SCF is refused")
            report = operations["eventReportBCSM"]
            require(report["eventTypeBCSM"] == events[is_terminating], f"the logic does not await {report}")
            self.reports.update(operations)
        require("callInformationReport" in self.reports, "the call information is missing")
        if ending is CALLER_CLEARS:
            require(self.reports.get("applyChargingReport") == (90).to_bytes(4, "big"), "90 s are not reported")
        if report["miscCallInfo"]["messageType"] == 0:
            self.link.answer(self.last_answer, self.id)
        else:
            # The recorded logic crashed before it could end such a dialogue, so ssfd has to.
            self.link.say("Advance ms=60000")
            require(not self.take(END)[1], "an End has components")
        return {"1", called} - {re.search(r"ref=(\d+)", line.format(calling=1, called=called))[1]}

    def run(self, keys, ending, is_terminating):
        self.begin(keys)
        is_refused = read_message(self.answers[0]).kind == END
        remaining = {"1"} if is_refused else self.converse(ending, is_terminating)
        require(self.link.refs("ReleaseReq") == remaining, f"the parties are not released: {self.link.lines}")
        require(not self.link.messages, f"ssfd goes on to send {self.link.messages}")
        require("calls=0 dialogues=0 timers=0" in self.link.say(), "something of the call is left")


def cases(flows):
    """A flow in which the SCF never answered gets the answer that it gave once the cause was out of the way."""
    for flow, answers in flows.items():
        yield flow, answers or flows["mo-a-clears"], KEYS.get(flow, ""), ENDINGS.get(flow, CALLER_CLEARS), flow == "mt"
    yield "mo-forwarded, with long parameters", flows["mo-forwarded"], TOO_LONG, CALLER_CLEARS, False
    for ending in CALLED_CLEARS, BUSY, NO_ANSWER, NO_ROUTE, ABANDON:
        yield f"mt, with {ending[-1][0]}", flows["mt"], "", ending, True


@contextmanager
def ssfd(options):
    command = ["build/bin/ssfd", "-c", "examples/peers/sigscale.cfg", "--test-control", "--virtual-clock", "--db",
               ":memory:", "--inap", "127.0.0.1:0", "--sigcon", "127.0.0.1:0", "--vty", "127.0.0.1:0"]
    with subprocess.Popen(command + options, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        try:
            yield Link(process.stdout.readline())
        finally:
            process.terminate()


def replay(facts, flows, *settings):
    """Gives the first complaint, or None."""
    with ssfd([word for setting in settings for word in ("--set", setting)]) as link:
        link.say("SetTrigger dp=analysedInformation key=1 calling=301001",
                 "SetTrigger dp=analysedInformation key=1 calling=49301001",
                 "SetTrigger dp=termAttemptAuthorized key=1 calling=302002")
        for name, answers, keys, ending, is_terminating in cases(flows):
            for number in range(1, CALLS + 1):
                try:
                    Call(link, facts, answers, flows["wide-mo-a-clears"][-1]).run(
                        "calling=302002" if is_terminating else keys, ending, is_terminating)
                except Invalid as complaint:
                    return f"{name}, call {number}: {complaint}"
    return None


def main():
    facts, flows = Facts(BOUNDS), recorded_answers()
    complaint = replay(facts, flows)
    if complaint:
        sys.exit(complaint)
    print(f"{len(flows)} flows and {len(list(cases(flows))) - len(flows)} variants complete, {CALLS} calls each.")

    # The check must be able to fail, and the file must need its lines.
    for settings, expected in [(["send-csa-id=yes", "bound.CSAID="], "createdCallSegmentAssociation has"),
                               (["opaque-call-result=ours", "bound.CallResult="], "size 20, outside 1..5"),
                               (["bound.RedirectingPartyID="], "redirectingPartyID has"),
                               (["default.category="], "InitialDP lacks"),
                               (["wait-for-end=0"], "kind 64 in place of 65"),
                               (["event-names=as-armed"], "does not await")]:
        complaint = replay(facts, flows, *settings)
        if expected not in (complaint or ""):
            sys.exit(f"With {settings} the complaint should be '{expected}', and is: {complaint}")


main()
