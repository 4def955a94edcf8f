/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the HTML pages share. Each needs no other file: its style and script are in it. */
#pragma once

#include <stdio.h>

#include "tester/report/trace.h"

/* Up to the body. The title is not escaped. */
void html_start(FILE *out, const char *title);
/* With `other`, the arrows that it does not have are marked. */
void html_chart(FILE *out, const struct outcome *outcome, const struct outcome *other);
