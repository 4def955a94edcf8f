/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Numbers, digits and causes as INAP borrows them from ISUP (Q.763, Q.850). */
#pragma once

#include "base/util.h"

#define MAX_DIGITS 64
#define MAX_NUMBER_OCTETS (3 + MAX_DIGITS / 2)

enum cause {
	CAUSE_NO_ROUTE = 3,
	CAUSE_NORMAL_CLEARING = 16,
	CAUSE_USER_BUSY = 17,
	CAUSE_NO_ANSWER = 19,
	CAUSE_CALL_REJECTED = 21,
	CAUSE_ROUTING_ERROR = 25,
	CAUSE_INVALID_NUMBER = 28,
	CAUSE_NORMAL_UNSPECIFIED = 31,
	CAUSE_TEMPORARY_FAILURE = 41,
	CAUSE_CONGESTION = 42,
	CAUSE_RESOURCE_UNAVAILABLE = 47,
	CAUSE_TIMER_EXPIRY = 102,
	CAUSE_MAX = 127,
};

enum nature_of_address {
	NAI_NATIONAL = 3,
	NAI_INTERNATIONAL = 4,
};

/* The second octet of a number, which each kind of number fills with its own indicators. */
#define INDICATORS_PLAN 0x70
#define INDICATORS_ISDN_PLAN 0x10
#define INDICATORS_NETWORK_PROVIDED 0x03

/* Digits are 0 to 9, A, * (code 11), # (code 12), D and E. The end-of-pulsing signal is not a digit. */
struct number {
	uint8_t nature;
	uint8_t indicators;
	char digits[MAX_DIGITS + 1];
};

/* True for at most MAX_DIGITS digits, or none. Letters may be in either case, and B and C stand for * and #. */
bool digits_valid(const char *digits);
/* The code of a digit, or -1; and the digit of a code. */
int digit_code(char digit);

static inline char digit_of(uint8_t code)
{
	return "0123456789A*#DEF"[code & 0x0f];
}

/* The layout of the called, calling, location, original called and redirecting numbers. */
size_t number_encode(const struct number *number, uint8_t octets[MAX_NUMBER_OCTETS]);
bool number_decode(struct octets octets, struct number *number);
/* A generic number is a qualifier followed by that layout. */
size_t generic_number_encode(uint8_t qualifier, const struct number *number, uint8_t octets[MAX_NUMBER_OCTETS]);
bool generic_number_decode(struct octets octets, struct number *number);
/* Generic digits are written as BCD, in 1 + (count + 1) / 2 octets, and read as BCD or IA5. */
size_t generic_digits_encode(const char *digits, uint8_t *octets);
bool generic_digits_decode(struct octets octets, char *digits, size_t size);

/* A cause value, and for one that came from a party or the SCF, Q.850's location. A bare value is a cause of our own.
 */
typedef uint16_t located_cause;

#define LOCATION_USER 0
#define LOCATION_MAX 15

static inline located_cause cause_at(uint8_t value, uint8_t location)
{
	return (location + 1) << 8 | value;
}

static inline uint8_t cause_value(located_cause cause)
{
	return cause & CAUSE_MAX;
}

static inline uint8_t cause_location(located_cause cause, uint8_t own_location)
{
	return cause >> 8 ? (cause >> 8) - 1 : own_location;
}

void cause_encode(located_cause cause, uint8_t own_location, uint8_t octets[2]);
/* A value that is missing or 0 gives CAUSE_NORMAL_UNSPECIFIED. Diagnostics are dropped. */
located_cause cause_decode(struct octets octets);

/* Whether the digits start with one of a list of prefixes, in which "any" stands for every number. */
bool prefixes_match(const char *prefixes, const char *digits);
