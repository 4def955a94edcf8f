/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * An SCF that does not support the context of our Begin aborts, and names one that it does (Q.774, 3.2.1.2). If we know
 * that one, we begin again in it, once, with the same operation and to the same address. The users of the dialogue do
 * not notice, though its transaction id and maybe its edition have changed.
 */
#pragma once

#include "protocol/inap/operations.h"

struct dialogue;
struct inap;

/* Keeps the operation that opens the dialogue. Its argument has the fields of every edition. */
void retry_keep(struct dialogue *dialogue, enum opcode operation, struct octets argument);
/* The Begin has been answered, or is of no more interest. */
void retry_forget(struct dialogue *dialogue);
/* The dialogue ends by arrangement with its Begin, as for a notification, and may be refused when it is gone. */
void retry_outlive(struct dialogue *dialogue);
void retry_forget_ended(struct inap *inap);

/* The SCF has refused our transaction with this id. False if there is no second try. */
bool retry_in_context(struct inap *inap, uint32_t id, struct octets offered);
