/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An engine on the bench: tests give it hex and lines, and read what it says as text. */
#pragma once

#include <ssf/ssf.h>

#include "base/util.h"

#define RIG_TEXT_SIZE 16384

struct rig {
	struct ssf *ssf;
	struct ssf_endpoint *endpoint;
	struct ssf_peer scf;	 /* where messages come from */
	struct ssf_peer last_to; /* where the last one went */
	bool unreachable;
	void (*on_output)(struct rig *rig);
	char said[RIG_TEXT_SIZE]; /* a line for each output: a primitive, or a message in hex */
	char log[RIG_TEXT_SIZE];
};

/* One global rig, with one endpoint, and a trigger for every call at analysedInformation with service key 1. */
extern struct rig rig;

void rig_start(void);
/* Checks that nothing more was said and that nothing is left. */
bool rig_stop(void);

/* Hex may have spaces, and round brackets put the shortest length before what they hold: "30(02(01))". */
struct octets rig_octets(const char *hex);
PRINTF_LIKE(1, 2) void rig_tcap(const char *format, ...);
PRINTF_LIKE(1, 2) bool rig_line(const char *format, ...);
void rig_advance(uint64_t ms);
uint64_t rig_counter(const char *name);

/* These take the oldest output, and print the difference if it is not the one given. */
PRINTF_LIKE(1, 2) bool rig_sent_tcap(const char *format, ...);
bool rig_sent_line(const char *line);
void rig_forget_output(void);
