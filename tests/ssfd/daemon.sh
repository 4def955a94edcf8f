# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# For shell tests: runs an ssfd on free ports and talks to it.

# launch OPTION...: starts ssfd with just these options, and sets ssfd_pid, ready, and a variable for each port.
launch() {
	local output name
	exec {output}< <(exec ssfd "$@" 2>>ssfd.log)
	ssfd_pid=$!
	read -r -t 30 -u "$output" ready
	exec {output}<&-
	[[ $ready == 'ssfd: ready '* ]] || {
		sed 's/^/# /' ssfd.log
		return 1
	}
	for name in inap sigcon vty; do
		[[ $ready =~ $name=[^\ ]*:([0-9]+) ]]
		printf -v "${name}_port" %s "${BASH_REMATCH[1]:-}"
	done
}

free_ports=(--inap 127.0.0.1:0 --sigcon 127.0.0.1:0 --vty 127.0.0.1:0 --db :memory:)

start() {
	launch "${free_ports[@]}" "$@"
}

# Succeeds if the daemon exits with 0.
stop() {
	local pid=${ssfd_pid:-}
	ssfd_pid=
	[[ $pid ]] && kill "$pid" && wait "$pid"
}
trap stop EXIT

# ask LINE...: sends the lines on a SigCon connection of their own, and prints the first answer.
ask() {
	local fd answer
	exec {fd}<>"/dev/tcp/127.0.0.1/${sigcon_port:?}"
	printf '%s\n' "$@" >&"$fd"
	read -r -t 10 -u "$fd" answer
	exec {fd}<&-
	echo "$answer"
}

# Connects an SCF that says who it is and then keeps silent. Its descriptor is $scf.
connect_scf() {
	exec {scf}<>"/dev/tcp/127.0.0.1/${inap_port:?}"
	printf '\0\10\376\5\0\5\1scf\0\0\1\376\6' >&"$scf"
	# The request for its identity, and the acknowledgement.
	timeout 10 head -c 24 <&"$scf" >/dev/null
}

# Prints the payload of the next IPA frame in hex.
scf_receive() {
	local header
	header=$(timeout 10 head -c 3 <&"$scf" | od -An -tx1 | tr -d ' ')
	[[ $header ]] && head -c $((16#${header:0:4})) <&"$scf" | od -An -v -tx1 | tr -d ' \n'
}

# scf_send HEX: sends a TCAP message and then a PING, and skips all that comes up to the PONG.
scf_send() {
	local data=${1// /} frame
	printf -v frame '%04xfd090103070b04430100f104430200f1%02x%s0001fe00' $((16 + ${#data} / 2)) $((${#data} / 2)) "$data"
	# shellcheck disable=SC2001
	printf '%b' "$(sed 's/../\\x&/g' <<<"$frame")" >&"$scf"
	while frame=$(scf_receive); do
		[[ $frame != 01 ]] || return 0
	done
	return 1
}

# Reads up to the VTY's next prompt, and sets vty_output and vty_prompt.
vty_read() {
	local LC_ALL=C character text=
	while IFS= read -r -d '' -n 1 -t 10 -u "$vty" character; do
		[[ $character == $'\r' ]] || text+=$character
		[[ $character == ' ' && ${text##*$'\n'} =~ ssfd(\([a-z0-9-]+\))?[\>#]\ $ ]] || continue
		vty_prompt=${BASH_REMATCH[0]}
		vty_output=${text%"$vty_prompt"}
		vty_output=${vty_output#*$'\n'}
		return
	done
	echo "# no prompt after: $text"
	return 1
}

vty_connect() {
	exec {vty}<>"/dev/tcp/127.0.0.1/${vty_port:?}"
	vty_read
}

# vty_run COMMAND...: vty_output is that of the last.
vty_run() {
	local command
	for command; do
		printf '%s\r' "$command" >&"$vty"
		vty_read || return
	done
}
