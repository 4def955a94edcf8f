/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What becomes of a TP whose parties are exchanges. ISUP has no keys, no flash, and no words for what is played. */
#pragma once

#include "tester/run.h"

/* In a dry run: false, with the TP not selected, if ISUP cannot carry the message or stand in for it. */
bool isup_can_carry(struct run *run, const struct message *message, const struct value *keys, bool is_send);
/*
 * The keys to expect of the primitive, or NULL if nothing of it will come. A party "has its path" if it is a called
 * one, or has been answered.
 */
const struct value *isup_expected_keys(struct run *run, const struct message *message, const struct value *keys,
				       bool has_path);
/* The report says that this has been passed over. */
void note_unchecked(struct run *run, const char *what);
