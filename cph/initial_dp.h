/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The argument of InitialDP. */
#pragma once

#include "cph/csa.h"
#include "cph/parameters/supplying.h"

/* The argument, and the storage that it borrows. */
struct initial_dp {
	InitialDPArg_t argument;
	OCTET_STRING_t strings[3];
	size_t string_count;
	long service_key, event, csa_id;
	MiscCallInfo_t notification;
	uint8_t cause[2];
	struct supplies supplies;
};

/* `leg` is at the trigger's detection point. `info` is borrowed too. */
void initial_dp_describe(struct initial_dp *idp, long service_key, const struct leg *leg, const struct call_info *info);
void initial_dp_send(struct initial_dp *idp, const struct leg *leg, struct dialogue *dialogue);
