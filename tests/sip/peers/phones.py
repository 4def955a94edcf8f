# SPDX-License-Identifier: GPL-2.0-or-later
"""
Real baresip phones use each service of the lab, directly and behind Kamailio. Each hums a pitch of its own, and what
it would play to its user goes by an ALSA file device into a pipe, which is read at the pace of a sound card.
"""
import fcntl
import json
import os
import signal
import socket
import threading
import time

from rig import TOP, eventually, main, same
from sound import from_16_bits, levels, seconds_of, seconds_of_sound, tone, wav

# Above and between the pitches of the prompts' voice, the tones and the keys.
PITCH = {"1001": 2100, "2002": 2600, "3003": 3100}
WARNING, RINGING, MUSIC = 1400, 425, 659

CONFIG = """module_path /usr/lib/baresip/modules
sip_listen 127.0.0.1:0
net_interface 127.0.0.1
audio_source aufile,{folder}/hum.wav
audio_player alsa,ear
audio_alert alsa,null
audio_path {folder}
ctrl_tcp_listen 127.0.0.1:{control}
module g711.so
module alsa.so
module aufile.so
module_app account.so
module_app menu.so
module_app ctrl_tcp.so
"""
KAMAILIO = """#!KAMAILIO
log_stderror=yes
children=1
disable_tcp=yes
auto_aliases=no
dns=no
rev_dns=no
listen=udp:127.0.0.1:{own}
{modules}
request_route {{
    if (!mf_process_maxfwd_header("10")) exit;
    if (has_totag() && loose_route()) {{
        t_relay();
        exit;
    }}
    if (is_method("CANCEL|ACK")) {{
        if (t_check_trans()) t_relay();
        exit;
    }}
    remove_hf("Route");
    if (is_method("INVITE")) record_route();
    if ($sp != {lab}) $du = "sip:127.0.0.1:{lab}";
    xlog("L_WARN", "relaying $rm\\n");
    t_relay();
}}
"""


def free_port(kind):
    with socket.socket(socket.AF_INET, kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Baresip:
    def __init__(self, rig, number, port):
        self.number, self.port, self.events, self.heard, self.is_on = number, port, [], bytearray(), True
        folder, control = rig.path(number), free_port(socket.SOCK_STREAM)
        os.mkdir(folder)
        rig.write(f"{number}/hum.wav", wav(tone(PITCH[number], 1, 0.15) * 90))
        rig.write(f"{number}/config", CONFIG.format(folder=folder, control=control))
        rig.write(f"{number}/accounts", f"<sip:{number}@127.0.0.1:{port}>;regint=600\n")
        # An ordinary pipe makes room a page at a time, which is 256 ms. This one does so after each write.
        self.ear, speaker = os.pipe2(os.O_DIRECT)
        fcntl.fcntl(self.ear, fcntl.F_SETPIPE_SZ, 2 * 4096)
        os.set_blocking(self.ear, False)
        rig.write(f"{number}/.asoundrc", f"pcm.ear {{ type file; slave.pcm null; file {speaker}; format raw }}\n")
        self.program = rig.run(number, "baresip", "-4", "-f", folder, env={**os.environ, "HOME": folder}, pass_fds=[speaker])
        os.close(speaker)
        self.control = eventually(lambda: self.connect(control), "baresip's control port")
        self.threads = [threading.Thread(target=work) for work in (self.listen, self.read_events)]
        for thread in self.threads:
            thread.start()
        rig.closing.append(self)
        rig.logged(f"{number} is registered", "lab")

    @staticmethod
    def connect(port):
        try:
            return socket.create_connection(("127.0.0.1", port))
        except ConnectionRefusedError:
            return None

    def close(self):
        self.program.kill()
        self.is_on = False
        for thread in self.threads:
            thread.join()
        self.control.close()
        os.close(self.ear)

    def listen(self):
        due = time.monotonic()
        while self.is_on:
            try:
                audio = os.read(self.ear, 4096) or bytes(320)
            except BlockingIOError:
                audio = bytes(320)
            self.heard += audio
            due += len(audio) / 16000
            time.sleep(max(0, due - time.monotonic()))

    def read_events(self):
        buffer = b""
        try:
            while more := self.control.recv(65536):
                buffer += more
                while b":" in buffer and len(rest := buffer.split(b":", 1)[1]) > (size := int(buffer.split(b":")[0])):
                    message, buffer = json.loads(rest[:size], strict=False), rest[size + 1:]
                    self.events.append((message.get("type"), message.get("param")))
        except ConnectionResetError:
            pass

    def does(self, command, parameters=""):
        text = json.dumps({"command": command, "params": parameters})
        self.control.sendall(f"{len(text)}:{text},".encode())

    def sees(self, event, seconds=15):
        """Passes over what has come before it."""
        eventually(lambda: event in [kind for kind, _ in self.events], f"{event} at {self.number}", seconds)
        while self.events.pop(0)[0] != event:
            pass

    def dials(self, number):
        self.does("dial", f"sip:{number}@127.0.0.1:{self.port}")

    def answers(self):
        self.sees("CALL_INCOMING")
        self.does("accept")
        self.sees("CALL_ESTABLISHED")

    def presses(self, keys):
        for key in keys:
            self.does("sndcode", key)
            time.sleep(0.25)

    def keys_received(self):
        return "".join(key for kind, key in self.events if kind == "CALL_DTMF_START")

    def listens(self, seconds):
        start = len(self.heard)
        eventually(lambda: len(self.heard) >= start + 16000 * seconds, "audio", seconds + 10)
        return from_16_bits(self.heard[start:])

    def listens_until_quiet(self):
        """To a prompt."""
        start = len(self.heard)
        eventually(lambda: seconds_of_sound(self.listens(0.2)), f"a prompt at {self.number}")
        eventually(lambda: not seconds_of_sound(self.listens(1)), f"its end at {self.number}", 20)
        return from_16_bits(self.heard[start:])


def hear(*wishes, seconds=1):
    """Each wish is a phone, and then all those that it hears. Returns what each has heard."""
    time.sleep(0.6)  # what the pipe and the buffers hold
    starts = [len(wish[0].heard) for wish in wishes]
    time.sleep(seconds)
    audios = [from_16_bits(wish[0].heard[start:]) for wish, start in zip(wishes, starts)]
    for (phone, *others), audio in zip(wishes, audios):
        heard = {number: seconds_of(audio, hz, 0.07) / seconds for number, hz in PITCH.items()}
        same((phone.number, [number for number in heard if heard[number] > 0.1]), (phone.number, [other.number for other in others]))
        assert all(heard[other.number] > 0.8 for other in others), f"{phone.number} hears {heard}"
    return audios


def start(rig, count, behind_kamailio):
    rig.lab = rig.run("lab", os.path.join(TOP, "examples/lab"), "lab", "--listen", "127.0.0.1:0")
    port = int(rig.logged(r"Register phones .* at \S+:(\d+)", "lab", 30)[1])
    if behind_kamailio:
        own = free_port(socket.SOCK_DGRAM)
        modules = "\n".join(f'loadmodule "{name}.so"' for name in "kex tm tmx sl rr pv maxfwd textops siputils xlog".split())
        rig.write("kamailio.cfg", KAMAILIO.format(own=own, lab=port, modules=modules))
        rig.run("kamailio", "kamailio", "-DD", "-E", "-f", "kamailio.cfg", "-Y", rig.folder, "-w", rig.folder, "-m", "16")
        rig.logged("Listening on", "kamailio")
        port = own
    return [Baresip(rig, number, port) for number in list(PITCH)[:count]]


def speech_in(rig, message):
    with open(rig.path(f"lab/prompts/{message}.wav"), "rb") as file:
        return seconds_of_sound(from_16_bits(file.read()[44:]))


def is_whole(rig, audio, *messages, more=0):
    """The audio has as much speech as these files, and at least `more` seconds of what is spoken on the spot."""
    heard, least = seconds_of_sound(audio), sum(speech_in(rig, message) for message in messages)
    assert 0.85 * least + more < heard < 1.15 * least + 6 * more, f"{heard} s of speech, where {messages} have {least}"


def freephone(rig, a, b, c):
    """With the README's first lesson."""
    a.dials("0800123")
    b.answers()
    hear((a, b), (b, a))
    a.presses("5")
    eventually(lambda: b.keys_received() == "5", "the key")
    a.does("hangup")
    b.sees("CALL_CLOSED")
    rig.logged(r"\|<--------\|  End: Connect { destinationRoutingAddress \[ 2002 \] }\n2002 +<--------\| +\|  SetupReq", "lab")
    rig.write("lab/services/freephone.tp", rig.text("lab/services/freephone.tp").replace("= 2002", "= 3003"))
    rig.logged("read again", "lab")
    a.dials("0800123")
    c.answers()
    hear((a, c), (b,), (c, a))
    rig.lab.send_signal(signal.SIGINT)
    c.sees("CALL_CLOSED")
    rig.lab.wait(10)
    assert not [pid for pid in os.listdir("/proc") if pid.isdigit() and is_program_of(rig, pid)]


def is_program_of(rig, pid):
    try:
        return os.readlink(f"/proc/{pid}/cwd") == rig.folder and "ssf" in os.path.basename(os.readlink(f"/proc/{pid}/exe"))
    except OSError:
        return False


def hunt(rig, a, b, c):
    a.dials("7000")
    b.sees("CALL_INCOMING")
    b.does("hangup")
    c.answers()
    hear((a, c), (b,), (c, a))


def prepaid(rig, a, b):
    a.dials("812002")
    b.answers()
    starts, answered = (len(a.heard), len(b.heard)), time.monotonic()
    hear((a, b), (b, a))
    a.sees("CALL_CLOSED", 25)
    b.sees("CALL_CLOSED")
    assert 19 < time.monotonic() - answered < 22
    payer, other = (from_16_bits(phone.heard[start:]) for phone, start in zip((a, b), starts))
    times = [0.04 * index for index, level in enumerate(levels(payer, WARNING)) if level > 0.05]
    assert len(times) > 12 and 14.5 < times[0] < times[-1] < 17.5, f"the warning is at {times}"
    same(seconds_of(other, WARNING), 0)
    assert seconds_of(payer[int(8000 * times[0]):int(8000 * times[-1])], PITCH["2002"]) > 0.6, "it drowns the other party"


def calling_card(rig, a, b, c):
    a.dials("8009000")
    is_whole(rig, a.listens_until_quiet(), 10)
    a.presses("1243")
    is_whole(rig, a.listens_until_quiet(), 11)
    a.presses("1234")
    is_whole(rig, a.listens_until_quiet(), 12, 13, more=0.3)
    a.presses("2002#")
    b.sees("CALL_INCOMING")
    assert seconds_of(a.listens(1.8), RINGING) > 0.5
    b.does("accept")
    hear((a, b), (b, a))
    same(b.keys_received(), "")
    b.does("hangup")
    time.sleep(0.5)
    a.listens_until_quiet()
    a.presses("3003#")
    c.sees("CALL_INCOMING")
    assert seconds_of(a.listens(1.8), RINGING) > 0.5, "no ringing in the follow-on call"
    c.does("accept")
    hear((a, c), (c, a))


def conference(rig, a, b, c):
    a.dials("832002")
    b.answers()
    hear((a, b), (b, a))
    a.presses("*3003#")
    c.sees("CALL_INCOMING")
    assert seconds_of(a.listens(1.8), RINGING) > 0.5, "no ringing in the consultation"
    c.does("accept")
    music = [seconds_of(audio, MUSIC) for audio in hear((a, c), (b,), (c, a), seconds=2)]
    assert music[1] > 0.3 and not music[0] and not music[2], f"music for {music}"
    a.presses("*#")
    assert not any(seconds_of(audio, MUSIC) for audio in hear((a, b, c), (b, a, c), (c, a, b), seconds=2))
    same(b.keys_received() + c.keys_received(), "")
    c.does("hangup")
    hear((a, b), (b, a))


def wake_up(rig, a):
    a.dials("8400")
    is_whole(rig, a.listens_until_quiet(), 20)
    a.presses("2#")
    a.sees("CALL_CLOSED")
    a.answers()
    start = len(a.heard)
    a.sees("CALL_CLOSED")
    is_whole(rig, from_16_bits(a.heard[start:]), 22, more=0.3)


def as_test(service, behind_kamailio):
    def test(rig):
        service(rig, *start(rig, service.__code__.co_argcount - 1, behind_kamailio))
        if behind_kamailio:
            rig.logged("relaying INVITE", "kamailio")
    test.__name__ = f"test_{service.__name__}{'_behind_kamailio' * behind_kamailio}"
    return test.__name__, test


main(dict(as_test(service, behind) for service in (calling_card, prepaid, conference, wake_up, freephone, hunt)
          for behind in (False, True)))
