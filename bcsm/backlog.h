/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a party has done and its leg has yet to deal with, in order, each with its own data. */
#pragma once

#include "base/runtime.h"
#include "bcsm/bcsm.h"

struct feature;

/* Zeroed, it is empty. */
struct backlog {
	struct feature *features; /* one for each EV_SERVICE_FEATURE among the events */
	struct feature *present;  /* of the last one that was taken */
	uint8_t events[15];
	uint8_t count;
};

/* `code` is that of a service feature, or NULL. False if there is no room; an answer and a release always have it. */
bool backlog_add(struct backlog *backlog, struct runtime *runtime, enum bcsm_event event, const char *code);
/* EV_NONE if it is empty. */
enum bcsm_event backlog_take(struct backlog *backlog);
bool backlog_holds(const struct backlog *backlog, enum bcsm_event event);
/* The code of the last service feature that was taken; NULL if it had none. */
const char *backlog_feature_code(const struct backlog *backlog);
void backlog_clear(struct backlog *backlog);
