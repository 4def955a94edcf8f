/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A small bounds-checked reader and writer of BER elements (X.690). The reader takes every length form; the writer
 * makes the shortest definite one.
 */
#pragma once

#include "base/util.h"

/* Elements may nest this deep. INAP needs about a dozen levels. */
#define BER_MAX_DEPTH 32

/* A tag is its first identifier octet's class and form bits, with the tag number above them. */
#define BER_CONSTRUCTED 0x20u
#define BER_TAG(class_and_form, number) ((uint32_t)(number) << 8 | (class_and_form))
#define BER_UNIVERSAL(number) BER_TAG(0x00, number)
#define BER_APPLICATION(number) BER_TAG(0x40, number)
#define BER_CONTEXT(number) BER_TAG(0x80, number)
/* The tag whose single identifier octet is this, as tables of codings give it. */
#define BER_ID(octet) BER_TAG((octet)&0xe0, (octet)&0x1f)

#define BER_INTEGER BER_ID(0x02)
#define BER_OCTETS BER_ID(0x04)
#define BER_NULL BER_ID(0x05)
#define BER_OID BER_ID(0x06)
#define BER_SEQUENCE BER_ID(0x30)

struct ber_element {
	uint32_t tag;
	struct octets contents; /* without any end-of-contents octets */
	struct octets whole;
};

/* Takes the next element off the input. False, with the input unchanged, if it is empty or badly formed. */
bool ber_read(struct octets *input, struct ber_element *element);
/* The same, but only if the element has this tag. */
bool ber_read_tagged(struct octets *input, uint32_t tag, struct ber_element *element);
/* Like ber_read(), but an element that is cut short or unterminated gives the contents that are there. */
bool ber_read_partial(struct octets *input, struct ber_element *element);
/* The contents of an INTEGER of one to eight octets. */
bool ber_integer(struct octets contents, int64_t *value);

struct ber_writer {
	uint8_t *data;
	size_t size;
	size_t length;
	bool overflow; /* something did not fit, so the data is useless */
};

#define BER_WRITER(array) ((struct ber_writer){ .data = (array), .size = sizeof(array) })

void ber_put_raw(struct ber_writer *writer, struct octets octets);
void ber_put(struct ber_writer *writer, uint32_t tag, struct octets contents);
void ber_put_integer(struct ber_writer *writer, uint32_t tag, int64_t value);
/* Begins an element whose contents follow; ber_close() ends it, given what this returned. */
size_t ber_open(struct ber_writer *writer, uint32_t tag);
void ber_close(struct ber_writer *writer, size_t opened);

static inline struct octets ber_written(const struct ber_writer *writer)
{
	return (struct octets){ writer->data, writer->length };
}
