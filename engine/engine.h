/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One engine: the layers put together, behind the interface of <ssf/ssf.h>. */
#pragma once

#include "cph/service.h"
#include "engine/faults/faults.h"

struct ssf {
	struct cph cph; /* first, for cph_of() */
	struct runtime runtime;
	struct inap inap;
	struct ssf_host host;
	struct faults *faults; /* NULL unless some are seeded or watched */
	bool delivering;       /* outputs, further up the stack */
};

/* services.c */

/* Ends with NULL. Where several hook into one thing, they do so in this order. */
extern const struct service *const engine_services[];

/* engine.c */

/* Draws all the consequences of an input. After it the engine is at rest, with its outputs in the outbox. */
void engine_finish_step(struct ssf *ssf);

/* edge.c */

/* Hands the outbox to the host. */
void engine_deliver(struct ssf *ssf);
