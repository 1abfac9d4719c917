# CABGEN_CFLAGS(VARIABLE, FLAGS): appends to VARIABLE each of FLAGS that the compiler takes.
AC_DEFUN([CABGEN_CFLAGS], [
  for cabgen_flag in $2; do
    AC_MSG_CHECKING([whether $CC takes $cabgen_flag])
    cabgen_saved=$CFLAGS
    CFLAGS="$CFLAGS -Werror $cabgen_flag"
    AC_COMPILE_IFELSE([AC_LANG_SOURCE([int main(void) { return 0; }])],
      [AC_MSG_RESULT([yes]); $1="[$]$1 $cabgen_flag"], [AC_MSG_RESULT([no])])
    CFLAGS=$cabgen_saved
  done
  AC_SUBST([$1])
])
