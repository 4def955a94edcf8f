/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An exchange with an engine behind it, as ssf-isup has with ssfd. There is no SCF and no trigger. */
#pragma once

#include "protocol/sigtran/queue.h"
#include "protocol/isup/exchange.h"

struct junction {
	struct exchange exchange;
	struct ssf *ssf;
	struct ssf_endpoint *endpoint;
	struct queue to_engine, to_exchange; /* lines, each with its NUL */
	size_t bad_lines;		     /* that the engine could not read */
	void (*send)(struct octets message);
};

/* Its point code is 2. The trunk is not yet reachable. */
struct trunk *junction_open(struct junction *junction, const char *trunk, void (*send)(struct octets message));
/* Carries lines between the two until there are none. */
void junction_settle(struct junction *junction);
void junction_pass_time(struct junction *junction, uint64_t ms);
void junction_close(struct junction *junction);
