/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An ssfd that the tester starts for itself, on free loopback ports, and the log that it writes. */
#pragma once

#include <sys/types.h>

#include "tester/options.h"

#define ADDRESS_SIZE 64

struct child {
	pid_t pid; /* 0 if none runs */
	int output;
	int log;
	char inap[ADDRESS_SIZE];
	char sigcon[ADDRESS_SIZE];
	char isup[ADDRESS_SIZE]; /* only of an ssf-isup, which has no `inap` */
};

/* Starts a program with these as its standard output and error; -1 leaves ours. It ends when we do. */
pid_t spawn(const char *const *argv, int output, int errors);
/* Waits for it. NULL if it exited with 0, or else how it ended. */
const char *reap(pid_t pid);
/* A file without a name, opened for appending; and the last of what has been written to one. */
int scratch_file(void);
const char *scratch_text(int fd);
/* Whether any of its lines holds the text. `visit`, unless it is NULL, gets the rest of each such line. */
bool scratch_find(int fd, const char *text, void (*visit)(void *user, const char *rest), void *user);

/* Returns once it is ready; or why it is not, with its log. */
const char *child_start(struct child *child, const char *const *argv);
const char *child_start_adapter(struct child *child, const char *const *argv);
/* NULL if it was running and ends cleanly; or else how it ended, with its log. */
const char *child_stop(struct child *child);
void child_clear_log(struct child *child);

/* The command line of an ssfd for the tester's own use. */
struct words child_command(const struct options *options);
/* Starts one that does not log each primitive, which under load would be most of its work. Failing ends the program. */
void child_start_quiet(struct child *child, const struct options *given);
