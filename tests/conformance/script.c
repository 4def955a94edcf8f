/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/conformance/script.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include <ssf/records.h>
#include <ssf/triggers.h>

#include "base/text.h"
#include "protocol/inap/operations.h"
#include "protocol/tcap/message.h"
#include "tester/arena.h"
#include "tester/codec/codec.h"
#include "tester/complaint.h"
#include "tester/notation/syntax.h"

/* After its script, a call is left to its timers for this long. */
#define AFTERMATH_MS 400000

#define INVOKE_TAG BER_ID(0xa1)

struct stage {
	struct ssf *ssf;
	struct ssf_endpoint *endpoint;
	enum edition edition;
	struct buffer output, log;

	/* The newest dialogue */
	struct tcap_message next; /* what the SCF is to send on it */
	uint8_t context[32];
	int invoke_id;
	uint32_t dialogues;
};

/* What comes out */

static void describe_invokes(struct stage *stage, struct octets components)
{
	struct ber_element component, id, code;
	int64_t opcode;

	while (ber_read(&components, &component)) {
		struct decoding decoding = { .edition = stage->edition };
		struct octets rest = component.contents;
		const struct inap_operation *operation;

		if (component.tag != INVOKE_TAG || !ber_read(&rest, &id) ||
		    !ber_read_tagged(&rest, BER_INTEGER, &code) || !ber_integer(code.contents, &opcode) || !rest.length)
			continue;
		operation = inap_operation(opcode);
		buffer_print(&stage->output, "  %s %s\n", operation->name,
			     value_format(decode_value(&decoding, slot_of_type(operation->argument.type), rest)));
		if (decoding.fault)
			complain("the SSF's %s is not valid: %s", operation->name, decoding.fault);
	}
}

static void open_dialogue(struct stage *stage, enum tcap_type first)
{
	stage->next = (struct tcap_message){ .type = first, .otid = tcap_id_from_number(++stage->dialogues) };
	stage->invoke_id = 0;
}

static bool on_tcap(void *user, UNUSED const struct ssf_peer *to, UNUSED uint32_t sequence, const uint8_t *octets,
		    size_t length)
{
	struct stage *stage = user;
	struct tcap_message message;

	buffer_print(&stage->output, "%" PRIu64 " %s\n", ssf_time(stage->ssf),
		     hex_text((struct octets){ octets, length }));
	if (!tcap_message_read((struct octets){ octets, length }, &message))
		complain("the SSF has sent bad TCAP");
	describe_invokes(stage, message.components);
	if (message.type == TCAP_BEGIN) {
		struct octets context = message.dialogue.context;

		open_dialogue(stage, TCAP_CONTINUE);
		stage->next.dialogue = (struct tcap_dialogue_portion){
			.pdu = TCAP_AARE,
			.context = { memcpy(stage->context, context.data, context.length), context.length }
		};
	}
	if (message.type == TCAP_BEGIN || tcap_id_number(message.dtid) == stage->dialogues)
		stage->next.dtid = message.otid;
	return true;
}

static void on_primitive(void *user, UNUSED void *endpoint_user, const struct ssf_primitive *primitive)
{
	struct stage *stage = user;
	char line[4096];

	ssf_primitive_format(primitive, line, sizeof(line));
	buffer_print(&stage->output, "%" PRIu64 " %s\n", ssf_time(stage->ssf), line);
}

static void on_log(void *user, enum ssf_log_level level, const char *line)
{
	if (level >= SSF_LOG_NOTICE)
		buffer_print(&((struct stage *)user)->log, "%s\n", line);
}

/* What goes in */

/* A probe has only constants. */
static const struct value *constant(const struct expression *expression)
{
	struct value *value;
	uint8_t *octets;
	int length;

	switch (expression->kind) {
	case EXPRESSION_LITERAL:
		return expression->literal;
	case EXPRESSION_HEX:
		octets = arena_alloc(strlen(expression->text) + 1);
		length = text_to_octets(expression->text, octets, strlen(expression->text));
		return value_hex((struct octets){ octets, length > 0 ? length : 0 });
	case EXPRESSION_RECORD:
	case EXPRESSION_LIST:
		value = value_new(expression->kind == EXPRESSION_LIST ? VALUE_LIST : VALUE_RECORD);
		for (const struct expression *member = expression->operands; member; member = member->next)
			value_add(value, member->field ? constant(member->field)->text : NULL, constant(member));
		return value;
	default:
		complain("a probe's values are words, hex, records and lists");
	}
}

static void invoke(struct stage *stage, const char *name, const char *argument)
{
	const struct inap_operation *operation = inap_operation_by_name(name);
	uint8_t component_octets[MAX_MESSAGE], message_octets[MAX_MESSAGE];
	struct ber_writer component = BER_WRITER(component_octets), message = BER_WRITER(message_octets);
	size_t opened = ber_open(&component, INVOKE_TAG);
	struct tcap_message sent = stage->next;
	struct lexer lexer;

	if (!operation)
		complain("there is no operation '%s'", name);
	ber_put_integer(&component, BER_INTEGER, ++stage->invoke_id);
	ber_put_integer(&component, BER_INTEGER, operation->code);
	if (*argument) {
		lexer_start(&lexer, argument);
		ber_put_raw(&component,
			    encode_value(slot_of_type(operation->argument.type), constant(parse_expression(&lexer))));
	}
	ber_close(&component, opened);
	sent.components = ber_written(&component);
	tcap_message_write(&message, &sent);
	stage->next.type = TCAP_CONTINUE;
	stage->next.dialogue = (struct tcap_dialogue_portion){ 0 };
	ssf_receive_tcap(stage->ssf, &(struct ssf_peer){ .point_code = 2 }, message.data, message.length);
}

static void let_time_pass(struct stage *stage, uint64_t ms)
{
	uint64_t end = ssf_time(stage->ssf) + ms;

	while (ssf_next_deadline(stage->ssf) < end)
		ssf_set_time(stage->ssf, ssf_next_deadline(stage->ssf));
	ssf_set_time(stage->ssf, end);
}

/* A party that has gone can do nothing, so it is no mistake if its primitive is refused. */
static void play_primitive(struct stage *stage, char *line)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	struct ssf_trigger trigger;
	struct ssf_error error;
	bool good = ssf_primitive_parse(line, &primitive, params, &error);

	if (good && !strcmp(primitive.name, "SetTrigger"))
		good = ssf_trigger_parse(&trigger, &primitive, &error) && ssf_trigger_add(stage->ssf, &trigger, &error);
	else if (good && !strcmp(primitive.name, "Set"))
		good = ssf_set(stage->ssf, params[0].key, params[0].value, &error);
	else if (good && !ssf_endpoint_receive(stage->endpoint, &primitive, &error))
		good = strstr(error.text, "names no leg");
	if (!good)
		complain("%s", error.text);
}

static char *replace(const char *text, const char *old, const char *new)
{
	const char *at = strstr(text, old);

	return (char *)(at ? format("%.*s%s%s", (int)(at - text), text, new, replace(at + strlen(old), old, new))
			   : format("%s", text));
}

static void play_line(struct stage *stage, const char *text, const char *insert)
{
	char *line = replace(replace(replace(text, "%", insert), "$B", "2147483648"), "$C", "2147483649");
	size_t length = strcspn(line, " ");
	const char *word = format("%.*s", (int)length, line), *rest = line + length + strspn(line + length, " ");

	if (*word >= 'A' && *word <= 'Z')
		play_primitive(stage, line);
	else if (!strcmp(word, "wait"))
		let_time_pass(stage, 1000 * strtoul(rest, NULL, 10));
	else if (!strcmp(word, "begin"))
		open_dialogue(stage, TCAP_BEGIN);
	else
		invoke(stage, word, replace(replace(rest, "{ ,", "{"), ",  }", " }"));
}

struct observation script_play(const struct lines *script, const char *insert, enum edition edition)
{
	static const struct ssf_host host = { on_tcap, on_primitive, on_log };
	struct stage stage = { .edition = edition };
	struct observation observation = { 0 };
	struct ssf_counter counter;

	stage.ssf = ssf_new(&host, &stage);
	stage.endpoint = ssf_endpoint_open(stage.ssf, NULL);
	ssf_set(stage.ssf, "edition", format("cs%d", edition + 1), NULL);
	ssf_record_keep(stage.ssf, true);
	for (size_t i = 0; i < script->count; i++)
		play_line(&stage, script->items[i], insert);
	for (size_t i = 0; ssf_counter_at(stage.ssf, i, &counter); i++) {
		if (text_to_choice(counter.name, "inap:errors_out|tcap:rejects_out") >= 0)
			observation.refusals += counter.value;
	}
	let_time_pass(&stage, AFTERMATH_MS);
	ssf_endpoint_close(stage.endpoint);
	for (const struct ssf_record *record = NULL; (record = ssf_record_next(stage.ssf, record));)
		buffer_print(&stage.output, "record leg=%d indicators=%s cost=%" PRId64 " pulses=%" PRId64 "\n",
			     record->leg, record->indicators, record->cost, record->pulses);
	ssf_free(stage.ssf);
	observation.output = buffer_text(&stage.output);
	observation.log = buffer_text(&stage.log);
	return observation;
}
