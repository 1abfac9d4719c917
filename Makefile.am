ACLOCAL_AMFLAGS = -I m4
ARFLAGS = cr

AM_CPPFLAGS = -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -I$(top_srcdir)/include -I$(top_srcdir)/src \
	$(DEPS_CFLAGS)
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden $(WARN_CFLAGS)

# Every module but cli, with its inner symbols in reach of the unit tests.
noinst_LTLIBRARIES = libcore.la
libcore_la_SOURCES =
libcore_la_LIBADD = $(DEPS_LIBS) -lm

dist_man_MANS = man/cabgen.1 man/cabgen-media.ini.5

EXTRA_DIST = .ci .clang-format .clang-tidy LICENSE README.md autogen.sh debian docs examples scripts \
	windows
CLEANFILES =
check_PROGRAMS =
TESTS =

# A module lists its sources and unit tests in its own file.
unit_tests =
LDADD = libcore.la $(CMOCKA_LIBS)
include src/base/Makemodule.am
include src/base/findings/Makemodule.am
include src/cabfmt/Makemodule.am
include src/codec/Makemodule.am
include src/layout/Makemodule.am
include src/meta/Makemodule.am
include src/outcome/Makemodule.am
include src/publish/Makemodule.am
include src/tables/Makemodule.am
include src/cab/Makemodule.am
include src/db/Makemodule.am
include src/plan/Makemodule.am
include src/validate/Makemodule.am
include src/match/Makemodule.am
include src/package/Makemodule.am
include src/product/Makemodule.am
include src/source/Makemodule.am
include src/state/Makemodule.am
include src/builder/Makemodule.am
include src/patch/Makemodule.am
include src/inspect/Makemodule.am
include src/pack/Makemodule.am
include src/report/Makemodule.am
include src/makecab/Makemodule.am
include src/release/Makemodule.am
include src/api/Makemodule.am
include src/cli/Makemodule.am
include tests/Makemodule.am
include tests/fuzz/Makemodule.am

if HAVE_CMOCKA
check_PROGRAMS += $(unit_tests)
TESTS += $(unit_tests)
endif

dist-hook:
	find '$(distdir)' -name __pycache__ -prune -exec rm -rf {} +

installcheck-local:
	$(srcdir)/scripts/check-install '$(DESTDIR)$(prefix)'
