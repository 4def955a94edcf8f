/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tests/fuzz/mutate.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "tests/fuzz/script.h"
#include "protocol/inap/operations.h"
#include "protocol/tcap/component.h"
#include "protocol/tcap/message.h"
#include "tests/engine/random.h"

#define MAX_INPUT 16384
#define MAX_GROWTH 64

size_t LLVMFuzzerMutate(uint8_t *data, size_t length, size_t size);

/* What no TP sends. */
static const char *const accidents[] = {
	"Close",
	"Endpoint 0",
	"Endpoint 1",
	"Reachable 0",
	"Reachable 1",
	"Release 0",
	"Release 1",
	"Advance 1",
	"Advance 1000",
	"Advance 10000",
	"Advance 86400000",
	"ReleaseInd ref=1",
	"Date 0",
	"ReleaseInd ref=2147483648 cause=17",
	"SetupConf ref=2147483648",
	"SetupConf ref=2147483649",
	"Returned 6206480400000001",
	"Set max-dialogues=1",
	"Set max-legs=2",
	"Set edition=cs1",
	"Set single-point-of-control=no",
};

static void put_text(struct ber_writer *output, const char *text)
{
	ber_put_raw(output, (struct octets){ (const uint8_t *)text, strlen(text) });
}

static void put_line(struct ber_writer *output, struct octets line)
{
	ber_put_raw(output, line);
	put_text(output, "\n");
}

static void mutate_octets(struct octets input, struct ber_writer *output)
{
	size_t room = output->size - output->length;

	if (input.length >= room) {
		output->overflow = true;
		return;
	}
	memcpy(output->data + output->length, input.length ? input.data : output->data, input.length);
	output->length += LLVMFuzzerMutate(output->data + output->length, input.length,
					   room < input.length + MAX_GROWTH ? room : input.length + MAX_GROWTH);
}

/* Drops, doubles or changes one element at some depth, and mends the lengths round it. */
static void mutate_ber(struct random *random, struct octets input, struct ber_writer *output)
{
	struct octets rest = input;
	struct ber_element element;
	uint32_t count = 0, chosen;

	while (ber_read(&rest, &element))
		count++;
	if (!count || rest.length || random_chance(random, 5)) {
		mutate_octets(input, output);
		return;
	}
	/* Components and arguments come last, and have the most to them. */
	chosen = random_chance(random, 50) ? count - 1 : random_below(random, count);
	for (uint32_t i = 0; ber_read(&input, &element); i++) {
		uint32_t pick = random_below(random, 30);

		if (i != chosen) {
			ber_put_raw(output, element.whole);
		} else if (pick == 0) {
			ber_put_raw(output, element.whole);
			ber_put_raw(output, element.whole);
		} else if (pick > 1) {
			size_t opened = ber_open(output, element.tag);

			mutate_ber(random, element.contents, output);
			ber_close(output, opened);
		}
	}
}

static void put_random_value(struct random *random, struct ber_writer *output)
{
	const struct inap_type *type;
	uint32_t count = 1;

	while (inap_types[count])
		count++;
	type = inap_types[random_below(random, count)];
	put_text(output, type->name);
	put_text(output, "\n");
	random_value(random, type, output);
}

/* Puts a random operation of the SCF's before, after or in place of the message's components. */
static void add_operation(struct random *random, struct tcap_message message, struct ber_writer *output)
{
	uint8_t argument_octets[SCRIPT_MAX_MESSAGE], octets[SCRIPT_MAX_MESSAGE];
	struct ber_writer argument = BER_WRITER(argument_octets), components = BER_WRITER(octets);
	const struct inap_operation *operation;
	uint32_t place = random_below(random, 3);

	do
		operation = inap_operation((int32_t)random_below(random, OPCODE_LIMIT));
	while (!operation || !(operation->direction & INAP_DOWN));
	if (operation->argument.type)
		random_value(random, operation->argument.type, &argument);
	if (place == 0)
		ber_put_raw(&components, message.components);
	tcap_component_write(&components, &(struct tcap_component){ .type = TCAP_INVOKE,
								    .invoke_id = (int)random_below(random, 128),
								    .code = operation->code,
								    .parameter = ber_written(&argument) });
	if (place == 1)
		ber_put_raw(&components, message.components);
	message.components = ber_written(&components);
	tcap_message_write(output, &message);
}

static void mutate_tcap(struct random *random, struct octets input, struct ber_writer *output)
{
	struct tcap_message message;

	if (random_chance(random, 25) && tcap_message_read(input, &message) && message.dialogue.pdu != TCAP_BAD_PDU)
		add_operation(random, message, output);
	else
		mutate_ber(random, input, output);
}

static void mutate_line(struct random *random, struct octets line, struct ber_writer *output)
{
	uint8_t before[SCRIPT_MAX_MESSAGE], after[SCRIPT_MAX_MESSAGE];
	char *text = text_copy(line), hex[2 * SCRIPT_MAX_MESSAGE + 1];
	struct ber_writer message = BER_WRITER(after);
	int length = strncmp(text, SCRIPT_TCAP, strlen(SCRIPT_TCAP))
			     ? -1
			     : text_to_octets(text + strlen(SCRIPT_TCAP), before, sizeof(before));

	free(text);
	if (length < 0) {
		mutate_octets(line, output);
	} else {
		mutate_tcap(random, (struct octets){ before, length }, &message);
		put_text(output, SCRIPT_TCAP);
		put_text(output, text_from_octets(ber_written(&message), hex, sizeof(hex)));
	}
	put_text(output, "\n");
}

/* The offset of the start of a line, or of the end. */
static size_t any_line_start(struct random *random, struct octets text)
{
	size_t count = 0;
	struct octets rest;

	for (rest = text; rest.length; take_line(&rest))
		count++;
	rest = text;
	for (count = random_below(random, count + 1); count; count--)
		take_line(&rest);
	return text.length - rest.length;
}

static struct octets from(struct octets octets, size_t offset)
{
	return (struct octets){ octets.data + offset, octets.length - offset };
}

static void mutate_script(struct random *random, struct octets script, struct ber_writer *output)
{
	size_t at = any_line_start(random, script);
	struct octets rest = from(script, at), other = from(script, any_line_start(random, script));
	uint32_t pick = random_below(random, 100);

	ber_put_raw(output, (struct octets){ script.data, at });
	if (pick < 45) {
		mutate_line(random, take_line(&rest), output);
	} else if (pick < 65) {
		mutate_line(random, take_line(&other), output);
	} else if (pick < 78) {
		put_line(output, take_line(&other));
	} else if (pick < 88) {
		put_text(output, accidents[random_below(random, ARRAY_SIZE(accidents))]);
		put_text(output, "\n");
	} else {
		take_line(&rest);
	}
	ber_put_raw(output, rest);
}

size_t mutate(enum shape shape, uint8_t *data, size_t length, size_t size, unsigned int seed)
{
	static uint8_t octets[MAX_INPUT];
	struct ber_writer output = { .data = octets, .size = size < sizeof(octets) ? size : sizeof(octets) };
	struct random random = { .state = seed, .csa_id = 1 + seed % 2, .legs = BIT(1) | BIT(2), .segments = BIT(1) };
	struct octets input = { data, length };

	if (shape == SHAPE_SCRIPT) {
		mutate_script(&random, input, &output);
	} else if (shape == SHAPE_PLAIN || random_chance(&random, 30)) {
		return LLVMFuzzerMutate(data, length, size);
	} else if (shape == SHAPE_BER) {
		mutate_tcap(&random, input, &output);
	} else if (random_chance(&random, 3)) {
		put_random_value(&random, &output);
	} else {
		put_line(&output, take_line(&input));
		mutate_ber(&random, input, &output);
	}
	if (output.overflow)
		return length;
	memcpy(data, octets, output.length);
	return output.length;
}

size_t cross_over(struct octets first, struct octets second, uint8_t *output, size_t size, unsigned int seed)
{
	struct ber_writer writer = { .data = output, .size = size };
	struct random random = { .state = seed };
	size_t cut = any_line_start(&random, first);
	struct octets piece = from(second, any_line_start(&random, second));
	bool inserts = random_chance(&random, 70);

	if (inserts)
		piece.length = any_line_start(&random, piece);
	ber_put_raw(&writer, (struct octets){ first.data, cut });
	ber_put_raw(&writer, piece);
	if (inserts)
		ber_put_raw(&writer, from(first, cut));
	return writer.overflow ? 0 : writer.length;
}
