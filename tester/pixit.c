/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/options.h"
#include "tester/complaint.h"

void pixit_read(UNUSED struct options *options, const char *path)
{
	die("%s: PIXIT files are not read yet", path);
}
