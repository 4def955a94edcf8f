# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# For shell tests: runs an ssf-sip beside the ssfd of tests/ssfd/daemon.sh.

# start_adapter OPTION...: sets adapter_pid, adapter_ready and sip_port.
start_adapter() {
	local output
	exec {output}< <(exec ssf-sip --listen 127.0.0.1:0 --sigcon "127.0.0.1:${sigcon_port:?}" \
		--log-level info "$@" 2>>ssf-sip.log)
	adapter_pid=$!
	read -r -t 30 -u "$output" adapter_ready
	exec {output}<&-
	[[ $adapter_ready =~ ^ssf-sip:\ ready\ sip=[^\ ]*:([0-9]+) ]] || {
		sed 's/^/# /' ssf-sip.log
		return 1
	}
	# shellcheck disable=SC2034 # for the tests
	sip_port=${BASH_REMATCH[1]}
}

# Succeeds if it exits with 0.
stop_adapter() {
	local pid=${adapter_pid:-}
	adapter_pid=
	[[ $pid ]] && kill "$pid" && wait "$pid"
}

# eventually COMMAND...: succeeds within 20 s.
eventually() {
	local end=$((SECONDS + 20))
	until "$@"; do
		((SECONDS < end)) || {
			echo "# in vain: $*"
			return 1
		}
		sleep 0.05
	done
}

# logged TEXT: ssf-sip's log holds this, or soon will.
logged() {
	eventually grep -qF -- "$1" ssf-sip.log
}
