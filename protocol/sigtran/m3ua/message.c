/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "protocol/sigtran/m3ua/message.h"

#include <string.h>

#include <osmocom/core/bit16gen.h>

#define PARAMETER_HEADER 4

static size_t padded(size_t length)
{
	return (length + 3) / 4 * 4;
}

/* The padding of the last parameter may be left out (3.1.4). */
static bool take(struct octets *rest, uint16_t *tag, struct octets *value)
{
	size_t length = rest->length >= PARAMETER_HEADER ? osmo_load16be(rest->data + 2) : 0, step;

	if (length < PARAMETER_HEADER || length > rest->length)
		return false;
	*tag = osmo_load16be(rest->data);
	*value = (struct octets){ rest->data + PARAMETER_HEADER, length - PARAMETER_HEADER };
	step = padded(length) < rest->length ? padded(length) : rest->length;
	*rest = (struct octets){ rest->data + step, rest->length - step };
	return true;
}

/* Every parameter but the strings is made of 32-bit fields, and three hold parameters (3.2). */
static bool parameters_sound(struct octets rest, bool nested)
{
	struct octets value;
	size_t groups = 0;
	uint16_t tag;

	while (rest.length) {
		bool sound;

		if (!take(&rest, &tag, &value))
			return false;
		switch (tag) {
		case M3UA_IEI_INFO_STRING:
		case M3UA_IEI_DIAG_INFO:
		case M3UA_IEI_HEARDBT_DATA:
			sound = true;
			break;
		case M3UA_IEI_SVC_IND:
			sound = value.length > 0;
			break;
		case M3UA_IEI_PROT_DATA:
			sound = value.length >= M3UA_ROUTING_LABEL;
			break;
		case M3UA_IEI_ROUT_KEY:
		case M3UA_IEI_REG_RESULT:
		case M3UA_IEI_DEREG_RESULT:
			sound = !nested && value.length && ++groups <= M3UA_MAX_KEYS && parameters_sound(value, true);
			break;
		case M3UA_IEI_ROUTE_CTX:
			sound = value.length && value.length % 4 == 0 && value.length / 4 <= M3UA_MAX_KEYS;
			break;
		default:
			sound = value.length && value.length % 4 == 0;
		}
		if (!sound)
			return false;
	}
	return true;
}

uint32_t m3ua_decode(struct octets input, struct m3ua_message *message)
{
	*message = (struct m3ua_message){ .kind = input.length >= 4 ? osmo_load16be(input.data + 2) : UINT16_MAX,
					  .whole = input };
	if (input.length && input.data[0] != M3UA_VERSION)
		return M3UA_ERR_INVALID_VERSION;
	if (input.length < M3UA_HEADER || input.length > M3UA_MAX_MESSAGE ||
	    padded(osmo_load32be(input.data + 4)) != padded(input.length))
		return M3UA_ERR_PARAM_FIELD_ERR;
	message->parameters = (struct octets){ input.data + M3UA_HEADER, input.length - M3UA_HEADER };
	return parameters_sound(message->parameters, false) ? 0 : M3UA_ERR_PARAM_FIELD_ERR;
}

bool m3ua_next(struct octets *parameters, uint16_t tag, struct octets *value)
{
	uint16_t found;

	while (take(parameters, &found, value)) {
		if (found == tag)
			return true;
	}
	return false;
}

struct octets m3ua_find(struct octets parameters, uint16_t tag)
{
	struct octets value;

	return m3ua_next(&parameters, tag, &value) ? value : (struct octets){ 0 };
}

uint32_t m3ua_number(struct octets parameters, uint16_t tag)
{
	struct octets value = m3ua_find(parameters, tag);

	return value.length >= 4 ? osmo_load32be(value.data) : 0;
}

void m3ua_begin(struct m3ua_writer *writer, enum m3ua_kind kind)
{
	osmo_store32be(M3UA_VERSION << 24 | kind, writer->octets);
	writer->length = M3UA_HEADER;
}

static void pad(struct m3ua_writer *writer)
{
	while (writer->length % 4)
		writer->octets[writer->length++] = 0;
}

size_t m3ua_open_parameter(struct m3ua_writer *writer, uint16_t tag)
{
	m3ua_append_number(writer, (uint32_t)tag << 16);
	return writer->length - PARAMETER_HEADER;
}

void m3ua_close_parameter(struct m3ua_writer *writer, size_t start)
{
	osmo_store16be(writer->length - start, writer->octets + start + 2);
	pad(writer);
}

void m3ua_append(struct m3ua_writer *writer, struct octets octets)
{
	if (octets.length)
		memcpy(writer->octets + writer->length, octets.data, octets.length);
	writer->length += octets.length;
}

void m3ua_append_number(struct m3ua_writer *writer, uint32_t number)
{
	osmo_store32be(number, writer->octets + writer->length);
	writer->length += 4;
}

void m3ua_put_number(struct m3ua_writer *writer, uint16_t tag, uint32_t number)
{
	size_t start = m3ua_open_parameter(writer, tag);

	m3ua_append_number(writer, number);
	m3ua_close_parameter(writer, start);
}

struct octets m3ua_end(struct m3ua_writer *writer)
{
	pad(writer);
	osmo_store32be(writer->length, writer->octets + 4);
	return (struct octets){ writer->octets, writer->length };
}
