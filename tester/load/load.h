/* SPDX-License-Identifier: GPL-2.0-or-later */
/* ssf-tester load: many calls through an SSF, counted, checked and timed; see ssf-tester(1). */
#pragma once

int command_load(int argc, char **argv);
