/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * A TP that is run as it is written. Whatever the SSF sends is put into it as an expectation, so that it always passes.
 * To take a statement back, the SSF is reset and the others are run again, which the virtual clock makes quick.
 */
#pragma once

#include "tester/run.h"

struct session {
	const struct suite *suite;
	struct iut *iut;
	struct run run;
	struct words lines; /* the TP so far: statements, some with a block */
	size_t *entries;    /* how many of those there were before each that the user gave */
	size_t entry_count;
	unsigned int captures;
	bool is_quiet; /* what comes back is not printed */
};

void session_start(struct session *session);
/* These return NULL, or what is wrong; then the session is as it was before. */
const char *session_do(struct session *session, const char *statement);
const char *session_undo(struct session *session);
const char *session_save(struct session *session, const char *path, const char *name);

/* For noting.c: runs a statement, and adds it to the TP if it passes. Returns NULL, or why not. */
const char *session_try(struct session *session, const char *statement);

/* noting.c: adds an expectation for each event that waits. Returns NULL, or what cannot be expected. */
const char *note_events(struct session *session);

/* completion.c: the words that may stand after `before`, the line so far. */
struct words completions(const struct session *session, const char *before);
