# shellcheck shell=bash
# SPDX-License-Identifier: GPL-2.0-or-later
# TAP for shell tests. Source it, make checks, and end with "finish".

tap_count=0
tap_failures=0

# check DESCRIPTION COMMAND...: passes if the command succeeds.
check() {
	local description=$1
	shift
	tap_count=$((tap_count + 1))
	if "$@"; then
		echo "ok $tap_count - $description"
	else
		echo "not ok $tap_count - $description"
		tap_failures=$((tap_failures + 1))
	fi
}

# is ACTUAL EXPECTED
is() {
	[[ $1 == "$2" ]] && return
	printf 'expected: %s\ngot:      %s\n' "$2" "$1" | sed 's/^/# /'
	return 1
}

# holds TEXT PART
holds() {
	[[ $1 == *"$2"* ]] && return
	printf 'expected to find: %s\nin: %s\n' "$2" "$1" | sed 's/^/# /'
	return 1
}

# refuses MESSAGE-PART COMMAND...: the command fails, and says why.
refuses() {
	local part=$1 output
	shift
	if output=$("$@" 2>&1); then
		echo "# it succeeded: $*"
		return 1
	fi
	holds "$output" "$part"
}

finish() {
	echo "1..$tap_count"
	exit $((tap_failures > 0))
}
