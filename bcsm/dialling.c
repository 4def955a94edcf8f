/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "bcsm/dialling.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* Stands for AddressEndInd among the digits that are typed ahead. */
#define END_MARK "."
#define AHEAD_SIZE (MAX_DIGITS + sizeof(END_MARK))

static size_t digit_count(const struct attempt *attempt)
{
	return strlen(attempt_called(attempt).digits);
}

static bool append(struct attempt *attempt, const char *digits, size_t count)
{
	struct number number = attempt_called(attempt);
	size_t length = strlen(number.digits);

	if (length + count > MAX_DIGITS)
		return false;
	memcpy(number.digits + length, digits, count);
	number.digits[length + count] = '\0';
	return call_info_set_number(&attempt->info, CALL_CALLED, &number);
}

static bool extend_number(struct leg *called, const char *digits, size_t count)
{
	if (append(&called->attempt, digits, count) && append(&called->partner->attempt, digits, count))
		return true;
	LOG_LEG(called, NOTICE, "ignoring digits: a number has at most %d", MAX_DIGITS);
	return false;
}

/* A caller dials on while the SCF thinks. Only a CollectInformation makes that part of the number. */
static void keep_ahead(struct leg *called, const char *digits)
{
	struct dialling *dialling = &called->attempt.dialling;

	if (digits && !dialling->ahead)
		dialling->ahead = runtime_alloc(leg_runtime(called), AHEAD_SIZE);
	if (dialling->ahead)
		text_append(dialling->ahead, AHEAD_SIZE, "%s", digits ? digits : END_MARK);
}

static bool has_enough(const struct attempt *attempt)
{
	return attempt->dialling.wanted && digit_count(attempt) >= attempt->dialling.wanted;
}

bool dialling_receive(struct leg *called, const char *digits)
{
	struct attempt *attempt = &called->attempt;

	if (attempt->state != ATTEMPT_PLANNED) {
		if (digits)
			LOG_LEG(called, NOTICE, "ignoring digits: the call has been routed");
		return false;
	}
	if (attempt->dialling.state != DIALLING_OPEN || has_enough(attempt)) {
		keep_ahead(called, digits);
		return false;
	}
	if (!digits)
		attempt->dialling.state = DIALLING_ENDED;
	return !digits || extend_number(called, digits, strlen(digits));
}

void dialling_begin(struct leg *called)
{
	struct dialling *dialling = &called->attempt.dialling;
	size_t count = dialling->ahead ? strcspn(dialling->ahead, END_MARK) : 0;

	if (dialling->state == DIALLING_COMPLETE && dialling->wanted)
		dialling->state = DIALLING_OPEN;
	if (!dialling->ahead || dialling->state != DIALLING_OPEN || has_enough(&called->attempt) || !called->partner)
		return;
	extend_number(called, dialling->ahead, count);
	if (dialling->ahead[count])
		dialling->state = DIALLING_ENDED;
	free(dialling->ahead);
	dialling->ahead = NULL;
}

bool dialling_concludes(struct leg *called)
{
	struct dialling *dialling = &called->attempt.dialling;

	if (dialling->state == DIALLING_OPEN && !has_enough(&called->attempt))
		return false;
	dialling->state = DIALLING_COMPLETE;
	dialling->wanted = 0;
	return true;
}

/* numberOfDigits counts the whole number. Only 1, which any number would meet, asks for the next digit (IN636004). */
void dialling_reopen(struct attempt *attempt, struct attempt *previous)
{
	attempt->dialling = previous->dialling;
	previous->dialling.ahead = NULL;
	if (attempt->dialling.wanted == 1)
		attempt->dialling.wanted += digit_count(attempt);
	if (attempt->dialling.state == DIALLING_COMPLETE)
		attempt->dialling.state = DIALLING_OPEN;
}
