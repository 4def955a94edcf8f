/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The commands of ssf-tester. Each takes the arguments after its name, and returns the exit status. */
#pragma once

#include "tester/options.h"
#include "tester/notation/suite.h"

int command_list(int argc, char **argv);
int command_show(int argc, char **argv);
int command_check(int argc, char **argv);
int command_errata(int argc, char **argv);
int command_run(int argc, char **argv);
int command_serve(int argc, char **argv);
int command_mutate(int argc, char **argv);
int command_shell(int argc, char **argv);
int command_decode(int argc, char **argv);
int command_encode(int argc, char **argv);

/* Reads the files that the options name, and the installed steps and values. Mistakes end the program. */
void read_suite(const struct options *options, struct suite *suite, bool with_our_tps);
/* Reads the options, and the TPs that they name. Only those that match the patterns stay in the suite's list. */
void prepare(struct options *options, struct suite *suite, int argc, char **argv);
/* Frees both, and returns the exit status. */
int finish(struct options *options, struct suite *suite, int status);
