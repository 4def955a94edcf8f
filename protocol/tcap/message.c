/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/tcap/message.h"

#include <string.h>

#define TAG_OTID BER_ID(0x48)
#define TAG_DTID BER_ID(0x49)
#define TAG_CAUSE BER_ID(0x4a)
#define TAG_DIALOGUE BER_ID(0x6b)
#define TAG_COMPONENTS BER_ID(0x6c)
#define TAG_EXTERNAL BER_ID(0x28)
#define TAG_SINGLE_TYPE BER_ID(0xa0)
#define TAG_VERSION BER_ID(0x80)
#define TAG_SOURCE BER_ID(0x80)
#define TAG_CONTEXT BER_ID(0xa1)
#define TAG_RESULT BER_ID(0xa2)
#define TAG_DIAGNOSTIC BER_ID(0xa3)
#define TAG_FROM_USER BER_ID(0xa1)
#define TAG_FROM_PROVIDER BER_ID(0xa2)
#define TAG_USER_INFORMATION BER_ID(0xbe)

/* 0.0.17.773.1.1.1 and 0.0.17.773.1.2.1 */
static const uint8_t structured_syntax[] = { 0x00, 0x11, 0x86, 0x05, 0x01, 0x01, 0x01 };
static const uint8_t unstructured_syntax[] = { 0x00, 0x11, 0x86, 0x05, 0x01, 0x02, 0x01 };

static const struct layout {
	const char *name;
	enum tcap_type type;
	bool otid;
	bool dtid;
} layouts[] = {
	{ "Unidirectional", TCAP_UNIDIRECTIONAL, false, false },
	{ "Begin", TCAP_BEGIN, true, false },
	{ "End", TCAP_END, false, true },
	{ "Continue", TCAP_CONTINUE, true, true },
	{ "Abort", TCAP_ABORT, false, true },
};

static const struct layout *layout_of(enum tcap_type type)
{
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		if (layouts[i].type == type)
			return &layouts[i];
	}
	return NULL;
}

static struct octets syntax_of(enum tcap_type type)
{
	return (struct octets){ type == TCAP_UNIDIRECTIONAL ? unstructured_syntax : structured_syntax,
				sizeof(structured_syntax) };
}

/* Takes an element with the tag `outer` that holds exactly one element, with the tag `inner`. */
static bool read_wrapped(struct octets *input, uint32_t outer, uint32_t inner, struct ber_element *element)
{
	struct ber_element wrapper;

	return ber_read_tagged(input, outer, &wrapper) && ber_read_tagged(&wrapper.contents, inner, element) &&
	       !wrapper.contents.length;
}

static bool read_outcome(struct octets *input, struct tcap_dialogue_portion *dialogue)
{
	struct ber_element element, source;
	int64_t result, diagnostic;

	if (!read_wrapped(input, TAG_RESULT, BER_INTEGER, &element) || !ber_integer(element.contents, &result) ||
	    !ber_read_tagged(input, TAG_DIAGNOSTIC, &source))
		return false;
	dialogue->from_provider = read_wrapped(&source.contents, TAG_FROM_PROVIDER, BER_INTEGER, &element);
	if (!dialogue->from_provider && !read_wrapped(&source.contents, TAG_FROM_USER, BER_INTEGER, &element))
		return false;
	if (!ber_integer(element.contents, &diagnostic))
		return false;
	dialogue->refused = result;
	dialogue->diagnostic = diagnostic;
	return true;
}

static bool read_pdu_fields(struct octets input, struct tcap_dialogue_portion *dialogue)
{
	struct ber_element element;
	int64_t source;

	if (dialogue->pdu == TCAP_ABRT) {
		if (!ber_read_tagged(&input, TAG_SOURCE, &element) || !ber_integer(element.contents, &source))
			return false;
		dialogue->from_provider = source;
	} else {
		if (ber_read_tagged(&input, TAG_VERSION, &element)) {
			bool first_bit = element.contents.length >= 2 && element.contents.data[1] & 0x80;

			dialogue->version = first_bit ? TCAP_VERSION_1 : TCAP_VERSION_OTHER;
		}
		if (!read_wrapped(&input, TAG_CONTEXT, BER_OID, &element) || !element.contents.length)
			return false;
		dialogue->context = element.contents;
		if (dialogue->pdu == TCAP_AARE && !read_outcome(&input, dialogue))
			return false;
	}
	ber_read_tagged(&input, TAG_USER_INFORMATION, &element);
	return !input.length;
}

static bool read_dialogue(struct octets input, struct tcap_message *message)
{
	struct octets syntax = syntax_of(message->type);
	struct ber_element external, oid, wrapper, pdu;

	if (!ber_read_tagged(&input, TAG_EXTERNAL, &external) || input.length ||
	    !ber_read_tagged(&external.contents, BER_OID, &oid) || oid.contents.length != syntax.length ||
	    memcmp(oid.contents.data, syntax.data, syntax.length) != 0 ||
	    !ber_read_tagged(&external.contents, TAG_SINGLE_TYPE, &wrapper) || !ber_read(&wrapper.contents, &pdu))
		return false;
	message->dialogue.pdu = pdu.whole.data[0];
	if (pdu.tag != BER_ID(TCAP_AARQ) && pdu.tag != BER_ID(TCAP_AARE) && pdu.tag != BER_ID(TCAP_ABRT))
		return false;
	return read_pdu_fields(pdu.contents, &message->dialogue);
}

/* False if the id is there but too short or too long. */
static bool read_id(struct octets *input, uint32_t tag, struct tcap_id *id)
{
	struct ber_element element;

	if (!ber_read_tagged(input, tag, &element))
		return true;
	if (element.contents.length < 1 || element.contents.length > sizeof(id->data))
		return false;
	id->length = element.contents.length;
	memcpy(id->data, element.contents.data, id->length);
	return true;
}

static bool faulty(struct tcap_message *message, enum tcap_abort_cause cause)
{
	message->has_cause = true;
	message->cause = cause;
	return false;
}

/* Whether the octets are a series of elements. */
static bool well_framed(struct octets input)
{
	struct ber_element element;

	while (ber_read(&input, &element))
		;
	return !input.length;
}

bool tcap_message_read(struct octets input, struct tcap_message *message)
{
	struct octets after = input, rest;
	struct ber_element whole, element;
	const struct layout *layout;
	bool complete, good_ids;
	int64_t cause;

	*message = (struct tcap_message){ .type = input.length ? input.data[0] : 0 };
	layout = layout_of(message->type);
	complete = ber_read(&after, &whole);
	if (!complete && !ber_read_partial(&after, &whole))
		return faulty(message, TCAP_BADLY_FORMATTED);
	rest = whole.contents;
	good_ids = read_id(&rest, TAG_OTID, &message->otid);
	good_ids &= read_id(&rest, TAG_DTID, &message->dtid);
	if (!layout)
		return faulty(message, TCAP_UNKNOWN_MESSAGE_TYPE);
	if (!complete || after.length || !good_ids)
		return faulty(message, TCAP_BADLY_FORMATTED);

	if (message->type == TCAP_ABORT && ber_read_tagged(&rest, TAG_CAUSE, &element)) {
		if (!ber_integer(element.contents, &cause))
			return faulty(message, TCAP_BADLY_FORMATTED);
		message->has_cause = true;
		message->cause = cause;
	} else if (ber_read_tagged(&rest, TAG_DIALOGUE, &element) && !read_dialogue(element.contents, message)) {
		message->dialogue.pdu = TCAP_BAD_PDU;
	}
	if (message->type != TCAP_ABORT && ber_read_tagged(&rest, TAG_COMPONENTS, &element))
		message->components = element.contents;

	if (!well_framed(rest))
		return faulty(message, TCAP_BADLY_FORMATTED);
	if (rest.length || layout->otid != !!message->otid.length || layout->dtid != !!message->dtid.length)
		return faulty(message, TCAP_INCORRECT_TRANSACTION_PORTION);
	return true;
}

static void write_wrapped_integer(struct ber_writer *writer, uint32_t tag, int64_t value)
{
	size_t wrapper = ber_open(writer, tag);

	ber_put_integer(writer, BER_INTEGER, value);
	ber_close(writer, wrapper);
}

static void write_pdu_fields(struct ber_writer *writer, const struct tcap_dialogue_portion *dialogue)
{
	size_t wrapper;

	if (dialogue->pdu == TCAP_ABRT) {
		ber_put_integer(writer, TAG_SOURCE, dialogue->from_provider);
		return;
	}
	if (dialogue->version != TCAP_VERSION_ABSENT) {
		const uint8_t first_bit[] = { 7, 0x80 }, second_bit[] = { 6, 0x40 };

		ber_put(writer, TAG_VERSION,
			(struct octets){ dialogue->version == TCAP_VERSION_1 ? first_bit : second_bit, 2 });
	}
	wrapper = ber_open(writer, TAG_CONTEXT);
	ber_put(writer, BER_OID, dialogue->context);
	ber_close(writer, wrapper);
	if (dialogue->pdu != TCAP_AARE)
		return;
	write_wrapped_integer(writer, TAG_RESULT, dialogue->refused);
	wrapper = ber_open(writer, TAG_DIAGNOSTIC);
	write_wrapped_integer(writer, dialogue->from_provider ? TAG_FROM_PROVIDER : TAG_FROM_USER,
			      dialogue->diagnostic);
	ber_close(writer, wrapper);
}

static void write_dialogue(struct ber_writer *writer, const struct tcap_message *message)
{
	size_t portion = ber_open(writer, TAG_DIALOGUE), external = ber_open(writer, TAG_EXTERNAL), wrapper, pdu;

	ber_put(writer, BER_OID, syntax_of(message->type));
	wrapper = ber_open(writer, TAG_SINGLE_TYPE);
	pdu = ber_open(writer, BER_ID(message->dialogue.pdu));
	write_pdu_fields(writer, &message->dialogue);
	ber_close(writer, pdu);
	ber_close(writer, wrapper);
	ber_close(writer, external);
	ber_close(writer, portion);
}

void tcap_message_write(struct ber_writer *writer, const struct tcap_message *message)
{
	size_t whole = ber_open(writer, BER_ID(message->type));

	if (message->otid.length)
		ber_put(writer, TAG_OTID, (struct octets){ message->otid.data, message->otid.length });
	if (message->dtid.length)
		ber_put(writer, TAG_DTID, (struct octets){ message->dtid.data, message->dtid.length });
	if (message->has_cause)
		ber_put_integer(writer, TAG_CAUSE, message->cause);
	if (message->dialogue.pdu != TCAP_NO_PDU)
		write_dialogue(writer, message);
	if (message->components.length)
		ber_put(writer, TAG_COMPONENTS, message->components);
	ber_close(writer, whole);
}

struct tcap_id tcap_id_from_number(uint32_t number)
{
	return (struct tcap_id){ 4, { number >> 24, number >> 16, number >> 8, number } };
}

uint32_t tcap_id_number(struct tcap_id id)
{
	uint32_t number = 0;

	for (size_t i = 0; i < id.length; i++)
		number = number << 8 | id.data[i];
	return number;
}

const char *tcap_type_name(enum tcap_type type)
{
	const struct layout *layout = layout_of(type);

	return layout ? layout->name : "message";
}

const char *tcap_abort_cause_name(enum tcap_abort_cause cause)
{
	static const char *const names[] = {
		[TCAP_UNKNOWN_MESSAGE_TYPE] = "unrecognizedMessageType",
		[TCAP_UNKNOWN_TRANSACTION_ID] = "unrecognizedTransactionID",
		[TCAP_BADLY_FORMATTED] = "badlyFormattedTransactionPortion",
		[TCAP_INCORRECT_TRANSACTION_PORTION] = "incorrectTransactionPortion",
		[TCAP_RESOURCE_LIMITATION] = "resourceLimitation",
	};

	return (size_t)cause < ARRAY_SIZE(names) ? names[cause] : "unknownCause";
}
