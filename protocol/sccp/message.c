/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sccp/message.h"

#include <string.h>

#define RETURN_ON_ERROR 0x80

#define END_OF_OPTIONS 0x00
#define OPTION_SEGMENTATION 0x10
#define SEGMENTATION_OCTETS 4
#define FIRST_SEGMENT 0x80
#define CLASS_1_WHOLE 0x40

/* The pointers, in their order. Only the extended messages have the last. */
enum part {
	CALLED,
	CALLING,
	DATA,
	OPTIONS
};

static size_t pointer_offset(const struct sccp_message *message, enum part part)
{
	return (sccp_is_extended(message) ? 3 : 2) + part;
}

/* A length octet at `at`, and that many octets after it. */
static bool read_counted(struct octets input, size_t at, struct octets *value)
{
	if (at >= input.length || input.data[at] > input.length - at - 1)
		return false;
	*value = (struct octets){ input.data + at + 1, input.data[at] };
	return true;
}

static const char *decode_options(struct octets input, size_t at, struct sccp_segmentation *segmentation)
{
	struct octets value;

	for (; at < input.length; at += 2 + value.length) {
		if (input.data[at] == END_OF_OPTIONS)
			return NULL;
		if (!read_counted(input, at + 1, &value))
			return "an optional parameter is cut short";
		if (input.data[at] != OPTION_SEGMENTATION)
			continue;
		if (value.length != SEGMENTATION_OCTETS)
			return "the segmentation parameter is not of four octets";
		*segmentation = (struct sccp_segmentation){
			.present = true,
			.first = value.data[0] & FIRST_SEGMENT,
			.in_sequence = value.data[0] & CLASS_1_WHOLE,
			.remaining = value.data[0] & 0x0f,
			.reference = value.data[1] | value.data[2] << 8 | value.data[3] << 16,
		};
	}
	return "the optional part has no end";
}

const char *sccp_message_decode(struct octets input, struct sccp_message *message)
{
	struct octets parts[OPTIONS];
	size_t fixed_length;

	if (!input.length)
		return "it is empty";
	*message = (struct sccp_message){ .type = input.data[0] };
	if (message->type != SCCP_UDT && message->type != SCCP_XUDT && !sccp_is_returned(message))
		return "its type is not UDT, UDTS, XUDT or XUDTS";
	fixed_length = pointer_offset(message, OPTIONS) + sccp_is_extended(message);
	if (input.length < fixed_length)
		return "it is cut short";

	if (sccp_is_returned(message)) {
		message->return_cause = input.data[1];
	} else {
		if ((input.data[1] & 0x0f) > 1)
			return "its protocol class is not connectionless";
		message->in_sequence = input.data[1] & 1;
		message->return_on_error = input.data[1] & RETURN_ON_ERROR;
	}
	for (enum part part = CALLED; part < OPTIONS; part++) {
		size_t at = pointer_offset(message, part);

		at += input.data[at];
		if (at < fixed_length || !read_counted(input, at, &parts[part]))
			return "a pointer or length leads outside it";
	}
	if (!sccp_party_decode(parts[CALLED], &message->called))
		return "the called party address is badly formed, or over 59 octets";
	if (!sccp_party_decode(parts[CALLING], &message->calling))
		return "the calling party address is badly formed, or over 59 octets";
	message->data = parts[DATA];
	if (!sccp_is_extended(message) || !input.data[fixed_length - 1])
		return NULL;
	return decode_options(input, fixed_length - 1 + input.data[fixed_length - 1], &message->segmentation);
}

/* The pointer to the options must reach past itself, three lengths and what they count. That also fits an MTP MSU. */
size_t sccp_segment_capacity(const struct sccp_message *message)
{
	return UINT8_MAX - 4 - message->called.length - message->calling.length;
}

size_t sccp_capacity(const struct sccp_message *message)
{
	size_t fixed_length = pointer_offset(message, OPTIONS) + sccp_is_extended(message);
	size_t room = SCCP_MAX_IN_SIGNAL_UNIT - fixed_length - 3 - message->called.length - message->calling.length;

	if (sccp_is_extended(message) && message->segmentation.present)
		return sccp_segment_capacity(message);
	return room < SCCP_MAX_DATA ? room : SCCP_MAX_DATA;
}

static size_t put_segmentation(const struct sccp_segmentation *segmentation, uint8_t *output)
{
	const uint8_t octets[] = {
		OPTION_SEGMENTATION,
		SEGMENTATION_OCTETS,
		(segmentation->first ? FIRST_SEGMENT : 0) | (segmentation->in_sequence ? CLASS_1_WHOLE : 0) |
			segmentation->remaining,
		segmentation->reference,
		segmentation->reference >> 8,
		segmentation->reference >> 16,
		END_OF_OPTIONS,
	};

	memcpy(output, octets, sizeof(octets));
	return sizeof(octets);
}

size_t sccp_message_encode(const struct sccp_message *message, uint8_t output[SCCP_MAX_MESSAGE])
{
	const struct octets parts[OPTIONS] = {
		[CALLED] = { message->called.octets, message->called.length },
		[CALLING] = { message->calling.octets, message->calling.length },
		[DATA] = message->data,
	};
	bool segmented = sccp_is_extended(message) && message->segmentation.present;
	size_t options = pointer_offset(message, OPTIONS), length = options;

	if (message->data.length > (segmented ? sccp_segment_capacity(message) : SCCP_MAX_DATA))
		return 0;
	output[0] = message->type;
	if (sccp_is_returned(message))
		output[1] = message->return_cause;
	else
		output[1] = message->in_sequence | (message->return_on_error ? RETURN_ON_ERROR : 0);
	if (sccp_is_extended(message)) {
		output[2] = SCCP_MAX_HOPS;
		output[length++] = 0;
	}
	for (enum part part = CALLED; part < OPTIONS; part++) {
		size_t pointer = pointer_offset(message, part);

		output[pointer] = length - pointer;
		output[length++] = parts[part].length;
		if (parts[part].length)
			memcpy(output + length, parts[part].data, parts[part].length);
		length += parts[part].length;
	}
	if (segmented) {
		output[options] = length - options;
		length += put_segmentation(&message->segmentation, output + length);
	}
	return length;
}

const char *sccp_return_cause_name(uint8_t cause)
{
	static const char *const names[] = {
		"no translation for an address of such nature",
		"no translation for this specific address",
		"subsystem congestion",
		"subsystem failure",
		"unequipped user",
		"MTP failure",
		"network congestion",
		"unqualified",
		"error in message transport",
		"error in local processing",
		"destination cannot perform reassembly",
		"SCCP failure",
		"hop counter violation",
		"segmentation not supported",
		"segmentation failure",
	};

	return cause < ARRAY_SIZE(names) ? names[cause] : "unknown cause";
}
