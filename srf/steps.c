/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "srf/steps.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define MAX_WORDS 3
#define WORD_SIZE 24

static bool read_message(const char *word, struct step *step)
{
	int64_t id = MESSAGE_FROM_INFO;

	if (strcasecmp(word, "info") != 0 && !text_to_number(word, 0, INT32_MAX, &id))
		return false;
	step->message = id;
	return true;
}

static bool read_counts(char *word, struct step *step)
{
	const char *first = strsep(&word, "-");
	int64_t min, max;

	if (!text_to_number(first, 1, 127, &min) || !text_to_number(word ? word : first, min, 127, &max))
		return false;
	step->min = min;
	step->max = max;
	return true;
}

static bool read_step(char words[][WORD_SIZE], size_t count, struct step *step)
{
	int kind = text_to_choice(words[0], "play|collect|event|wait");

	*step = (struct step){ .kind = kind, .message = NO_MESSAGE };
	switch (kind) {
	case STEP_PLAY:
		return count == 2 && read_message(words[1], step);
	case STEP_COLLECT:
		return (count == 2 || (count == 3 && read_message(words[2], step))) && read_counts(words[1], step);
	default:
		return kind >= 0 && count == 1;
	}
}

bool steps_from_text(const char *text, struct steps *steps, struct ssf_error *error)
{
	steps->count = 0;
	for (size_t length; *text; text += length + (text[length] == ';')) {
		char line[128], words[MAX_WORDS + 1][WORD_SIZE];
		const char *rest = line;
		size_t count = 0;

		length = strcspn(text, ";");
		snprintf(line, sizeof(line), "%.*s", (int)length, text);
		while (count <= MAX_WORDS && text_next_item(&rest, words[count], WORD_SIZE))
			count++;
		if (!count && length < sizeof(line))
			continue;
		if (steps->count == MAX_STEPS)
			return fail(error, "a script has at most %d steps", MAX_STEPS);
		if (length >= sizeof(line) || !read_step(words, count, &steps->items[steps->count]))
			return fail(
				error,
				"step %zu, '%.40s', must be play MESSAGE, collect MIN[-MAX] [MESSAGE] with 1 to 127 "
				"digits, event, or wait",
				steps->count + 1, line + strspn(line, " \t"));
		steps->count++;
	}
	return steps->count || fail(error, "a script needs a step");
}
