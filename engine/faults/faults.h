/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Seeded faults: a layer at the engine's edge that spoils what passes, so that a test suite can show what it catches.
 * Faults of the call model reach further in, through base/seam.h. An engine without faults has no such layer.
 *
 * A fault that is only watched changes nothing, and tells when it would have. So one run of a suite shows which
 * faults the suite reaches at all.
 */
#pragma once

#include "base/runtime.h"

struct faults;

/* These do the work of the public functions that ssf.h describes. The last two make the layer if there is none. */
void faults_each(void (*visit)(void *user, const char *spec, const char *help), void *user);
bool faults_seed(struct faults **faults, struct runtime *runtime, const char *spec, ssf_fault_callback provoked,
		 struct ssf_error *error);
bool faults_watch(struct faults **faults, struct runtime *runtime, ssf_fault_callback reached, struct ssf_error *error);

void faults_free(struct faults *faults);
/* The faults stay. Those that are watched will tell again. */
void faults_reset(struct faults *faults);

/* The message that the engine gets in place of this one, good until the next. False if it gets none. */
bool faults_receive_tcap(struct faults *faults, struct octets *message);
bool faults_ignore_primitive(struct faults *faults, const struct ssf_primitive *primitive);
/* Spoils what the step has added to the outbox, and looks at the timers that it has started. */
void faults_after_step(struct faults *faults);
void faults_after_time(struct faults *faults);
void faults_after_setting(struct faults *faults);
