/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An engine that is played a script, and checked after each line. A line is a SigCon primitive, or one of these:
 *
 *	Tcap HEX	a message from the SCF		Set NAME=VALUE...	as in test control
 *	Returned HEX	one of ours comes back		SetTrigger ...		likewise
 *	Advance MS	the clock moves			Date UNIX-MS		the calendar is set
 *	Endpoint N	further lines are on this one	Close			that endpoint closes
 *	Reachable 0|1	whether the SCF is		Release N		the operator releases a call; 0 for all
 *
 * With FUZZ_VERBOSE in the environment, the lines and the engine's log are printed.
 */
#pragma once

#include <ssf/primitive.h>

#include "tests/fuzz/target.h"

#define SCRIPT_MAX_MESSAGE 4096
#define SCRIPT_TCAP "Tcap "

struct player;

struct player *player_open(void);
void player_play(struct player *player, struct octets script);
void player_receive_tcap(struct player *player, struct octets message);
/* The endpoints close and the SCF aborts, after which nothing may be left. */
void player_close(struct player *player);
