/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ISUP's parser, and an exchange with an engine behind it. Whatever has come, a reset must leave nothing. */
#include "tests/fuzz/isup.h"

#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/target.h"
#include "tests/isup/junction.h"

static void check_sent(struct octets octets)
{
	struct isup_message message;

	MUST(octets.length <= ISUP_MAX_MESSAGE && isup_read(octets, &message) && isup_type_name(message.type));
}

static void receive(struct junction *junction, struct octets input)
{
	struct octets copy = { exact_copy(input), input.length };
	struct isup_message message;

	for (size_t i = 0, count = isup_read(copy, &message) ? message.count : 0; i < count; i++) {
		struct octets value = message.parameters[i].value;

		MUST(value.data >= copy.data && value.data + value.length <= copy.data + copy.length);
	}
	exchange_receive(&junction->exchange, 1, copy);
	free((void *)copy.data);
}

static void request(struct junction *junction, struct octets input)
{
	struct ssf_param params[SSF_MAX_PARAMS];
	struct ssf_primitive primitive;
	char *line = text_copy(input);

	if (ssf_primitive_parse(line, &primitive, params, NULL) && primitive.name)
		exchange_request(&junction->exchange, &primitive);
	free(line);
}

static void bring_into_service(struct junction *junction, struct trunk *trunk)
{
	trunk_set_reachable(trunk, false);
	trunk_set_reachable(trunk, true);
	receive(junction, (struct octets){ (const uint8_t[]){ 1, 0, ISUP_GRA, 1, 2, 7, 0 }, 7 });
	junction_settle(junction);
	MUST(!exchange_busy_count(&junction->exchange) && !junction->exchange.calls.count);
}

void fuzz_isup(struct octets input)
{
	struct junction junction;
	struct trunk *trunk = junction_open(&junction,
					    input.length % 2 ? "a point-code=1 cics=1-8 prefixes=any hunt=up"
							     : "a point-code=1 cics=1-8 prefixes=any overlap=yes",
					    check_sent);

	bring_into_service(&junction, trunk);
	for (size_t at = 0, length; at + 2 < input.length; at += 2 + length) {
		const uint8_t *data = input.data + at + 2;
		size_t left = input.length - at - 2;

		length = input.data[at + 1] == UINT8_MAX || input.data[at + 1] > left ? left : input.data[at + 1];
		switch (input.data[at] % ISUP_INPUTS) {
		case INPUT_MESSAGE:
			receive(&junction, (struct octets){ data, length });
			break;
		case INPUT_PRIMITIVE:
			request(&junction, (struct octets){ data, length });
			break;
		case INPUT_TIME:
			junction_pass_time(&junction, (uint64_t)1000 * *data);
			break;
		case INPUT_LINK:
			trunk_set_reachable(trunk, *data);
			break;
		default:
			if (length > 2)
				trunk_maintain(trunk, *data % 3, data[1], data[2]);
		}
		junction_settle(&junction);
		MUST(!junction.bad_lines);
	}
	bring_into_service(&junction, trunk);
	junction_close(&junction);
}
