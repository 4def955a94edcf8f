/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Linked into a program, this makes libssf's variables read-only while main() runs, so that global state is a crash. */
#define _GNU_SOURCE
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int protect_if_libssf(struct dl_phdr_info *library, __attribute__((unused)) size_t size, void *protection)
{
	if (!strstr(library->dlpi_name, "/libssf.so"))
		return 0;
	for (size_t i = 0; i < library->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &library->dlpi_phdr[i];
		size_t start = library->dlpi_addr + segment->p_vaddr, lead = start % getpagesize();

		if (segment->p_type == PT_LOAD && segment->p_flags & PF_W)
			return !mprotect((void *)(start - lead), lead + segment->p_memsz, *(int *)protection);
	}
	return 0;
}

static void protect(int protection)
{
	if (!dl_iterate_phdr(protect_if_libssf, &protection))
		abort();
}

__attribute__((constructor)) static void before_main(void)
{
	protect(PROT_READ);
}

__attribute__((destructor)) static void after_main(void)
{
	protect(PROT_READ | PROT_WRITE);
}
