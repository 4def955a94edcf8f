# SPDX-License-Identifier: GPL-2.0-or-later
"""ssf-sip --audio, against peers whose RTP the tests write packet by packet (RFC 3550, RFC 4733)."""
import os
import random
import re
import select
import socket
import struct
import subprocess
import threading
import time

from peer import Peer
from rig import eventually, main, same
from sound import FROM_A_LAW, a_law, from_16_bits, key_tones, seconds_of, seconds_of_sound, tone, wav

KEYS = "0123456789*#ABCD!"
PITCH = {"1001": 300, "2002": 1100, "3003": 1900, "4004": 2300, "5005": 2700}
RINGING, MUSIC = 425, 659


class Phone(Peer):
    """It hums its own pitch, and keeps all that it hears."""

    def __init__(self, rig, number):
        super().__init__(rig, number)
        self.rtp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.rtp.bind(("127.0.0.1", 0))
        self.media_port = self.rtp.getsockname()[1]
        self.hum = a_law(tone(PITCH[number], 0.02, 0.1))
        self.far_port, self.script, self.heard, self.events = None, [], bytearray(), {}
        self.network = lambda packet: [packet]
        self.thread = threading.Thread(target=self.talk)
        self.is_on = True
        self.thread.start()

    def close(self):
        self.is_on = False
        self.thread.join()
        self.rtp.close()
        super().close()

    def read(self, seconds):
        message = super().read(seconds)
        if message and "m=audio" in message.body:
            self.far_port = message.port
        return message

    def talk(self):
        due, sequence, clock = time.monotonic(), 65500, 2**32 - 8000
        while self.is_on:
            if select.select([self.rtp], [], [], max(0, due - time.monotonic()))[0]:
                packet = self.rtp.recv(2000)
                if packet[1] & 127 == 101:
                    self.events[packet[4:8]] = KEYS[packet[12]]
                else:
                    self.heard += packet[12:]
                continue
            for kind, age, payload in self.script.pop(0) if self.script else [(8, 0, self.hum)]:
                sequence += 1
                packet = struct.pack("!BBHII", 0x80, kind, sequence % 2**16, (clock - age) % 2**32, 7) + payload
                for each in self.network(packet) if self.far_port else ():
                    self.rtp.sendto(each, ("127.0.0.1", self.far_port))
            due, clock = due + 0.02, clock + 160

    def presses(self, keys, event=True, in_band=False, info=False):
        for key in keys:
            tones = a_law(key_tones(key) + [0] * 800)
            frames = [[(8, 0, tones[160 * i:160 * i + 160] if in_band else self.hum)] for i in range(10)]
            for i in range(7) if event else ():
                frames[i].append((101 + 128 * (not i), 160 * i,
                                  struct.pack("!BBH", KEYS.index(key), 10 + 128 * (i > 3), 160 * min(i + 1, 5))))
            self.script += frames
            eventually(lambda: not self.script, "the key")
            if info:
                self.sends("INFO", "Content-Type: application/dtmf-relay", body=f"Signal={key}\r\nDuration=100\r\n")
                self.gets(200, "INFO")

    def audio(self, start=0):
        return [FROM_A_LAW[octet] for octet in self.heard[start:]]

    def listens(self, seconds):
        start = len(self.heard)
        eventually(lambda: len(self.heard) >= start + 8000 * seconds, "audio")
        return self.audio(start)[:int(8000 * seconds)]

    def hears(self, *others):
        """These parties, nearly all the time, and no other."""
        self.listens(0.3)
        audio = self.listens(0.8)
        same([number for number, hz in PITCH.items() if seconds_of(audio, hz) > 0.1], [each.number for each in others])
        assert all(seconds_of(audio, PITCH[each.number]) > 0.55 for each in others)
        return audio


def start(rig, *options, count=2):
    os.mkdir(rig.path("prompts"))
    rig.write("prompts/1.wav", wav(tone(1500, 0.4)))
    rig.write("prompts/2.wav", wav(tone(1700, 0.6)))
    rig.start("--audio", "--prompts", "prompts", *options)
    return [Phone(rig, number) for number in list(PITCH)[:count]]


def near(value, wanted, margin=0.13):
    assert abs(value - wanted) <= margin, f"expected about {wanted}, got {value}"


def listens_to_the_end(phone, number):
    phone.heard.clear()
    phone.dials(number)
    assert phone.gets(183).port
    while (message := phone.gets(None, seconds=20)).kind == 183:
        pass
    assert "cause=21" in message["Reason"], message.text
    return phone.audio()


def keys_at_ssfd(rig):
    return "".join(re.findall(r"> DataInd ref=\d+ digits=(.)", rig.text("ssf-sip.log")))


def test_in_a_conference_each_hears_the_others_and_not_itself(rig):
    phones = start(rig, count=5)
    phones[0].calls("792002", phones[1])
    for phone in phones[2:]:
        phone.answers()
    for phone in phones:
        phone.hears(*(other for other in phones if other is not phone))


def test_only_g711_is_taken_and_other_streams_are_refused(rig):
    a, b = start(rig)
    a.dials("2002", body=a.sdp(types="9 18"))
    a.gets(488)
    a.dials("2002", body=a.sdp(types="96 99 8 101", more="a=rtpmap:96 opus/48000/2\r\na=rtpmap:99 telephone-event/48000\r\n"
                               ).replace("m=audio", "m=video 9 RTP/AVP 31\r\nm=audio"))
    b.answers()
    assert re.findall("m=(.*)\r", a.gets(200).body) == ["video 0 RTP/AVP 31", f"audio {a.far_port} RTP/AVP 8 101"]
    a.acks()
    a.sends("INVITE", body=a.sdp(types="9"))
    a.gets(488)
    a.hears(b)


def test_a_caller_with_no_offer_and_a_callee_with_early_media(rig):
    a, b = start(rig)
    a.dials("2002", "Supported: 100rel", body="")
    invite = b.gets("INVITE")
    b.responds(invite, 183, body=b.sdp())
    early = a.gets(183)
    a.sends("PRACK", f"RAck: {early['RSeq']} {early['CSeq']}", body=a.sdp())
    a.gets(200, "PRACK")
    a.hears(b)
    b.hears()
    b.responds(invite, 200, body=b.sdp())
    a.gets(200, "INVITE")
    a.acks()
    b.hears(a)


def test_a_party_whose_partner_holds_hears_music(rig):
    a, b = start(rig)
    a.calls("2002", b)
    a.sends("INVITE", body=a.sdp(more="a=inactive\r\n", version=2))
    assert "a=inactive" in a.gets(200).body
    a.acks()
    assert seconds_of(b.hears() + b.listens(1.2), MUSIC) > 0.3
    a.sends("UPDATE", body=a.sdp(version=3))
    assert "a=sendrecv" in a.gets(200).body
    same(seconds_of(b.hears(a), MUSIC), 0)


def test_a_forwarded_call_and_a_transferred_one_carry_audio_and_keys(rig):
    a, b, c, d = start(rig, count=4)
    a.dials("2002")
    b.responds(b.gets("INVITE"), 302, "Contact: <sip:3003@h>")
    c.answers()
    a.gets(200)
    a.acks()
    a.hears(c)
    c.sends("REFER", "Refer-To: <sip:4004@h>", "Refer-Sub: false")
    c.gets(202)
    c.hangs_up()
    invite = d.gets("INVITE")
    d.responds(invite, 180)
    assert seconds_of(a.listens(1.2), RINGING) > 0.6
    d.responds(invite, 200, body=d.sdp())
    a.hears(d)
    d.hears(a)
    a.presses("5")
    eventually(lambda: list(d.events.values()) == ["5"], "the key")


def test_a_prompt_is_heard_to_its_end_in_any_usual_format(rig):
    a, = start(rig, count=1)
    original = rig.write("original.wav", wav(tone(1500, 1.4, rate=16000) + tone(6000, 0.1, rate=16000), 16000))
    for number, form in enumerate(("-r 44100 -c 2 -b 24", "-r 48000 -e floating-point", "-r 11025 -b 8", "-r 8000 -e u-law"), 10):
        subprocess.run(["sox", original, *form.split(), rig.path(f"prompts/{number}.wav")], check=True)
        audio = listens_to_the_end(a, f"73{number}")
        near(seconds_of(audio, 1500, 0.17), 1.4)  # ssfd reckons one second
        same(seconds_of(audio, 2000), 0)  # which is what 6 kHz would become


def test_a_missing_or_bad_file_is_named_and_the_call_goes_on(rig):
    a, = start(rig, count=1)
    rig.write("prompts/4.wav", b"ID3 this is an MP3 file")
    os.mkfifo(rig.path("prompts/5.wav"))
    for number, why in (3, "no such file"), (4, "not a WAV file"), (5, "not a file"):
        same(seconds_of_sound(listens_to_the_end(a, f"73{number}")), 0)
        rig.logged(f"prompts/{number}.wav: .*{why}")
    rig.write("prompts/4.wav", wav(tone(1500, 0.4)))
    near(seconds_of(listens_to_the_end(a, "734"), 1500), 0.4)


def test_repetitions_pauses_and_a_duration(rig):
    a, = start(rig, count=1)
    audio = listens_to_the_end(a, "76")
    near(seconds_of(audio, 1500), 1.2, 0.17)
    near(seconds_of(audio, 1700), 2)
    near(len(audio) / 8000, 5.2, 0.3)


def test_variable_parts_and_text_go_to_the_synthesiser_as_text_only(rig):
    rig.write("voice.wav", wav(tone(2500, 0.4)))
    os.chmod(rig.write("say", '#!/bin/sh\necho "$# $(cat)" >>said; sleep 0.5; cat voice.wav'), 0o755)
    a, b, c = start(rig, "--speech", "./say", count=3)
    b.calls("3003", c)
    b.listens(0.2)
    before = len(b.heard)
    near(seconds_of(listens_to_the_end(a, "75"), 2500), 0.8)
    same(rig.text("said"), "0  one thousand two hundred three. nine zero seven. twelve oh five. December twenty four, "
         "two thousand twenty six. two hundred forty nine point five zero.\n0 -o ../x; `touch y` $(touch z)\n")
    assert not {"y", "z"} & set(os.listdir(rig.folder))
    meanwhile = b.audio(before)
    assert seconds_of(meanwhile, PITCH["3003"]) > len(meanwhile) / 8000 - 0.3 > 1.5


def test_flite_speaks_and_a_missing_synthesiser_is_logged(rig):
    a, = start(rig, count=1)
    a.dials("75")
    a.gets(183)
    assert seconds_of_sound(a.listens(3)) > 1.5
    rig.adapter = rig.run("other", "ssf-sip", "--listen", "127.0.0.1:0", "--sigcon", rig.sigcon, "--audio", "--speech", "./none")
    rig.port = int(rig.logged(r"ready sip=\S+:(\d+) ", "other")[1])
    listens_to_the_end(Phone(rig, "2002"), "75")
    rig.logged("cannot speak with './none': No such file", "other")


def test_a_recording_is_replayed_kept_and_played(rig):
    os.mkdir(rig.path("kept"))
    a, = start(rig, "--recordings", "kept", "--max-recordings", "1", count=1)
    for is_full in False, True:
        a.dials("77")
        a.gets(183)
        same(seconds_of(a.listens(1.6), PITCH["1001"]), 0)
        a.presses("1")
        assert seconds_of(a.listens(1), PITCH["1001"]) > 0.7
        a.presses("#")
        before = len(a.heard)
        while a.gets(None).kind == 183:
            pass
        if is_full:
            rig.logged("kept/500.wav is not kept: the folder would hold more than 1 MB")
            return
        recorded = from_16_bits(subprocess.run(["sox", rig.path("kept/500.wav"), "-t", "s16", "-r", "8000", "-"],
                                               capture_output=True, check=True).stdout)
        assert 1 < seconds_of(recorded, PITCH["1001"]) < 2.2 and not seconds_of(recorded, 1500)
        near(seconds_of(a.audio(before), PITCH["1001"]), seconds_of(recorded, PITCH["1001"]), 0.3)
        rig.write("kept/other", os.urandom(1 << 20))


def test_keys_come_once_each_in_any_way_before_the_answer(rig):
    a, b = start(rig)
    ways = ({}, {"event": False, "in_band": True}, {"event": False, "info": True}, {"in_band": True, "info": True})
    for count, way in enumerate(ways, 1):
        a.dials("74")
        a.gets(183)
        a.listens(0.1)
        a.presses("1224", **way)
        invite = b.gets("INVITE")
        same(keys_at_ssfd(rig), "1224" * count)
        b.responds(invite, 180)
        assert a.gets(180).port
        assert seconds_of(a.listens(1), RINGING) > 0.7
        b.responds(invite, 486)
        b.gets("ACK")
        a.gets(486)
    same(b.events, {})


def test_keys_count_though_the_party_sets_its_clock_back(rig):
    a, b = start(rig)
    a.dials("74")
    a.gets(183)
    a.listens(0.1)
    for keys, stamp in (("1", 24000), ("22", 24000), ("4", 16000)):
        a.network = lambda packet: [packet[:4] + struct.pack("!I", stamp) + packet[8:] if packet[1] & 127 == 101 else packet]
        a.presses(keys)
    b.gets("INVITE")
    same(keys_at_ssfd(rig), "1224")


def test_keys_reach_the_other_party_unless_they_are_for_the_scf(rig):
    a, b = start(rig)
    a.calls("782002", b)
    a.listens(0.2)
    a.presses("1*7#232", event=False, in_band=True)
    eventually(lambda: len(b.events) > 1, "keys")
    rig.logged("digitsResponse 23", "scf")
    same(list(b.events.values()), ["1", "2"])
    assert not any(seconds_of(b.audio(), hz) for hz in (697, 852, 941))
    a.presses("*8", event=False, in_band=True)
    eventually(lambda: list(b.events.values()) == ["1", "2", "*", "8"], "a star that begins no code")


def test_a_star_that_the_scf_has_collected_does_not_reach_the_other_party_later(rig):
    a, b = start(rig)
    a.calls("782002", b)
    a.listens(0.2)
    a.presses("*7#2*3*8", event=False, in_band=True)
    eventually(lambda: "8" in b.events.values(), "keys")
    same(list(b.events.values()), ["3", "*", "8"])


def test_a_party_without_telephone_events_gets_keys_as_tones(rig):
    a, b = start(rig)
    a.dials("2002")
    b.answers(body=b.sdp(types="8"))
    a.gets(200)
    a.acks()
    a.listens(0.1)
    a.presses("9")
    b.listens(0.2)
    assert seconds_of(b.audio(), 852) > 0.05 and seconds_of(b.audio(), 1477) > 0.05 and not b.events


def test_lost_late_reordered_and_foreign_rtp(rig):
    a, b, c, d = start(rig, count=4)
    a.calls("2002", b)
    c.calls("4004", d)
    chance, held = random.Random(1), []

    def bad_network(packet):
        luck = chance.random()
        if luck < 0.05:
            return [chance.randbytes(chance.randrange(40)), packet[:chance.randrange(14)]]
        if luck < 0.3 and not held:
            held.append(packet)
            return []
        return [packet, packet] + [held.pop() for _ in held]
    a.network = bad_network
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stranger:
        foreign = a_law(tone(PITCH["5005"], 0.02))
        flood = threading.Thread(target=lambda: [
            (stranger.sendto(struct.pack("!BBHII", 0x80, 8, i, 160 * i, 7) + foreign, ("127.0.0.1", phone.far_port)),
             time.sleep(0.0005)) for i in range(2000) for phone in (a, c)])
        flood.start()
        b.hears(a)
        d.hears(c)
        a.presses("1122")
        flood.join()
    same(keys_at_ssfd(rig), "1122")


main(globals())
