/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/outbox.h"

#include <stdlib.h>
#include <string.h>

size_t primitive_copy_size(const struct ssf_primitive *primitive)
{
	size_t size = primitive->count * sizeof(struct ssf_param);

	for (size_t i = 0; i < primitive->count; i++)
		size += strlen(primitive->params[i].key) + strlen(primitive->params[i].value) + 2;
	return size;
}

struct ssf_primitive primitive_copy(const struct ssf_primitive *primitive, void *room)
{
	struct ssf_param *params = room;
	char *text = (char *)(params + primitive->count);

	for (size_t i = 0; i < primitive->count; i++) {
		params[i].key = text;
		text = stpcpy(text, primitive->params[i].key) + 1;
		params[i].value = text;
		text = stpcpy(text, primitive->params[i].value) + 1;
	}
	return (struct ssf_primitive){ primitive->name, params, primitive->count };
}

static struct output *add(struct runtime *runtime, size_t extra)
{
	struct output *output = runtime_alloc(runtime, sizeof(*output) + extra);

	if (output)
		llist_add_tail(&output->node, &runtime->outbox);
	return output;
}

void outbox_add_tcap(struct runtime *runtime, const struct ssf_peer *to, uint32_t sequence, struct octets message)
{
	struct output *output = add(runtime, message.length);

	if (!output)
		return;
	output->tcap.to = *to;
	output->tcap.sequence = sequence;
	output->tcap.message = (struct octets){ memcpy(output + 1, message.data, message.length), message.length };
}

void outbox_add_primitive(struct runtime *runtime, struct ssf_endpoint *endpoint, const struct ssf_primitive *primitive)
{
	struct output *output = add(runtime, primitive_copy_size(primitive));

	if (!output)
		return;
	output->endpoint = endpoint;
	output->primitive = primitive_copy(primitive, output + 1);
}

struct output *outbox_take(struct runtime *runtime)
{
	return llist_take_entry(&runtime->outbox, struct output, node);
}

void outbox_forget_endpoint(struct runtime *runtime, const struct ssf_endpoint *endpoint)
{
	struct output *output;
	LLIST_HEAD(kept);

	while ((output = outbox_take(runtime))) {
		if (output->endpoint == endpoint)
			free(output);
		else
			llist_add_tail(&output->node, &kept);
	}
	llist_splice(&kept, &runtime->outbox);
}
