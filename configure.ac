AC_PREREQ([2.69])
AC_INIT([cabgen], [0.1.0])
AC_CONFIG_SRCDIR([src/base/error.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([foreign no-define subdir-objects dist-xz no-dist-gzip tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_PROG_CC
AM_PROG_AR
LT_INIT([disable-static])

CABGEN_CFLAGS([WARN_CFLAGS], [-Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wvla \
  -Wstrict-prototypes -Wmissing-prototypes])
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings in src/ errors])])
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])

# xxHash fixed its 128-bit values in 0.8, utf8proc has Unicode 15.0 from 2.8, which
# pkg-config knows as 2.6, and libarchive reads zstd from 3.3.3.
PKG_CHECK_MODULES([DEPS],
  [zlib libxxhash >= 0.8 libmd libmspack libutf8proc >= 2.6 glib-2.0 libarchive >= 3.3.3])
# Other projects' headers are not held to our warnings.
DEPS_CFLAGS=`echo " $DEPS_CFLAGS" | sed 's/ -I/ -isystem /g'`
PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])
AC_PATH_PROG([PYTHON], [python3], [python3])
AC_ARG_ENABLE([tests], [AS_HELP_STRING([--enable-tests], [fail unless the unit tests can be built])])
AS_IF([test "$enable_tests" = yes && test "$have_cmocka" = no],
  [AC_MSG_ERROR([the unit tests need cmocka; install libcmocka-dev])])
# For GNU make to expand. Automake would take it for a list of names.
AC_SUBST([E2E_TESTS], ['$(patsubst $(srcdir)/%,%,$(sort $(wildcard $(srcdir)/tests/e2e/test_*.py)))'])

AC_CONFIG_FILES([Makefile libcabgen.pc:src/api/libcabgen.pc.in])
AC_OUTPUT
