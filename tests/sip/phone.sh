# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# Writes SIPp scenarios. Each function here is one step of a phone, and prints its XML.
#
# What a phone sends may be followed by header lines, and by a body:
#   sdp[=DIRECTION]   its description, whose port is the phone's number
#   key=KEY           a key, as application/dtmf-relay
# What it expects may be followed by regular expressions, which the message must match, or after "!" must not.

# Steps see the phone's $number, and keep these.
sequence=0 invite_sequence=0 version=0 uri='' from='' to='' new_call=''

# message USUAL-LINES [ITEM...]
message() {
	local line item type='' body='' IFS=$'\n'
	# A header among the items replaces the usual one.
	while read -r line; do
		[[ $'\n'"${*:2}" == *$'\n'"${line%%:*}:"* ]] || echo "$line"
	done <<<"$1"$'\n'"Contact: <sip:${number:?}@[local_ip]:[local_port];transport=[transport]>"
	for item in "${@:2}"; do
		case $item in
		sdp*)
			version=$((version + 1))
			[[ $item == *=* ]] || item=sdp=sendrecv
			type=application/sdp
			printf -v body '%s\n' v=0 "o=phone$number 7 $version IN IP4 [local_ip]" s=- 'c=IN IP4 [local_ip]' 't=0 0' \
				"m=audio $number RTP/AVP 8" 'a=rtpmap:8 PCMA/8000' "a=${item#*=}"
			;;
		key=*)
			type=application/dtmf-relay
			printf -v body '%s\n' "Signal=${item#*=}" Duration=160
			;;
		*) echo "$item" ;;
		esac
	done
	[[ ! $type ]] || echo "Content-Type: $type"
	printf 'Content-Length: [len]\n\n%s]]></send>\n' "$body"
}

# request METHOD SEQUENCE BRANCH [ITEM...]
request() {
	echo '<send><![CDATA['
	message "$1 $uri SIP/2.0
Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=z9hG4bK-$3-[call_id]
From: $from;tag=$number
To: $to
Call-ID: [call_id]
CSeq: $2 $1
Max-Forwards: 70" "${@:4}"
}

matches() {
	local pattern check
	for pattern; do
		check=check_it
		[[ $pattern != '!'* ]] || check=check_it_inverse pattern=${pattern#!}
		pattern=${pattern//</'&lt;'} pattern=${pattern//>/'&gt;'} pattern=${pattern//\"/'&quot;'}
		echo "<ereg search_in=\"msg\" regexp=\"$pattern\" $check=\"true\" assign_to=\"unused\"/>"
	done
}

# remember HEADER VARIABLE
remember() {
	echo "<ereg search_in=\"hdr\" header=\"$1:\" regexp=\".*\" assign_to=\"$2\"/>"
}

# calls NUMBER|URI [from=NAME-ADDR] [ITEM...]
calls() {
	uri=$1 from="<sip:$number@phones.invalid>"
	[[ $uri == *:* ]] || uri="sip:$1@[remote_ip]:[remote_port]"
	shift
	[[ ${1:-} != from=* ]] || { from=${1#*=} && shift; }
	to="<$uri>"
	sends INVITE "$@"
	to+='[peer_tag_param]'
}

# sends METHOD [ITEM...]
sends() {
	sequence=$((sequence + 1))
	[[ $1 != INVITE ]] || invite_sequence=$sequence
	request "$1" $sequence $sequence "${@:2}"
}

cancels() {
	to=${to%'[peer_tag_param]'} request CANCEL $invite_sequence $invite_sequence "$@"
}

# Sends the first INVITE again, with the same items.
repeats_call() {
	version=0 to=${to%'[peer_tag_param]'} request INVITE 1 1 "$@"
}

# shellcheck disable=SC2120 # the tests give it items
acks() {
	request ACK $invite_sequence "ack$invite_sequence" "$@"
}

acks_refusal() {
	request ACK $invite_sequence $invite_sequence
}

# gets STATUS|METHOD [PATTERN...]
gets() {
	local kind=request
	[[ $1 != [1-6]* ]] || kind=response
	echo "<recv $kind=\"$1\"><action>"
	matches "${@:2}"
	if [[ $1 == INVITE ]]; then
		remember Via via
		remember CSeq cseq
		remember From caller
		remember To callee
	fi
	echo '</action></recv>'
	if [[ $1 == INVITE && ! $uri ]]; then
		# shellcheck disable=SC2016 # a variable of SIPp
		uri='sip:[remote_ip]:[remote_port]' from="<sip:$number@phones.invalid>" to='[$caller]' new_call=yes
	elif [[ $1 == INVITE ]]; then
		new_call=
	fi
}

# responds STATUS [ITEM...]: to the last INVITE.
responds() {
	echo '<send><![CDATA['
	message "SIP/2.0 $1 Status
Via:[\$via]
From:[\$caller]
To:[\$callee]${new_call:+;tag=$number}
Call-ID: [call_id]
CSeq:[\$cseq]" "${@:2}"
}

# takes METHOD [PATTERN...]: a request other than INVITE, which gets 200.
takes() {
	gets "$@"
	echo '<send><![CDATA['
	message $'SIP/2.0 200 OK\n[last_Via:]\n[last_From:]\n[last_To:]\n[last_Call-ID:]\n[last_CSeq:]'
}

# Nothing may come for so many milliseconds.
waits() {
	echo "<pause milliseconds=\"$1\"/>"
}

# Makes a file, for the test to wait for.
signals() {
	echo "<nop><action><exec command=\"touch $1\"/></action></nop>"
}

# Goes on at the cue of lab.sh, which is given once another phone has said "signals cue".
awaits_cue() {
	signals "waiting-$number"
	gets MESSAGE
}

# scenario NUMBER: turns the steps on standard input into a scenario.
scenario() (
	number=$1
	echo "<?xml version=\"1.0\"?><scenario name=\"$number\">"
	steps=$(eval "$(cat)")
	echo "$steps"
	grep -o 'assign_to="[a-z]*"' <<<"$steps" | sort -u | sed 's/assign_to=\(.*\)/<Reference variables=\1\/>/'
	echo '</scenario>'
)

# Steps that many phones share.

# connects NUMBER PATTERN: a whole call set-up, in which the 200 matches the pattern.
connects() {
	calls "$1" sdp
	gets 100
	gets 200 "${@:2}"
	acks
}

answers() {
	gets INVITE "$@"
	responds 200 sdp
	gets ACK
}

presses() {
	sends INFO "key=$1"
	gets 200
}

hangs_up() {
	sends BYE "$@"
	gets 200
}

is_parked() {
	gets INVITE 'c=IN IP4 0.0.0.0' a=inactive '!a=sendrecv' "$@"
	responds 200 sdp=inactive
	gets ACK '!m=audio'
}

# offers_to NUMBER: is asked for an offer, and gets the answer of that phone.
offers_to() {
	gets INVITE '!m=audio'
	responds 200 sdp
	gets ACK "m=audio $1 " a=sendrecv "${@:2}"
}

# answers_to NUMBER: gets the offer of that phone.
answers_to() {
	answers "m=audio $1 " a=sendrecv "${@:2}"
}
