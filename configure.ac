dnl SPDX-License-Identifier: GPL-2.0-or-later
AC_INIT([ssfd], [0.1.0])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIRS([m4])
AC_CONFIG_SRCDIR([include/ssf/ssf.h])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar])
AM_SILENT_RULES([yes])

AC_PROG_CC
AC_PROG_AWK
AC_PROG_SED
LT_INIT([disable-static])

AC_PATH_PROG([ASN1C], [asn1c])
AS_IF([test -z "$ASN1C"], [AC_MSG_ERROR([asn1c is needed (Debian: asn1c)])])
PKG_CHECK_MODULES([OSMO], [libosmocore >= 1.7.0 libosmovty libosmogsm libosmo-sigtran >= 1.6.0 libosmo-netif talloc])
dnl 1.9 and 2.0 have osmo_io but not yet the functions of 2.1, and 2.2 changes those again.
PKG_CHECK_EXISTS([libosmo-sigtran < 1.9], [sigtran_is_2=0],
	[PKG_CHECK_EXISTS([libosmo-sigtran >= 2.1 libosmo-sigtran < 2.2], [sigtran_is_2=1],
		[AC_MSG_ERROR([libosmo-sigtran 1.6 or 2.1 is needed, as in Debian 12 or 13])])])
OSMO_CFLAGS="$OSMO_CFLAGS -DSIGTRAN_IS_2=$sigtran_is_2"
AM_CONDITIONAL([SIGTRAN_IS_2], [test "$sigtran_is_2" = 1])
PKG_CHECK_MODULES([SQLITE], [sqlite3])
AC_CHECK_LIB([ev], [ev_run], [AC_SUBST([EV_LIBS], [-lev])], [AC_MSG_ERROR([libev is needed (Debian: libev-dev)])])
PKG_CHECK_MODULES([SOFIA], [sofia-sip-ua], [have_sofia=yes], [have_sofia=no])
AM_CONDITIONAL([HAVE_SOFIA], [test "$have_sofia" = yes])
PKG_CHECK_MODULES([SPANDSP], [spandsp], [HAVE_SPANDSP=1],
	[HAVE_SPANDSP=0; AC_MSG_WARN([without libspandsp (Debian: libspandsp-dev), ssf-sip has no --audio])])
AC_SUBST([HAVE_SPANDSP])
PKG_CHECK_MODULES([EDIT], [libedit], [HAVE_LIBEDIT=1],
	[HAVE_LIBEDIT=0; AC_MSG_WARN([without libedit (Debian: libedit-dev), ssf-tester shell has no history or completion])])
AC_SUBST([HAVE_LIBEDIT])

AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [treat warnings as errors])])
WARNINGS="-Wall -Wextra -Wstrict-prototypes -Wmissing-prototypes -Wshadow"
AS_IF([test "$enable_werror" = yes], [WARNINGS="$WARNINGS -Werror"])
AC_SUBST([WARNINGS])

AC_ARG_ENABLE([sanitizers], [AS_HELP_STRING([--enable-sanitizers], [build with ASan and UBSan])])
AS_IF([test "$enable_sanitizers" = yes],
      [CFLAGS="$CFLAGS -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer"])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
