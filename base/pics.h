/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The settings in the terms of the standards: the test parameters and selection expressions in clause 4.6 of
 * EN 301 933-1 and -3, and then the remaining settings, as lines of a PICS/PIXIT file; see ssf-tester(1).
 */
#pragma once

#include "base/settings.h"
#include "base/text.h"

void pics_show(const struct settings *settings, const struct printer *printer);

/*
 * The setting that is this test parameter, or NULL. Other parameters follow from settings, but do not fix them.
 * `*value` is turned from the standard's words into the setting's.
 */
const char *pics_setting(const char *parameter, const char **value);
