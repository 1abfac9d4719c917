AC_PREREQ([2.69])
AC_INIT([cabgen], [0.2.0])
AC_CONFIG_SRCDIR([src/base/error.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AM_INIT_AUTOMAKE([foreign no-define subdir-objects dist-xz no-dist-gzip tar-ustar -Wall])
AM_SILENT_RULES([yes])

AC_CANONICAL_HOST
AS_CASE([$host_os], [mingw*], [is_windows=yes], [is_windows=no])
AM_CONDITIONAL([WINDOWS], [test $is_windows = yes])
AM_CONDITIONAL([MACOS], [expr "$host_os" : darwin >/dev/null])

AC_PROG_CC
AM_PROG_AR
# On Windows the library is a static one.
AS_IF([test $is_windows = yes], [enable_shared=no])
LT_INIT([disable-static])

# The fault injector stands in for glibc's functions, by glibc's names for them.
AC_CHECK_DECL([__GLIBC__], [is_glibc=yes], [is_glibc=no], [[#include <stdio.h>]])
AM_CONDITIONAL([GLIBC], [test $is_glibc = yes])

CABGEN_CFLAGS([WARN_CFLAGS], [-Wall -Wextra -Wconversion -Wshadow -Wformat=2 -Wvla \
  -Wstrict-prototypes -Wmissing-prototypes])
AC_ARG_ENABLE([werror], [AS_HELP_STRING([--enable-werror], [make warnings in src/ errors])])
AS_IF([test "$enable_werror" = yes], [WARN_CFLAGS="$WARN_CFLAGS -Werror"])

# xxHash fixed its 128-bit values in 0.8, utf8proc has Unicode 15.0 from 2.8, which
# pkg-config knows as 2.6, and libarchive reads zstd from 3.3.3.
PKG_CHECK_MODULES([DEPS],
  [zlib libxxhash >= 0.8 libmd libmspack libutf8proc >= 2.6 libarchive >= 3.3.3])
# Other projects' headers are not held to our warnings.
DEPS_CFLAGS=`echo " $DEPS_CFLAGS" | sed 's/ -I/ -isystem /g'`

AS_IF([test $is_windows = yes], [
  AC_CHECK_TOOL([WINDRES], [windres])
  AS_IF([test -z "$WINDRES"], [AC_MSG_ERROR([windres is needed; install binutils for MinGW])])
  DEPS_CFLAGS="$DEPS_CFLAGS -D_WIN32_WINNT=0x0A00 -D__USE_MINGW_ANSI_STDIO=1"
  DEPS_LIBS="$DEPS_LIBS -lntdll"
  # GCC cannot align Windows' stack for AVX, and not every build of it allows for that.
  CABGEN_CFLAGS([DEPS_CFLAGS], [-Wa,-muse-unaligned-vector-move])
], [
  # Where iconv is not in the C library, its header gives the functions other names.
  AC_CACHE_CHECK([for iconv], [cabgen_cv_iconv], [
    cabgen_saved=$LIBS cabgen_cv_iconv=no
    for cabgen_library in "" -liconv; do
      LIBS="$cabgen_saved $cabgen_library"
      AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <iconv.h>]], [[return !iconv_open("", "");]])],
        [cabgen_cv_iconv=${cabgen_library:-yes}; break])
    done
    LIBS=$cabgen_saved])
  AS_CASE([$cabgen_cv_iconv],
    [no], [AC_MSG_ERROR([code pages other than 1252 and 65001 need iconv; install libiconv])],
    [-l*], [DEPS_LIBS="$DEPS_LIBS $cabgen_cv_iconv"])
])
AC_SUBST([VERSION_FIELDS], [`echo $PACKAGE_VERSION.0 | tr . ,`])

PKG_CHECK_MODULES([CMOCKA], [cmocka], [have_cmocka=yes], [have_cmocka=no])
AM_CONDITIONAL([HAVE_CMOCKA], [test "$have_cmocka" = yes])
AC_PATH_PROG([PYTHON], [python3], [python3])
AC_ARG_ENABLE([tests], [AS_HELP_STRING([--enable-tests], [fail unless the unit tests can be built])])
AS_IF([test "$enable_tests" = yes && test "$have_cmocka" = no],
  [AC_MSG_ERROR([the unit tests need cmocka; install libcmocka-dev])])
# For GNU make to expand. Automake would take it for a list of names.
AC_SUBST([E2E_TESTS], ['$(patsubst $(srcdir)/%,%,$(sort $(wildcard $(srcdir)/tests/e2e/test_*.py)))'])

AC_CONFIG_FILES([Makefile libcabgen.pc:src/api/libcabgen.pc.in cabgen.rc:src/cli/cabgen.rc.in])
AC_OUTPUT
