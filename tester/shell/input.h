/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The shell's lines: from a terminal through libedit, if the build has that, and otherwise as they come. */
#pragma once

#include "tester/shell/session.h"

void input_start(const struct session *session);
/* NULL at the end. The prompt is shown only on a terminal. */
const char *input_line(const char *prompt);
