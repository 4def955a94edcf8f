/* SPDX-License-Identifier: GPL-2.0-or-later */
#include "tester/complaint.h"

#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include "tester/arena.h"

static jmp_buf *catcher;
static const char *complaint;

const char *catch_complaint(void (*work)(void *context), void *context)
{
	jmp_buf here, *outer = catcher;

	catcher = &here;
	if (setjmp(here)) {
		catcher = outer;
		return complaint;
	}
	work(context);
	catcher = outer;
	return NULL;
}

void *swap_catcher(void *other)
{
	void *last = catcher;

	catcher = other;
	return last;
}

void complain(const char *template, ...)
{
	va_list args;

	va_start(args, template);
	complaint = format_list(template, args);
	va_end(args);
	if (!catcher)
		die("%s", complaint);
	longjmp(*catcher, 1);
}

void die(const char *template, ...)
{
	va_list args;

	fflush(stdout);
	fputs("ssf-tester: ", stderr);
	va_start(args, template);
	vfprintf(stderr, template, args);
	va_end(args);
	fputc('\n', stderr);
	exit(EXIT_TROUBLE);
}

void *must_have(void *memory)
{
	if (!memory)
		die("out of memory");
	return memory;
}
