/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The variable parts of an announcement, as English for a synthesiser. */
#pragma once

#include "base/util.h"

/* Appends the words for a list as the key `variables` of ssf-sigcon(7) has it. False if a part is not understood. */
bool words_of_variables(const char *variables, char *text, size_t size);
