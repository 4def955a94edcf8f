# SPDX-License-Identifier: GPL-2.0-or-later
# One make run builds everything. Each folder adds its part in a Makemodule.am.

ACLOCAL_AMFLAGS = -I m4
AM_CPPFLAGS = -D_DEFAULT_SOURCE -I$(top_srcdir) -I$(top_srcdir)/include -isystem $(top_builddir)/protocol/inap/generated \
	$(OSMO_CFLAGS)
AM_CFLAGS = -std=gnu11 $(INLINING) $(WARNINGS)
# libssf's own functions are never replaced at load time, so the compiler may inline them though the code is PIC.
INLINING = -fno-semantic-interposition

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
check_LTLIBRARIES =
lib_LTLIBRARIES =
pkginclude_HEADERS =
pkgincludedir = $(includedir)/ssf
dist_man_MANS =
BUILT_SOURCES =
CLEANFILES =
EXTRA_DIST = COPYING README.md dev docs

# Targets that a folder wants run by make install, make uninstall and make clean.
INSTALL_HOOKS =
UNINSTALL_HOOKS =
CLEAN_HOOKS =

# Programs and scripts that print TAP; see tests/run.
TAP_TESTS =

# Definitions that a single program is compiled with, for the linter.
LINT_FLAGS =

# The engine with all its symbols. Our programs and tests link this; libssf is the same code, exporting ssf_* alone.
noinst_LTLIBRARIES = libengine.la
libengine_la_SOURCES =
nodist_libengine_la_SOURCES =
libengine_la_LIBADD =

include base/Makemodule.am
include protocol/tcap/Makemodule.am
include protocol/inap/Makemodule.am
include protocol/sigcon/Makemodule.am
include bcsm/Makemodule.am
include cph/Makemodule.am
include triggers/Makemodule.am
include charging/Makemodule.am
include srf/Makemodule.am
include ssme/Makemodule.am
include engine/faults/Makemodule.am
include engine/Makemodule.am
include db/Makemodule.am
include protocol/sccp/Makemodule.am
include protocol/isup/Makemodule.am
include ssfd/Makemodule.am
include tester/Makemodule.am
include tests/bench/Makemodule.am
include tests/fuzz/Makemodule.am
include adapters/sip/Makemodule.am
include adapters/isup/Makemodule.am
include packaging/Makemodule.am
include tests/Makemodule.am

install-data-local: $(INSTALL_HOOKS)
uninstall-local: $(UNINSTALL_HOOKS)
clean-local: $(CLEAN_HOOKS)
