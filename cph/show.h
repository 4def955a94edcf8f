/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Calls, described for an operator. */
#pragma once

#include "base/text.h"
#include "cph/cph.h"

void cph_show_calls(const struct cph *cph, const struct printer *printer);
void cph_show_view(const struct cph *cph, const struct printer *printer);
