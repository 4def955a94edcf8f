/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/isup.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"

#define ODD 0x80
#define END_OF_PULSING 0x0f

enum digit_scheme {
	SCHEME_BCD_EVEN,
	SCHEME_BCD_ODD,
	SCHEME_IA5,
};

int digit_code(char digit)
{
	if (digit >= '0' && digit <= '9')
		return digit - '0';
	if (digit == '*' || digit == '#')
		return digit == '*' ? 11 : 12;
	digit |= 0x20;
	return digit >= 'a' && digit <= 'e' ? digit - 'a' + 10 : -1;
}

bool digits_valid(const char *digits)
{
	size_t count = 0;

	while (digit_code(digits[count]) >= 0)
		count++;
	return !digits[count] && count <= MAX_DIGITS;
}

/* Two digits an octet, the first in the low half. Returns the count of digits. */
static size_t pack(const char *digits, uint8_t *octets)
{
	size_t count;

	for (count = 0; digits[count]; count++) {
		uint8_t code = digit_code(digits[count]) & 0x0f;

		octets[count / 2] = count % 2 ? octets[count / 2] | code << 4 : code;
	}
	return count;
}

static bool unpack(const uint8_t *octets, size_t length, bool odd, char *digits, size_t size)
{
	size_t count = length ? 2 * length - odd : 0, most = count < size ? count : size, i = 0;

	/* An octet at a time, since a call decodes its numbers often. */
	for (; i < most && (*octets & 0x0f) != END_OF_PULSING; octets++) {
		digits[i++] = digit_of(*octets);
		if (i == most || *octets >> 4 == END_OF_PULSING)
			break;
		digits[i++] = digit_of(*octets >> 4);
	}
	digits[i < size ? i : 0] = '\0';
	return i < size;
}

size_t number_encode(const struct number *number, uint8_t octets[MAX_NUMBER_OCTETS])
{
	size_t count = pack(number->digits, octets + 2);

	octets[0] = number->nature | (count % 2 ? ODD : 0);
	octets[1] = number->indicators;
	return 2 + (count + 1) / 2;
}

bool number_decode(struct octets octets, struct number *number)
{
	if (octets.length < 2)
		return false;
	number->nature = octets.data[0] & ~ODD;
	number->indicators = octets.data[1];
	return unpack(octets.data + 2, octets.length - 2, octets.data[0] & ODD, number->digits, sizeof(number->digits));
}

size_t generic_number_encode(uint8_t qualifier, const struct number *number, uint8_t octets[MAX_NUMBER_OCTETS])
{
	uint8_t plain[MAX_NUMBER_OCTETS];
	size_t length = number_encode(number, plain);

	octets[0] = qualifier;
	memcpy(octets + 1, plain, length);
	return 1 + length;
}

bool generic_number_decode(struct octets octets, struct number *number)
{
	return octets.length && number_decode((struct octets){ octets.data + 1, octets.length - 1 }, number);
}

size_t generic_digits_encode(const char *digits, uint8_t *octets)
{
	size_t count = pack(digits, octets + 1);

	octets[0] = (count % 2 ? SCHEME_BCD_ODD : SCHEME_BCD_EVEN) << 5;
	return 1 + (count + 1) / 2;
}

bool generic_digits_decode(struct octets octets, char *digits, size_t size)
{
	enum digit_scheme scheme;

	if (!octets.length)
		return false;
	scheme = octets.data[0] >> 5;
	if (scheme == SCHEME_BCD_EVEN || scheme == SCHEME_BCD_ODD)
		return unpack(octets.data + 1, octets.length - 1, scheme == SCHEME_BCD_ODD, digits, size);
	if (scheme != SCHEME_IA5 || octets.length > size)
		return false;
	for (size_t i = 1; i < octets.length; i++) {
		int code = digit_code((char)octets.data[i]);

		if (code < 0)
			return false;
		digits[i - 1] = digit_of(code);
	}
	digits[octets.length - 1] = '\0';
	return true;
}

/* The ITU-T coding standard, with the user as the location. */
void cause_encode(located_cause cause, uint8_t own_location, uint8_t octets[2])
{
	octets[0] = 0x80 | cause_location(cause, own_location);
	octets[1] = 0x80 | cause_value(cause);
}

located_cause cause_decode(struct octets octets)
{
	/* Without the extension bit, the first octet is followed by a recommendation. */
	size_t at = octets.length > 2 && !(octets.data[0] & 0x80) ? 2 : 1;
	uint8_t cause = at < octets.length ? octets.data[at] & CAUSE_MAX : 0;

	return cause ? cause_at(cause, octets.data[0] & LOCATION_MAX) : CAUSE_NORMAL_UNSPECIFIED;
}

bool prefixes_match(const char *prefixes, const char *digits)
{
	char prefix[MAX_DIGITS + 1];

	while (text_next_item(&prefixes, prefix, sizeof(prefix))) {
		size_t i = 0;

		while (prefix[i] && digits[i] && digit_code(prefix[i]) == digit_code(digits[i]))
			i++;
		if (!prefix[i] || !strcasecmp(prefix, "any"))
			return true;
	}
	return false;
}
