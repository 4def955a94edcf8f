# SPDX-License-Identifier: GPL-2.0-or-later
"""ssf-isup when ssfd or the link is lost, when it is stopped, and when it is set up wrongly."""
import signal
import subprocess

from adapter import Operator, start_adapter
from links import Local, isup
from rig import TOP, main, same

IAM = "01 00 2000 0a 00 02 00 04 03100220"
RELEASE_41, RLC = "0c 02 00 02 83a9", "10 00"
CONFIG = "set point-code 0.0.3\nset local 127.0.0.1:0\nset t7 30\ntrunk a point-code=2 cics=1-2 prefixes=any hunt=up\n"


def start_ssfd(rig, sigcon="127.0.0.1:0", name="ssfd"):
    ssfd = rig.run(name, "ssfd", "--inap", "127.0.0.1:0", "--sigcon", sigcon, "--vty", "none", "--db", ":memory:")
    rig.sigcon = rig.logged(r"ready .*sigcon=(\S+)\s", name)[1]
    return ssfd


class Far(Local):
    def __init__(self, rig, port):
        super().__init__(port)
        rig.closing.append(self)
        self.gets(1, "17 01 01 01")
        self.sends(1, "29 01 02 01 00")

    def sends(self, cic, octets):
        self.send(isup(3, 2, cic, octets))

    def gets(self, cic, octets):
        same(self.receive().hex(" "), isup(2, 3, cic, octets).hex(" "))

    def calls(self):
        self.sends(1, IAM)
        self.gets(2, "01 00 2000 0a 00 02 00 05 831002200f")

    def has_both_released(self):
        for cic in 1, 2:
            self.gets(cic, RELEASE_41)
            self.sends(cic, RLC)


def start(rig):
    ssfd = start_ssfd(rig)
    port, vty = start_adapter(rig, "-c", rig.write("cfg", CONFIG))
    far = Far(rig, port)
    far.calls()
    return ssfd, port, far, Operator(rig, vty)


def test_without_ssfd_calls_are_released_and_with_it_they_go_on(rig):
    ssfd, _, far, operator = start(rig)
    ssfd.kill()
    far.has_both_released()
    far.sends(1, IAM)
    far.gets(1, RELEASE_41)
    far.sends(1, RLC)
    operator.sees_all_idle()
    start_ssfd(rig, rig.sigcon, "second")
    rig.logged("(?s)lost ssfd.*attached to ssfd", "ssf-isup")
    far.calls()


def test_without_the_link_calls_are_released_and_with_it_circuits_are_reset(rig):
    _, port, far, operator = start(rig)
    far.close()
    operator.sees("show trunks", "reachable=no circuits=2 idle=0 calls=0")
    rig.logged("> ReleaseInd ref=1 cause=41", "ssf-isup")
    Far(rig, port).calls()


def test_a_stop_releases_the_calls(rig):
    far = start(rig)[2]
    rig.adapter.terminate()
    far.has_both_released()
    same(rig.adapter.wait(10), 0)


def test_what_is_not_isup_or_not_ours_is_counted(rig):
    _, _, far, operator = start(rig)
    for message in b"", b"\x85", isup(9, 2, 1, RLC), isup(3, 9, 1, RLC), isup(3, 2, 1, ""), isup(3, 2, 1, "0c" + "ff" * 9000):
        far.send(message)
    far.sends(2, "09 00")
    far.gets(1, "07 0004 00")
    rig.adapter.send_signal(signal.SIGUSR1)
    rig.logged(r"(?s)calls=2.*malformed +2 .*unequipped +4 ", "ssf-isup")
    operator.sees("show circuits", "1 answered in ref=1")


def test_the_running_config_can_be_read_again(rig):
    operator = start(rig)[3]
    for command in "configure terminal", "set t9 60", "end":
        operator.runs(command)
    written = operator.runs("show running-config").replace("\r", "")
    assert "set t7 30\nset t9 60\ntrunk a point-code=2 cics=1-2 prefixes=any hunt=up\n" in written, written
    rig.adapter.terminate()
    rig.run("again", "ssf-isup", "-c", rig.write("written", written[written.index("!"):written.rindex("end")]),
            "--local", "127.0.0.1:0", "--vty", "none")
    rig.logged("ssf-isup: ready", "again")


def test_a_mistake_is_named(rig):
    for lines, words in (("trunk b point-code=2 cics=2-9", "circuit 2 to point code 2 is given twice"),
                         ("trunk A point-code=4 cics=1", "a trunk A already"),
                         ("trunk b cics=1", "needs point-code="),
                         ("trunk b point-code=4", "needs cics="),
                         ("trunk b point-code=4 cics=9-1", "'9-1' is not a CIC"),
                         ("trunk b point-code=4 cics=4096", "'4096' is not a CIC"),
                         ("trunk b point-code=8.0.0 cics=1", "'8.0.0' is not a point code"),
                         ("trunk b point-code=3 cics=1", "our own point code"),
                         ("trunk b point-code=4 cics=1 prefix=3", "no 'prefix'"),
                         ("trunk b point-code=4 cics=1 prefixes=3x", "not '3x'"),
                         ("set t7 0", "t7 is from 0.001"),
                         ("set t6 1", "no setting 't6'"),
                         ("set local none", "either a config file with an M3UA link, or --local")):
        result = subprocess.run(["ssf-isup", "--vty", "none", "--sigcon", "127.0.0.1:0", "-c",
                                 rig.write("cfg", CONFIG + lines + "\n")], capture_output=True, text=True, timeout=10)
        assert result.returncode == 1 and words in result.stderr, result


def test_the_manual_has_the_table_of_the_code(rig):
    with open(f"{TOP}/docs/isup.md") as page:
        assert subprocess.check_output(["ssf-isup", "--print-mapping"], text=True) in page.read()
    with open(f"{TOP}/man/ssf-isup.8") as page:
        manual = page.read().replace("\\-", "-")
    for line in subprocess.check_output(["ssf-isup", "--list-settings"], text=True).splitlines():
        assert f"{line.split()[0]}\\fR" in manual, line


main(globals())
