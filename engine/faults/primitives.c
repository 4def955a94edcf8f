/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Faults in SigCon primitives. */
#include "engine/faults/fault.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "protocol/sigcon/signal.h"

static bool has_value(const struct ssf_primitive *primitive, const char *key, const char *wanted)
{
	const char *value = ssf_primitive_get(primitive, key);

	return value && !strcasecmp(value, wanted);
}

static bool hits(const struct target *target, const struct ssf_primitive *primitive)
{
	return target->subject == ON_PRIMITIVE && primitive->name && !strcasecmp(target->name, primitive->name) &&
	       (!target->event || has_value(primitive, "event", target->event));
}

bool faults_ignore_primitive(struct faults *faults, const struct ssf_primitive *primitive)
{
	struct fault *fault;

	llist_for_each_entry(fault, &faults->list, node) {
		if (fault->kind == FAULT_IGNORE && hits(&fault->target, primitive) && fault_strikes(fault))
			return true;
	}
	return false;
}

static void send_as(const struct fault *fault, const struct output *output, const struct ssf_primitive *primitive)
{
	outbox_add_primitive(fault->layer->runtime, output->endpoint, primitive);
}

/* Only the order on one leg means anything, and a TopologyReq may come at any point. */
static struct output *next_on_leg(const struct output *output, struct llist_head *later)
{
	const char *ref = ssf_primitive_get(&output->primitive, "ref");
	struct output *next;

	llist_for_each_entry(next, later, node) {
		if (next->endpoint == output->endpoint && has_value(&next->primitive, "ref", ref) &&
		    strcmp(next->primitive.name, signal_infos[SIGNAL_TOPOLOGY].out) != 0)
			return next;
	}
	return NULL;
}

static bool swap(struct fault *fault, const struct output *output, struct llist_head *later)
{
	struct output *next = next_on_leg(output, later);

	if (!next || !strcmp(next->primitive.name, output->primitive.name) || !fault_strikes(fault))
		return false;
	llist_move_tail(&next->node, &fault->layer->runtime->outbox);
	send_as(fault, output, &output->primitive);
	return true;
}

/* A number, digits and hex all stay what they are if their last character becomes another digit. */
static void spoil_text(char *text)
{
	char *last = text + strlen(text) - 1;

	*last = isdigit((unsigned char)*last) && *last != '9' ? *last + 1 : '8';
}

static bool spoil_key(struct fault *fault, const struct output *output)
{
	const struct ssf_primitive *right = &output->primitive;
	const char *value = ssf_primitive_get(right, fault->target.field);
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive spoilt = { right->name, params, 0 };
	char *wrong;

	if (!value || !*value || !fault_strikes(fault) || !(wrong = strdup(value)))
		return false;
	spoil_text(wrong);
	for (const struct ssf_param *param = right->params; param < right->params + right->count; param++) {
		if (param->value != value)
			params[spoilt.count++] = *param;
		else if (fault->kind == FAULT_WRONG)
			params[spoilt.count++] = (struct ssf_param){ param->key, wrong };
	}
	send_as(fault, output, &spoilt);
	free(wrong);
	return true;
}

/* The switch is told how long a recording may take, so that timer shows before it expires. */
static void check_duration(struct fault *fault, const struct ssf_primitive *primitive)
{
	char ms[NUMBER_TEXT_SIZE];

	if (has_value(primitive, "max-ms", text_from_number(fault_duration(fault), ms)))
		fault_strikes(fault);
}

bool fault_spoil_primitive(struct fault *fault, const struct output *output, struct llist_head *later)
{
	if (fault->target.subject == ON_TIMER)
		check_duration(fault, &output->primitive);
	if (!hits(&fault->target, &output->primitive))
		return false;
	if (fault->target.field)
		return spoil_key(fault, output);
	if (fault->kind == FAULT_SWAP)
		return swap(fault, output, later);
	if (!fault_strikes(fault))
		return false;
	if (fault->kind == FAULT_DUPLICATE) {
		send_as(fault, output, &output->primitive);
		send_as(fault, output, &output->primitive);
	}
	return true;
}
