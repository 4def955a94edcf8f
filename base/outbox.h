/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a step has to say to the outside. It waits here until the step is over, so that no callback sees half of one. */
#pragma once

#include <ssf/ssf.h>

#include "base/runtime.h"

struct output {
	struct llist_head node;
	struct ssf_endpoint *endpoint; /* NULL for a TCAP message */
	bool past_faults;	       /* the layer of seeded faults has had its turn */
	union {
		struct ssf_primitive primitive;
		struct {
			struct ssf_peer to;
			uint32_t sequence;
			struct octets message;
		} tcap;
	};
	/* The octets or strings follow. */
};

/* Both copy what they are given. Without the memory for that, the output is lost. */
void outbox_add_tcap(struct runtime *runtime, const struct ssf_peer *to, uint32_t sequence, struct octets message);
void outbox_add_primitive(struct runtime *runtime, struct ssf_endpoint *endpoint,
			  const struct ssf_primitive *primitive);
/* The oldest output, which the caller frees; or NULL. */
struct output *outbox_take(struct runtime *runtime);
void outbox_forget_endpoint(struct runtime *runtime, const struct ssf_endpoint *endpoint);

/* The room that a copy of the keys and values needs, and that copy. The name is a constant, and is shared. */
size_t primitive_copy_size(const struct ssf_primitive *primitive);
struct ssf_primitive primitive_copy(const struct ssf_primitive *primitive, void *room);
