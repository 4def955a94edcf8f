/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The statement "serve": services that run beside a TP, on its link and its clock, while it plays the parties. */
#pragma once

#include "tester/run.h"

/* Sends the service's lines of test control, and gives it the dialogues that have its key. */
bool beside_serve(struct run *run, const char *name);
/* The others do nothing in a TP that serves none. */
bool beside_takes_tcap(struct run *run, struct octets message);
/* Runs the instances that can. False if none could. */
bool beside_run(struct run *run);
/* In the TP's time; INT64_MAX if no instance waits for one. */
int64_t beside_next_ms(const struct run *run);
/* Fails if an instance still runs. */
bool beside_is_over(struct run *run);
void beside_stop(struct run *run);
