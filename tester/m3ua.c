/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "base/text.h"
#include "tester/transport.h"

struct transport *m3ua_open(UNUSED const struct options *options, UNUSED const char *address, struct ssf_error *error)
{
	fail(error, "M3UA is not supported yet");
	return NULL;
}
