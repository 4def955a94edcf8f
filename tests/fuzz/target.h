/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The fuzz targets. Each gives one input to a part of the product, and aborts if something that must hold does not.
 * They are plain C, so the tests replay their findings without libFuzzer.
 */
#pragma once

#include "base/util.h"

/* How an input is laid out, for the mutator. */
enum shape {
	SHAPE_PLAIN,
	SHAPE_BER,
	SHAPE_NAMED_BER, /* a line, and then BER */
	SHAPE_SCRIPT,	 /* see script.h */
};

struct target {
	const char *name;
	void (*run)(struct octets input);
	enum shape shape;
};

/* Ends the program if there is none of this name. */
const struct target *target_by_name(const char *name);

void fuzz_m3ua(struct octets input);
void fuzz_isup(struct octets input);
void fuzz_sccp(struct octets input);
void fuzz_tcap(struct octets input);
void fuzz_inap(struct octets input);
void fuzz_sigcon(struct octets input);
void fuzz_tp(struct octets input);
void fuzz_csv(struct octets input);
void fuzz_sip(struct octets input);
void fuzz_rtp(struct octets input);
void fuzz_engine(struct octets input);

#define MUST(condition) ((condition) ? (void)0 : broken(__FILE__, __LINE__, #condition))

_Noreturn void broken(const char *file, int line, const char *what);
bool same_octets(struct octets a, struct octets b);
/* Copies, for the caller to free, that end where a sanitizer sees any read beyond them. */
void *exact_copy(struct octets octets);
char *text_copy(struct octets octets);
/* Takes what comes before the next newline, or the end, off the input. */
struct octets take_line(struct octets *input);
