/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/wire/transcript.h"

#include <string.h>

#include "protocol/sccp/message.h"
#include "tester/codec/codec.h"
#include "tester/files.h"
#include "tester/scf/dialogue.h"
#include "tester/wire/exact.h"

#define SCCP_MANAGEMENT_SSN 1
#define MAX_ARROWS 2000

/* One side of a dialogue. */
struct end {
	const char *dialogue;
	struct end *other;
	bool is_ssf;
	const struct map *invokes; /* its operations, by their invoke ids */
};

/* Nothing in TCAP says which side is the SSF; the first operation does. Without one, `presumed` stands. */
static bool sender_is_ssf(struct octets components, bool presumed)
{
	struct tcap_component first;
	const struct inap_operation *operation;

	if (!components.length || !tcap_component_read(&components, &first))
		return presumed;
	operation = first.type == TCAP_INVOKE || first.type == TCAP_RESULT ? inap_operation(first.code) : NULL;
	if (!operation || operation->direction == INAP_BOTH)
		return first.type != TCAP_INVOKE;
	return (operation->direction == INAP_UP) == (first.type == TCAP_INVOKE);
}

static struct end *new_dialogue(struct transcript *transcript, bool is_ssf)
{
	struct end *ends = arena_alloc(2 * sizeof(*ends));
	const char *name = format("L%u", ++transcript->dialogue_count);

	ends[0] = (struct end){ name, &ends[1], is_ssf, NULL };
	ends[1] = (struct end){ name, &ends[0], !is_ssf, NULL };
	return ends;
}

static const char *id_key(struct tcap_id id, bool of_ssf)
{
	return format("%d %s", of_ssf, hex_text(OCTETS_OF(id)));
}

/* Both sides may have given out the same id, and then the message's first operation decides. */
static struct end *sender_of(struct transcript *transcript, const struct tcap_message *message)
{
	bool is_ssf = sender_is_ssf(message->components, false);
	const struct end *receiver = map_get(transcript->ends, id_key(message->dtid, !is_ssf));
	struct end *sender;

	if (!receiver)
		receiver = map_get(transcript->ends, id_key(message->dtid, is_ssf));
	sender = receiver && message->dtid.length ? receiver->other : new_dialogue(transcript, is_ssf);
	if (message->otid.length)
		map_set(&transcript->ends, id_key(message->otid, sender->is_ssf), sender);
	if (message->dtid.length)
		map_set(&transcript->ends, id_key(message->dtid, !sender->is_ssf), sender->other);
	return sender;
}

static void print_line_of(struct transcript *transcript, const struct end *sender, const char *text,
			  struct octets octets)
{
	printf("%s %c %s", sender->dialogue, sender->is_ssf ? '?' : '!', printable(text));
	if (transcript->shows_hex && octets.length)
		printf("  # %s", hex_text(octets));
	putchar('\n');
}

static void draw(struct transcript *transcript, const struct end *sender, const char *label)
{
	struct outcome *ladder = &transcript->ladder;
	struct arrow *arrow;

	if (transcript->messages > MAX_ARROWS)
		return;
	/* So many dialogues have to share lanes. */
	if (transcript->dialogue_count > MAX_LANES / 2)
		label = format("%s %s", sender->dialogue, label);
	arrow = NEW(struct arrow);
	*arrow = (struct arrow){ .time_ms = (transcript->now_ms - transcript->start_ms) / 100 * 100,
				 .lane = sender->dialogue,
				 .is_dialogue = true,
				 .from_ssf = sender->is_ssf,
				 .label = label,
				 .detail = "" };
	*(ladder->last_arrow ? &ladder->last_arrow->next : &ladder->arrows) = arrow;
	ladder->last_arrow = arrow;
}

static void add_line(struct transcript *transcript, const struct end *sender, const char *text, struct octets octets)
{
	print_line_of(transcript, sender, text, octets);
	draw(transcript, sender, arena_text(text, strcspn(text, " ")));
}

static void add_malformed(struct transcript *transcript, const struct end *sender, const char *kind,
			  struct octets octets)
{
	transcript->faults++;
	add_line(transcript, sender, format("%s %s", kind, value_format(value_hex(octets))), octets);
}

static void add_component(struct transcript *transcript, struct end *sender, const struct tcap_component *component,
			  struct octets whole, enum tcap_type type)
{
	bool is_about_own = component->type == TCAP_REJECT && component->problem >= TCAP_RESULT_UNRECOGNIZED_ID;
	const char *id = format("%d", component->invoke_id), *line, *carrier = tcap_type_name(type);
	const struct value *invoked = map_get((is_about_own ? sender : sender->other)->invokes, id);
	size_t label;

	line = component_to_line(component, whole, invoked ? (int32_t)invoked->number : TCAP_NO_CODE);
	if (component->type == TCAP_INVOKE)
		map_set(&sender->invokes, id, value_number(component->code));
	print_line_of(transcript, sender, type == TCAP_CONTINUE ? line : format("%s in=%s", line, carrier), whole);
	label = strcspn(line, " ");
	for (int words = component->type == TCAP_INVOKE	  ? 0
			 : component->type == TCAP_RESULT ? 1
							  : 2;
	     words && line[label]; words--)
		label += 1 + strcspn(line + label + 1, " ");
	draw(transcript, sender,
	     type == TCAP_CONTINUE ? arena_text(line, label) : format("%s: %.*s", carrier, (int)label, line));
}

static void add_components(struct transcript *transcript, struct end *sender, struct octets rest, enum tcap_type type)
{
	struct tcap_component component;

	while (rest.length) {
		struct octets before = rest;

		if (!tcap_component_read(&rest, &component)) {
			add_malformed(transcript, sender, "component", before);
			return;
		}
		add_component(transcript, sender, &component,
			      (struct octets){ before.data, before.length - rest.length }, type);
	}
}

static const char *transaction_text(const struct tcap_message *message)
{
	const char *context = message->dialogue.context.length
				      ? format(" context=%s", context_value(message->dialogue.context)->text)
				      : "";

	if (message->has_cause)
		return format("PAbort %s", named_number(tcap_abort_cause_name(message->cause), message->cause)->text);
	return format("%s%s", message->type == TCAP_CONTINUE ? "Empty" : tcap_type_name(message->type), context);
}

static void add_tcap(struct transcript *transcript, struct octets octets)
{
	struct tcap_message message;
	bool is_good = tcap_message_read(octets, &message);
	struct end *sender = sender_of(transcript, &message);

	transcript->messages++;
	if (!is_good) {
		add_malformed(transcript, sender, "message", octets);
	} else if (!message.components.length) {
		add_line(transcript, sender, transaction_text(&message), (struct octets){ 0 });
	} else {
		if (message.type == TCAP_BEGIN && message.dialogue.context.length)
			printf("# %s: %s\n", sender->dialogue, transaction_text(&message));
		add_components(transcript, sender, message.components, message.type);
	}
}

static void add_segment(struct transcript *transcript, const struct sccp_message *message)
{
	const char *key = format("%u %s", (unsigned int)message->segmentation.reference,
				 hex_text((struct octets){ message->calling.octets, message->calling.length }));
	struct buffer *whole = message->segmentation.first ? NEW(struct buffer) : map_get(transcript->segments, key);

	if (!whole) {
		puts("# a segment whose first is missing");
		return;
	}
	buffer_add(whole, (const char *)message->data.data, message->data.length);
	map_set(&transcript->segments, key, message->segmentation.remaining ? whole : NULL);
	if (!message->segmentation.remaining)
		add_tcap(transcript, (struct octets){ (const uint8_t *)whole->data, whole->length });
}

void transcript_add_sccp(void *user, struct octets octets, int64_t time_ms)
{
	struct transcript *transcript = user;
	struct sccp_message message;
	const char *fault = sccp_message_decode(octets, &message);

	if (!transcript->messages)
		transcript->start_ms = time_ms;
	transcript->now_ms = time_ms;
	if (fault)
		printf("# an SCCP message that is not read: %s\n", fault);
	else if (sccp_is_returned(&message))
		printf("# a message that SCCP has returned: %s\n", sccp_return_cause_name(message.return_cause));
	else if (message.segmentation.present)
		add_segment(transcript, &message);
	else if (sccp_party_ssn(&message.called) != SCCP_MANAGEMENT_SSN)
		add_tcap(transcript, message.data);
}

void transcript_add(struct transcript *transcript, struct octets octets)
{
	struct end *sender;

	if (octets.data[0] <= SCCP_XUDTS) {
		transcript_add_sccp(transcript, octets, 0);
	} else if (octets.data[0] < TCAP_INVOKE) {
		add_tcap(transcript, octets);
	} else {
		/* Components on their own are taken to be of one dialogue. */
		sender = map_get(transcript->ends, "") ? map_get(transcript->ends, "") : new_dialogue(transcript, true);
		map_set(&transcript->ends, "", sender);
		transcript->messages++;
		add_components(transcript, sender_is_ssf(octets, true) ? sender : sender->other, octets, TCAP_CONTINUE);
	}
}

void transcript_finish(const struct transcript *transcript)
{
	if (transcript->ladder.arrows)
		print_prefixed(stdout, "# ", format("\n%s", ladder_text(&transcript->ladder, false)));
	if (transcript->messages > MAX_ARROWS)
		printf("# The ladder has only the first %d messages.\n", MAX_ARROWS);
}
