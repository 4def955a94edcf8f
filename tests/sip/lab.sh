# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Sets up an ssfd, an ssf-sip, an SCF and SIPp phones for one test, and takes them down again.

# SIPp cannot say which port it got, so each phone has a loopback address of its own, in a $net of the test's own.
phone_port=25060

address_of() {
	echo "$net.${1:0:1}"
}

# lab [OPTION-OF-SSF-SIP...]
lab() {
	local number routes=()
	for number in 2002 3003 4004; do
		routes+=(--route "$number=sip:$(address_of $number):$phone_port")
	done
	ssf-triggers add dp=analysedInformation called=0800 key=1 >/dev/null &&
		start --db ssfd.db --log-level info && start_adapter "${routes[@]}" "$@"
}

# scf TP: starts it, and waits until ssfd can reach it.
scf() {
	ssf-tester run --inap "127.0.0.1:${inap_port:?}" --sigcon "127.0.0.1:${sigcon_port:?}" --ladders \
		"$SRCDIR/tests/sip/scf.tp" "$1" >scf.log 2>&1 &
	players+=($!)
	vty_connect && eventually scf_is_reachable
}

scf_is_reachable() {
	vty_run 'show status' && [[ ${vty_output:?} == *'SCF is active'* ]]
}

is_listening() {
	local a b c d socket
	IFS=. read -r a b c d <<<"$1"
	printf -v socket '(%02X%02X%02X%02X|%02X%02X%02X%02X):%04X' "$d" "$c" "$b" "$a" "$a" "$b" "$c" "$d" $phone_port
	grep -qE "^ *[0-9]+: $socket 0+:0000" /proc/net/udp /proc/net/tcp
}

# phone NUMBER [OPTION-OF-SIPP...]: starts one with the steps on standard input. If it is to be called, waits for it.
phone() {
	local address name=$1-$((++phone_count))
	address=$(address_of "$1")
	scenario "$1" >"$name.xml"
	sipp -sf "$name.xml" -m 1 -r 1000 -i "$address" -p $phone_port -ci "$address" -mi "$address" -bind_local -nostdin \
		-timeout 20 -timeout_error -cid_str "$name" -trace_msg -message_file "$name.messages" \
		"${@:2}" "127.0.0.1:${sip_port:?}" >/dev/null 2>"$name.log" &
	players+=($!)
	[[ $(grep -m1 -oE '^<(send|recv)' "$name.xml") == '<send' ]] || eventually is_listening "$address"
}

# cue NUMBER: lets that phone go on, when it and the phone that gives the cue are ready.
cue() {
	eventually test -e cue -a -e "waiting-$1" && rm cue "waiting-$1" || return
	printf '%s\r\n' 'MESSAGE sip:cue SIP/2.0' "$(grep -ahm1 -o '^Call-ID: [!-~]*' "$1"-*.messages)" \
		'To: <sip:cue>' "CSeq: $((++cue_count)) MESSAGE" '' >cue.sip
	cat cue.sip >"/dev/udp/$(address_of "$1")/$phone_port"
}

# Waits for the phones and the SCF, and succeeds if all have played their parts.
finish_phones() {
	local pid status=0
	for pid in "${players[@]}"; do
		wait "$pid" || status=1
	done
	players=()
	return $status
}

# in_lab TEST: runs it in a folder of its own, and shows the logs if it fails.
in_lab() (
	players=() phone_count=0 cue_count=0 net=127.$((1 + BASHPID / 256 % 250)).$((BASHPID % 256))
	mkdir "$1" && cd "$1" || exit
	trap 'kill "${players[@]}" 2>/dev/null; stop_adapter; stop' EXIT
	"$1" && finish_phones && stop_adapter && stop && ! grep -q unclosed ssf-sip.log && exit
	tail -n 100 ./*.log | awk '{ print "# " $0 }'
	exit 1
)
