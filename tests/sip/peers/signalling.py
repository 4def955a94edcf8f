# SPDX-License-Identifier: GPL-2.0-or-later
"""What real SIP peers do, against ssf-sip with direct media. The expectations are those of the RFCs that are named."""
import hashlib
import re
import signal
import socket
import subprocess
import time

from peer import Peer, description
from rig import eventually, main, same


def pair(rig, *options):
    rig.start(*options)
    return Peer(rig, "1001"), Peer(rig, "2002")


def no_dialog_is_left(rig):
    def is_empty():
        rig.adapter.send_signal(signal.SIGUSR1)
        return re.findall(r"dialogs (\d+)", rig.text("ssf-sip.log"))[-1:] == ["0"]
    eventually(is_empty, "no dialog")


def rejoined(one, other):
    """RFC 3725: one is asked for an offer, which goes to the other."""
    asking = one.gets("INVITE")
    same(asking.body, "")
    one.responds(asking, 200, body=one.sdp())
    same(other.answers()[0].port, one.media_port)
    same(one.gets("ACK").port, other.media_port)


# Transports and forks

def closed_caller(rig, contact):
    rig.start()
    a, b = Peer(rig, "1001", tcp=True, register=False), Peer(rig, "2002")
    a.contact = f"<sip:1001@127.0.0.1:{a.port}{contact}>"
    a.calls("2002", b)
    a.stream.close()
    a.stream = None
    return a, b


def test_a_tcp_caller_whose_connection_has_closed_gets_its_bye_on_a_new_one(rig):
    a, b = closed_caller(rig, ";transport=tcp")
    with socket.create_server(("127.0.0.1", a.port)) as listener:
        listener.settimeout(10)
        b.hangs_up()
        a.stream = listener.accept()[0]
    a.takes("BYE")
    no_dialog_is_left(rig)


def test_or_by_udp_if_its_contact_names_no_transport(rig):
    a, b = closed_caller(rig, "")
    time.sleep(0.2)
    b.hangs_up()
    a.takes("BYE")


def test_a_phone_that_has_registered_by_tcp_is_called_on_its_connection(rig):
    rig.start()
    a, b = Peer(rig, "1001"), Peer(rig, "2002", tcp=True)
    a.calls("2002", b)
    a.hangs_up()
    b.takes("BYE")


def test_a_second_forked_200_is_ended_by_the_route(rig):
    a, b = pair(rig)
    elsewhere = Peer(rig, "3003", register=False)
    a.dials("2002")
    invite, _ = b.answers()
    a.gets(200)
    a.acks()
    b.responds(invite, 200, f"Contact: {elsewhere.contact}", body=elsewhere.sdp(), tag="second")
    same([b.gets(method).tag("To") for method in ("ACK", "BYE")], ["second", "second"])
    elsewhere.gets_nothing()
    a.gets_nothing(0)
    a.hangs_up()
    assert b.takes("BYE").tag("To") != "second"


def test_forked_183s_give_the_caller_one_answer(rig):
    a, b = pair(rig)
    a.dials("2002")
    invite = b.gets("INVITE")
    b.responds(invite, 183, body=description(7000), tag="first")
    first = a.gets(183)
    same(first.port, 7000)
    a.seen.clear()
    b.responds(invite, 183, body=b.sdp())
    assert a.gets(183).body in ("", first.body)
    b.responds(invite, 200, body=b.sdp())
    b.gets("ACK")
    same(a.gets(200).body, first.body)
    a.acks()
    rejoined(a, b)


# RFC 3262 and RFC 3311

def prack(peer, response, body=""):
    peer.sends("PRACK", f"RAck: {response['RSeq']} {response['CSeq']}", body=body)
    return peer.gets(200, "PRACK")


def test_a_caller_requires_reliable_responses(rig):
    a, b = pair(rig)
    a.dials("2002", "Require: 100rel")
    invite = b.gets("INVITE")
    b.responds(invite, 180)
    ringing = a.gets(180)
    same(ringing["Require"], "100rel")
    b.responds(invite, 183, body=b.sdp())
    a.gets_nothing(0.1)
    a.seen.clear()
    same(a.gets(180, seconds=2)["RSeq"], ringing["RSeq"])
    prack(a, ringing)
    early = a.gets(183)
    same((int(early["RSeq"]), early.port), (int(ringing["RSeq"]) + 1, b.media_port))
    b.responds(invite, 200, body=b.sdp())
    a.gets_nothing()
    prack(a, early)
    a.gets(200, "INVITE")
    a.acks()
    a.gets_nothing()


def test_and_gets_the_offer_in_the_first_if_it_has_made_none(rig):
    a, b = pair(rig)
    a.dials("2002", "Require: 100rel", body="")
    invite = b.gets("INVITE")
    assert "100rel" not in invite["Supported"]
    b.responds(invite, 180)
    ringing = a.gets(180)
    assert ringing.port
    prack(a, ringing, a.sdp())
    b.responds(invite, 200, body=b.sdp())
    same(a.gets(200, "INVITE").body, "")
    a.acks()
    same(a.answers()[0].port, b.media_port)
    same(b.gets("ACK").port, a.media_port)


def test_a_caller_cancels_while_a_response_is_unacknowledged(rig):
    a, b = pair(rig)
    a.dials("2002", "Require: 100rel")
    invite = b.gets("INVITE")
    b.responds(invite, 180)
    ringing = a.gets(180)
    a.write(f"CANCEL {a.target} SIP/2.0", [f"{name}: {ringing[name]}" for name in ("Via", "From", "Call-ID")] +
            [f"To: <{a.target}>", f"CSeq: {ringing.sequence} CANCEL"])
    a.gets(200, "CANCEL")
    a.gets(487)
    b.takes("CANCEL")
    b.responds(invite, 487)
    a.sends("PRACK", f"RAck: {ringing['RSeq']} {ringing['CSeq']}")
    a.gets(None, "PRACK")
    no_dialog_is_left(rig)


def test_reliable_responses_of_two_forks_each_get_one_prack(rig):
    a, b = pair(rig)
    a.dials("2002")
    invite = b.gets("INVITE")
    assert "100rel" in invite["Supported"]
    for tag, sequence, port in ((None, 7, b.media_port), ("other", 3, 7000)):
        for _ in range(2):
            b.responds(invite, 183, "Require: 100rel", f"RSeq: {sequence}", "Record-Route: <sip:p1;lr>, <sip:p2;lr>",
                       body=description(port), tag=tag)
        request = b.takes("PRACK")
        same((request["RAck"], request["Route"]), (f"{sequence} {invite['CSeq']}", "<sip:p2;lr>, <sip:p1;lr>"))
        assert (request.tag("To") == "other") == bool(tag)
        a.gets(183) if not tag else a.read(0.2)
    b.responds(invite, 200)
    same(b.gets("ACK").sequence, invite.sequence)
    same(a.gets(200).port, b.media_port)


def test_an_update_goes_on_to_the_other_party(rig):
    a, b = pair(rig)
    a.calls("2002", b)
    a.sends("UPDATE")
    same(a.gets(200, "UPDATE").body, "")
    a.sends("UPDATE", body=a.sdp(more="a=sendonly\r\n", version=2))
    assert "a=sendonly" in b.answers(body=b.sdp(more="a=recvonly\r\n", version=2))[0].body
    assert "a=recvonly" in a.gets(200, "UPDATE").body
    a.hangs_up()
    b.takes("BYE")


def test_an_update_before_the_answer(rig):
    a, b = pair(rig)
    a.dials("2002", "Supported: 100rel")
    invite = b.gets("INVITE")
    b.responds(invite, 180)
    a.gets(180)
    a.sends("UPDATE", body=a.sdp())
    assert a.gets(500, "UPDATE")["Retry-After"]
    b.responds(invite, 183, "Require: 100rel", "RSeq: 1", body=b.sdp())
    b.takes("PRACK")
    prack(a, a.gets(183))
    b.media_port = 7000
    b.sends("UPDATE", body=b.sdp(version=2))
    same(b.gets(200, "UPDATE").port, a.media_port)
    a.media_port = 7002
    a.sends("UPDATE", body=a.sdp(version=2))
    assert a.gets(200, "UPDATE").body
    b.responds(invite, 200)
    b.gets("ACK")
    a.gets(200, "INVITE")
    a.acks()
    rejoined(a, b)


# RFC 4028

def test_an_interval_that_is_too_short_is_refused_and_ours_is_lengthened(rig):
    a, b = pair(rig)
    a.dials("2002", "Supported: timer", "Session-Expires: 89")
    same(a.gets(422)["Min-SE"], "90")
    a.dials("2002", "Supported: timer", "Session-Expires: 90")
    first = b.gets("INVITE")
    same(first["Session-Expires"], "1800")
    b.responds(first, 422, "Min-SE: 3600")
    b.gets("ACK")
    second, _ = b.answers()
    same((second["Session-Expires"], second["Min-SE"], second["Call-ID"]), ("3600", "3600", first["Call-ID"]))
    answer = a.gets(200)
    same((answer["Session-Expires"], answer["Require"]), ("90;refresher=uac", "timer"))


def test_a_party_that_stops_refreshing_is_cleared(rig):
    a, b = pair(rig, "--session-expires", "3")
    a.dials("2002", "Supported: timer", "Session-Expires: 3")
    b.answers("Session-Expires: 600;refresher=uas", "Require: timer")
    a.gets(200)
    a.acks()
    a.gets_nothing(1.2)
    a.sends("UPDATE", "Supported: timer", "Session-Expires: 3;refresher=uac")
    same(a.gets(200)["Session-Expires"], "3;refresher=uac")
    a.gets_nothing(1.5)
    assert "cause=102" in a.takes("BYE", seconds=2)["Reason"]
    b.takes("BYE")


def test_we_refresh_by_update_or_else_by_reinvite(rig):
    a, b = pair(rig, "--session-expires", "2")
    a.dials("2002", "Allow: INVITE, ACK, BYE, UPDATE")
    invite, _ = b.answers()
    same(a.gets(200)["Session-Expires"], "2;refresher=uas")
    a.acks()
    same(a.takes("UPDATE", seconds=2)["Session-Expires"], "2;refresher=uac")
    same(b.answers()[0].body, invite.body)
    a.responds(a.gets("UPDATE"), 481)
    a.takes("BYE")


# Bodies and headers

def test_the_description_is_found_in_the_body_of_sip_i(rig):
    def body(peer):
        return (b"--u 1\r\nContent-Type: application/ISUP; version=itu-t92+\r\n"
                b"Content-Disposition: signal; handling=required\r\n\r\n\x01\x00\x60\x00\n\x00\r\n"
                b"--u 1\r\ncontent-type:\r\n application/sdp\r\n\r\n" + peer.sdp().encode() + b"\r\n--u 1--\r\n")
    a, b = pair(rig)
    a.dials("2002", 'Content-Type: multipart/mixed; boundary="u 1"', body=body(a))
    same(b.answers('Content-Type: multipart/mixed;boundary="u 1"', body=body(b))[0].body, a.sdp())
    same(a.gets(200).body, b.sdp())


def test_diversion_and_history_info_reach_ssfd(rig):
    a, b = pair(rig)
    for headers, keys in (
        (["Diversion: <sip:5005@h>;reason=no-answer;counter=2", 'Diversion: "x" <tel:+4004>;reason="user-busy"'],
         r"redirecting=5005 original-called=\+4004 redirection=1323"),
        (["History-Info: <sip:4004@h?Privacy=history>;index=1, <sip:2002@h;cause=302>;index=1.1;mp=1"],
         "redirecting=4004 redirecting-presentation=1 original-called=4004 original-called-presentation=1 "
         "redirection=3431"),
    ):
        a.dials("2002", *headers)
        invite = b.gets("INVITE")
        rig.logged(f"> SetupInd .* {keys}\n")
        b.responds(invite, 486)
        b.gets("ACK")
        a.gets(486)
    assert "4004" not in invite.text and "privacy=full" in invite["Diversion"]


def test_and_what_the_scf_says_reaches_the_callee(rig):
    a, b = pair(rig)
    a.dials("712002")
    invite = b.gets("INVITE")
    assert re.fullmatch(r"<sip:5005@.*>;reason=no-answer;counter=1;.*, <sip:4004@.*>;reason=user-busy;counter=1;.*",
                        invite["Diversion"]), invite.text
    assert re.fullmatch(r"<sip:4004@.*>;index=1, <sip:5005@.*;cause=486>;index=1.1;mp=1, "
                        r"<sip:2002@.*;cause=408>;index=1.1.1;mp=1.1", invite["History-Info"]), invite.text
    assert invite["From"].startswith(r'"Head \"Office\"" <sip:1001@')


def test_a_display_name_goes_with_its_number_only(rig):
    a, b = pair(rig)
    for number, headers, start in (("2002", [], r'"Zoë \"Z\", B" <sip:1001@'), ("722002", [], "<sip:6006@"),
                                   ("2002", ["Privacy: id"], '"Anonymous" <sip:anonymous@')):
        a.dials(number, *headers, name=r'"Zoë \"Z\", B" ')
        invite = b.gets("INVITE")
        assert invite["From"].startswith(start) and ("Zo" in invite.text) == ("Zo" in start), invite.text
        b.responds(invite, 486)
        b.gets("ACK")
        a.gets(486)


# 302, and RFC 3515

def redirects(peer, number, *headers):
    peer.responds(peer.gets("INVITE"), 302, f"Contact: <sip:{number}@127.0.0.1:{peer.port}>", *headers)
    peer.gets("ACK")


def test_a_302_is_followed_through_ssfd_and_by_our_own_routes(rig):
    a, b = pair(rig)
    c = Peer(rig, "3003")
    a.dials("2002", name="Ann ")
    redirects(b, "3003", "Diversion: <sip:2002@h>;reason=user-busy")
    invite = c.gets("INVITE")
    rig.logged("> SetupInd ref=2 called=3003 calling=1001 .*redirecting=2002 original-called=2002 redirection=1311")
    assert invite.port == a.media_port and invite["From"].startswith('"Ann" <sip:1001@') and "2002" in invite["Diversion"]
    c.responds(invite, 183, body=c.sdp())
    same(a.gets(183).port, c.media_port)
    c.responds(invite, 200, body=c.sdp())
    c.gets("ACK")
    same(a.gets(200).port, c.media_port)
    a.acks()
    for peer in a, b, c:
        peer.gets_nothing(0.2)
    c.hangs_up()
    a.takes("BYE")
    no_dialog_is_left(rig)


def test_so_that_a_barred_number_stays_barred_and_a_loop_ends(rig):
    a, b = pair(rig)
    a.dials("2002")
    redirects(b, "900")
    assert "cause=21" in a.gets(403)["Reason"]
    a.dials("2002")
    for _ in range(6):
        redirects(b, "2002")
    assert a.gets(None).kind >= 400
    no_dialog_is_left(rig)


def notified(peer, status):
    notice = peer.takes("NOTIFY")
    assert notice["Event"].startswith("refer") and notice.body.startswith(f"SIP/2.0 {status}"), notice.text
    assert notice["Subscription-State"].startswith("active" if status < 200 else "terminated")


def transferred(a, c):
    invite = c.gets("INVITE")
    assert "<sip:2002@" in invite["From"]
    c.responds(invite, 200, body=c.sdp())
    while (request := a.answers()[0]).port != c.media_port:
        assert "a=inactive" in request.body
    same(c.gets("ACK").port, a.media_port)


def test_a_transfer_that_fails_leaves_the_call_and_the_next_succeeds(rig):
    a, b = pair(rig)
    c = Peer(rig, "3003")
    a.calls("2002", b)
    for target, status in (("<sip:carol@h>", 404), (None, 400), ("<sip:3003@h?Replaces=x%3Bto-tag%3D1%3Bfrom-tag%3D2>", 481)):
        b.sends("REFER", *[f"Refer-To: {target}"] * bool(target))
        b.gets(status)
    b.sends("REFER", "Refer-To: <sip:900@h>")
    b.gets(202)
    notified(b, 100)
    notified(b, 403)
    a.gets_nothing()
    b.sends("REFER", f"Refer-To: <sip:3003@127.0.0.1:{b.port}>")
    b.gets(202)
    notified(b, 100)
    transferred(a, c)
    notified(b, 200)
    b.takes("BYE")
    a.hangs_up()
    c.takes("BYE")
    no_dialog_is_left(rig)


def test_a_party_hangs_up_as_soon_as_its_refer_is_accepted(rig):
    a, b = pair(rig)
    c = Peer(rig, "3003")
    a.calls("2002", b)
    b.sends("REFER", "Refer-To: <tel:3003>", "Refer-Sub: false")
    b.gets(202)
    b.hangs_up()
    assert "a=inactive" in a.answers()[0].body
    transferred(a, c)
    c.hangs_up()
    a.takes("BYE")
    no_dialog_is_left(rig)


def test_an_attended_transfer_joins_the_two_calls(rig):
    a, b = pair(rig)
    c, b2 = Peer(rig, "3003"), Peer(rig, "2002", register=False)
    a.calls("2002", b)
    answer = b2.calls("3003", c)
    b.sends("REFER", f"Refer-To: <sip:3003@h?Replaces={b2.call_id}%3Bto-tag%3D{answer.tag('To')}"
                     f"%3Bfrom-tag%3D{answer.tag('From')}>")
    b.gets(202)
    notified(b, 200)
    b.takes("BYE")
    b2.takes("BYE")
    rejoined(a, c)
    a.hangs_up()
    c.takes("BYE")
    no_dialog_is_left(rig)


# The registrar

def test_a_registration_is_bounded_in_time_and_count(rig):
    rig.start("--max-registrations", "2")
    a, b, c = Peer(rig, "1001"), Peer(rig, "2002"), Peer(rig, "3003", register=False)
    assert re.search("expires=(3600|3599)$", b.register("Expires: 99999")["Contact"])
    same(c.register().kind, 503)
    same(b.register("Contact: *", "Expires: 0")["Contact"], "")
    same(c.register(f"Contact: {c.contact};expires=1").kind, 200)
    time.sleep(2.1)
    for number in "2002", "3003":
        a.dials(number)
        a.gets(404)
    same(b.register().kind, 200)
    b.number = "bob"
    same(b.register().kind, 404)


def test_a_phone_is_called_where_it_registered_from_whatever_it_names(rig):
    a, b = pair(rig)
    other = Peer(rig, "3003", register=False)
    b.register(f"Contact: {other.contact}")
    a.dials("2002")
    same(f"<{b.gets('INVITE').uri}>", other.contact)
    other.gets_nothing(0)


def credentials(challenge, user, password, count="00000001"):
    def md5(*parts):
        return hashlib.md5(":".join(parts).encode()).hexdigest()
    realm, nonce = (re.search(f'{name}="([^"]*)"', challenge["WWW-Authenticate"])[1] for name in ("realm", "nonce"))
    proof = md5(md5(user, realm, password), nonce, count, "c", "auth", md5("REGISTER", "sip:127.0.0.1"))
    return (f'Authorization: Digest username="{user}", realm="{realm}", nonce="{nonce}", uri="sip:127.0.0.1", '
            f'response="{proof}", qop=auth, nc={count}, cnonce="c"')


def test_digest_passwords(rig):
    rig.start("--passwords", rig.write("passwords", "\ufeff# phones\r\n1001: o:ne \r\n\r\n+2002:two"))
    a = Peer(rig, "1001", register=False)
    challenge = a.register()
    same(challenge.kind, 401)
    same(a.register(credentials(challenge, "1001", "wrong")).kind, 403)
    same(a.register(credentials(challenge, "2002", "two")).kind, 403)
    same(a.register(credentials(challenge, "1001", "o:ne")).kind, 200)
    assert "stale=true" in a.register(credentials(challenge, "1001", "o:ne"))["WWW-Authenticate"]
    same(a.register(credentials(challenge, "1001", "o:ne", "00000002")).kind, 200)
    rig.write("passwords", "1001:new\n")
    rig.adapter.send_signal(signal.SIGHUP)
    rig.logged("read again")
    same(a.register(credentials(a.register(), "1001", "new")).kind, 200)


def test_a_bad_file_of_passwords_is_refused_with_its_line(rig):
    for text, message in (("1:a\n1:b", ":2: this number has a password already"), ("1 secret", ":1: expected NUMBER"),
                          ("bob:secret", "not a number"), ("1:", "is empty"), ("1:a\r2:secret\r", "LF or CRLF"),
                          ("1:secret\n".encode("utf-16"), "UTF-8")):
        result = subprocess.run(["ssf-sip", "--listen", "127.0.0.1:0", "--passwords", rig.write("p", text)],
                                capture_output=True, text=True, timeout=10, check=False)
        assert result.returncode == 1 and message in result.stderr and "secret" not in result.stderr, result.stderr


def test_off_loopback_the_registrar_is_closed_unless_it_is_said_to_be_open(rig):
    """In a network namespace of its own, whose loopback device has one more address."""
    script = """ip link set lo up && ip address add 192.0.2.1/32 dev lo || exit
        exec {ready}< <(exec ssf-sip --listen 192.0.2.1:5060 $0); read -r -u $ready; trap "kill $!" EXIT
        exec 3<>/dev/udp/192.0.2.1/5060; cat request >&3; timeout 10 head -c 11 <&3"""
    rig.write("request", "REGISTER sip:h SIP/2.0\r\nVia: SIP/2.0/UDP h;rport;branch=z9hG4bK1\r\nFrom: <sip:1@h>;tag=1\r\n"
              "To: <sip:1@h>\r\nCall-ID: 1\r\nCSeq: 1 REGISTER\r\nContact: <sip:1@h>\r\nContent-Length: 0\r\n\r\n")
    for option, status in ("", 403), ("--open-registrar", 200):
        same(subprocess.run(["unshare", "--net", "--map-root-user", "bash", "-c", script, option], cwd=rig.folder,
                            capture_output=True, text=True, timeout=30, check=False).stdout, f"SIP/2.0 {status}")


def test_requests_beyond_the_rate_are_refused(rig):
    rig.start("--max-rate", "10")
    a = Peer(rig, "1001", register=False)
    start = time.monotonic()
    statuses = [a.register().kind for _ in range(40)]
    assert statuses[:10] == [200] * 10 and set(statuses) == {200, 503}
    assert statuses.count(200) <= 11 + 10 * (time.monotonic() - start)
    time.sleep(0.3)
    same(a.register().kind, 200)


main(globals())
