/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Small services for files, and for text that comes from them or from the wire. */
#pragma once

#include <stdio.h>

#include "base/util.h"

/* The folder that this program is in. */
const char *program_folder(void);
bool same_file(const char *a, const char *b);

/* Reads a text of at most 4 MB into the arena, without any byte order mark. Returns NULL, or what is wrong. */
const char *read_text_file(const char *path, const char **text);

/* These two end the program if the file cannot be written. */
FILE *create_file(const char *path);
void close_file(FILE *file, const char *path);

/* The text with '?' for every control character but newline and tab, and for every octet that is not valid UTF-8. */
const char *printable(const char *text);
/* Prints each line of a text, made printable, after a prefix. */
void print_prefixed(FILE *file, const char *prefix, const char *text);
