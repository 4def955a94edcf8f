/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What ssfd says about faults goes straight to standard error, so that no log setting can hide it. */
#include <stdio.h>

#include "ssfd/ssfd.h"

static void print_fault(void *user UNUSED, const char *spec, const char *help)
{
	printf("%-55s %s\n", spec, help);
}

void print_faults(void)
{
	ssf_each_fault(print_fault, NULL);
}

static void provoked(void *user UNUSED, const char *spec)
{
	fprintf(stderr, "ssfd: fault provoked: %s\n", spec);
}

static void reached(void *user UNUSED, const char *spec)
{
	fprintf(stderr, "ssfd: fault within reach: %s\n", spec);
}

bool seed_faults(struct ssfd *ssfd, struct ssf_error *error)
{
	struct ssf_error cause;

	for (char **spec = ssfd->options.faults; *spec; spec++) {
		if (!ssf_seed_fault(ssfd->ssf, *spec, provoked, &cause))
			return refuse(error, "--fault: %s; see ssfd --list-faults", cause.text);
	}
	for (char **spec = ssfd->options.faults; *spec; spec++)
		fprintf(stderr, "ssfd: WARNING: THIS SSF IS FAULTY ON PURPOSE: %s\n", *spec);
	return !ssfd->options.watch_faults || ssf_watch_faults(ssfd->ssf, reached, error);
}
