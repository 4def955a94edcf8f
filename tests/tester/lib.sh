# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# What the tester's own tests share.
# shellcheck source=tests/tap.sh
. "$SRCDIR/tests/tap.sh"

# tp STATEMENT...: writes t.tp, with one TP named T whose statements start in line 2.
tp() {
	printf 'tp T "a title"\n' >t.tp
	printf '\t%s\n' "$@" >>t.tp
}

# start_ssfd OPTION...: sets ssfd_pid, and `remote` to the options that reach it. A config file names its own link.
start_ssfd() {
	local ready inap sigcon
	rm -f output
	mkfifo output
	[[ " $* " == *" -c "* ]] || set -- --inap 127.0.0.1:0 "$@"
	ssfd --sigcon 127.0.0.1:0 --vty none "$@" >output 2>>ssfd.log &
	ssfd_pid=$!
	trap stop_ssfd EXIT
	read -r ready <output
	inap=${ready#*inap=}
	sigcon=${ready#*sigcon=}
	# shellcheck disable=SC2034
	remote=(--inap "${inap%% *}" --sigcon "${sigcon%% *}")
}

stop_ssfd() {
	trap - EXIT
	kill "$ssfd_pid"
	wait "$ssfd_pid"
}

quietly() {
	local output
	output=$("$@" 2>&1) && return
	echo "# ${output//$'\n'/$'\n'# }"
	return 1
}
