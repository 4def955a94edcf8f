/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * SigCon primitives, and their form as a line of text. A primitive is a name with key=value pairs; ssf-sigcon(7)
 * lists them. Names and keys ignore case.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Why a call to the library failed, as a sentence for the user. Wherever one is taken, NULL will do. */
struct ssf_error {
	char text[256];
};

#define SSF_MAX_PARAMS 64

struct ssf_param {
	const char *key;
	const char *value;
};

struct ssf_primitive {
	const char *name;
	const struct ssf_param *params;
	size_t count;
};

/* The value of a key, or NULL. */
const char *ssf_primitive_get(const struct ssf_primitive *primitive, const char *key);

/*
 * Splits a line in place; the primitive then points into `line` and `params`. A blank line or a comment gives a
 * primitive whose name is NULL. Only the syntax is checked here: a name need not be one that the engine knows.
 */
bool ssf_primitive_parse(char *line, struct ssf_primitive *primitive, struct ssf_param params[SSF_MAX_PARAMS],
			 struct ssf_error *error);

/*
 * Writes a primitive as one line without its end, quoting as needed; control characters become "?", so no value can
 * start a second line or key. Returns the length needed, as snprintf() does.
 */
size_t ssf_primitive_format(const struct ssf_primitive *primitive, char *line, size_t size);

#ifdef __cplusplus
}
#endif
