/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Scripts. A connection has at most one, from ScriptRun until ScriptClose. Its steps queue like operations. */
#pragma once

#include "srf/connection.h"

struct script;

/* NULL is fine. */
void script_free(struct script *script);
const char *script_name(const struct script *script);
/* A step has collected these generic digits. */
void script_collected(struct script *script, struct octets digits);
/* A step is over. True if that ends the script, and the SRF is to disconnect. */
bool script_go_on(struct script *script);

bool serve_script_run(struct op *op);
bool serve_script_information(struct op *op);
bool serve_script_close(struct op *op);
