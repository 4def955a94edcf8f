/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/ber.h"

#include <string.h>

#define INDEFINITE SIZE_MAX
#define HIGH_TAG 0x1f
#define MAX_TAG_NUMBER 0xffffff

static void skip(struct octets *input, size_t count)
{
	input->data += count;
	input->length -= count;
}

static bool take_octet(struct octets *input, uint8_t *octet)
{
	if (!input->length)
		return false;
	*octet = input->data[0];
	skip(input, 1);
	return true;
}

static bool take_tag(struct octets *input, uint32_t *tag)
{
	uint8_t first, octet;
	uint32_t number;

	if (!take_octet(input, &first))
		return false;
	number = first & HIGH_TAG;
	if (number == HIGH_TAG) {
		number = 0;
		do {
			if (!take_octet(input, &octet) || number > MAX_TAG_NUMBER >> 7)
				return false;
			number = number << 7 | (octet & 0x7f);
		} while (octet & 0x80);
	}
	*tag = BER_TAG(first & 0xe0, number);
	return (*tag & ~BER_CONSTRUCTED) != 0; /* that one only ends contents */
}

static bool take_header(struct octets *input, uint32_t *tag, size_t *length)
{
	uint8_t first, octet;

	if (!take_tag(input, tag) || !take_octet(input, &first) || first == 0xff)
		return false;
	if (first == 0x80) {
		*length = INDEFINITE;
		return *tag & BER_CONSTRUCTED;
	}
	*length = first < 0x80 ? first : 0;
	for (int count = first - 0x80; count > 0; count--) {
		if (!take_octet(input, &octet) || *length >> 23)
			return false;
		*length = *length << 8 | octet;
	}
	return true;
}

/* How long the contents of an element of indefinite length are; INDEFINITE if they do not end properly. */
static size_t find_end(struct octets contents)
{
	struct octets rest = contents;

	for (unsigned int depth = 1; depth <= BER_MAX_DEPTH;) {
		uint32_t tag;
		size_t length;

		if (rest.length >= 2 && !rest.data[0] && !rest.data[1]) {
			if (--depth == 0)
				return contents.length - rest.length;
			skip(&rest, 2);
		} else if (!take_header(&rest, &tag, &length) || (length != INDEFINITE && length > rest.length)) {
			break;
		} else if (length == INDEFINITE) {
			depth++;
		} else {
			skip(&rest, length);
		}
	}
	return INDEFINITE;
}

static bool read_element(struct octets *input, struct ber_element *element, bool partial)
{
	struct octets rest = *input;
	size_t length, trailer = 0;
	uint32_t tag;

	if (!take_header(&rest, &tag, &length))
		return false;
	if (length == INDEFINITE) {
		length = find_end(rest);
		trailer = 2;
	}
	if (length > rest.length) {
		if (!partial)
			return false;
		length = rest.length;
		trailer = 0;
	}
	element->tag = tag;
	element->contents = (struct octets){ rest.data, length };
	element->whole = (struct octets){ input->data, input->length - rest.length + length + trailer };
	skip(input, element->whole.length);
	return true;
}

/* Nearly every element has one octet of tag and one of length, and is whole. */
static inline bool is_short(struct octets input)
{
	return input.length >= 2 && (input.data[0] & HIGH_TAG) != HIGH_TAG && input.data[0] & ~BER_CONSTRUCTED &&
	       input.data[1] < 0x80 && input.data[1] <= input.length - 2;
}

static inline uint32_t short_tag(struct octets input)
{
	return BER_TAG(input.data[0] & 0xe0, input.data[0] & HIGH_TAG);
}

static inline bool read_short(struct octets *input, struct ber_element *element)
{
	struct octets whole = { input->data, input->data[1] + 2 };

	element->tag = short_tag(whole);
	element->contents = (struct octets){ whole.data + 2, whole.length - 2 };
	element->whole = whole;
	*input = (struct octets){ whole.data + whole.length, input->length - whole.length };
	return true;
}

bool ber_read(struct octets *input, struct ber_element *element)
{
	return is_short(*input) ? read_short(input, element) : read_element(input, element, false);
}

bool ber_read_partial(struct octets *input, struct ber_element *element)
{
	return read_element(input, element, true);
}

bool ber_read_tagged(struct octets *input, uint32_t tag, struct ber_element *element)
{
	struct octets rest = *input;
	struct ber_element next;

	if (is_short(rest))
		return short_tag(rest) == tag && read_short(input, element);
	if (!rest.length || !read_element(&rest, &next, false) || next.tag != tag)
		return false;
	*input = rest;
	*element = next;
	return true;
}

bool ber_integer(struct octets contents, int64_t *value)
{
	uint64_t bits;

	if (contents.length < 1 || contents.length > 8)
		return false;
	bits = contents.data[0] & 0x80 ? UINT64_MAX : 0;
	for (size_t i = 0; i < contents.length; i++)
		bits = bits << 8 | contents.data[i];
	*value = (int64_t)bits;
	return true;
}

static bool has_room(struct ber_writer *writer, size_t count)
{
	if (count > writer->size - writer->length)
		writer->overflow = true;
	return !writer->overflow;
}

static void put_octet(struct ber_writer *writer, uint8_t octet)
{
	if (has_room(writer, 1))
		writer->data[writer->length++] = octet;
}

inline void ber_put_raw(struct ber_writer *writer, struct octets octets)
{
	if (!octets.length || !has_room(writer, octets.length))
		return;
	memcpy(writer->data + writer->length, octets.data, octets.length);
	writer->length += octets.length;
}

inline size_t ber_open(struct ber_writer *writer, uint32_t tag)
{
	uint32_t number = tag >> 8;

	if (number < HIGH_TAG) {
		if (has_room(writer, 2)) {
			uint8_t *header = writer->data + writer->length;

			writer->length += 2;
			header[0] = (tag & 0xe0) | number;
			header[1] = 0;
		}
		return writer->length;
	}
	put_octet(writer, (tag & 0xe0) | HIGH_TAG);
	for (int shift = 21; shift >= 0; shift -= 7) {
		if (number >> shift)
			put_octet(writer, (number >> shift & 0x7f) | (shift ? 0x80 : 0));
	}
	put_octet(writer, 0);
	return writer->length;
}

inline void ber_close(struct ber_writer *writer, size_t opened)
{
	size_t length = writer->length - opened, extra = 0;

	while (length >= 0x80 && length >> (8 * extra))
		extra++;
	if (!has_room(writer, extra))
		return;
	writer->data[opened - 1] = extra ? 0x80 | extra : length;
	if (!extra)
		return;
	memmove(writer->data + opened + extra, writer->data + opened, length);
	writer->length += extra;
	for (size_t i = 0; i < extra; i++)
		writer->data[opened + i] = length >> (8 * (extra - 1 - i));
}

void ber_put(struct ber_writer *writer, uint32_t tag, struct octets contents)
{
	size_t opened = ber_open(writer, tag);

	ber_put_raw(writer, contents);
	ber_close(writer, opened);
}

void ber_put_integer(struct ber_writer *writer, uint32_t tag, int64_t value)
{
	size_t opened = ber_open(writer, tag);
	int shift = 0;

	while (shift < 56 && value >> (shift + 7) != 0 && value >> (shift + 7) != -1)
		shift += 8;
	for (; shift >= 0; shift -= 8)
		put_octet(writer, (uint64_t)value >> shift);
	ber_close(writer, opened);
}
