# Undoes --enable, and fails while init could still start the program. A line would be left dead.
# $1 is the program's path. $2 is the root that it is installed under, or empty for this system.
# This works with an executable that is broken or too old, and so it searches for itself.

set -e
program=$1
root=$2

# The files of any init's configuration that name the program outside a comment.
starters() {
  {
    cd "$root/" || exit
    find -L etc/inittab etc/inittab.d/*.tab etc/sv etc/runit etc/service etc/s6* etc/init.d \
      etc/conf.d etc/finit.conf etc/finit.d -type f ! -path '*/supervise/*' || :
    find -L etc/systemd/system run/systemd/system usr/local/lib/systemd/system \
      usr/lib/systemd/system -type f \( -name '*.service' -o -name '*.conf' \) || :
  } 2>/dev/null | sed -e '/~$/d' -e 's|^|/|' | sort | tr '\n' '\0' |
    xargs -0 sh -c 'root=$1 pattern=$2; shift 2
      for file; do set -- "$@" "$root$file"; shift; done
      [ $# = 0 ] || grep -lsE -e "$pattern" "$@" || :' sh "$root" "$pattern"
}

# --enable writes the path with no links in it.
real=$program
[ -n "$root" ] || real=$(readlink -f "$program") || real=$program
paths=$(printf '%s\n' "$program" "$real" | sed 's/[][\.*^$+?(){}|]/\\&/g' | paste -s -d '|' -)
pattern="^[[:space:]]*([^#;[:space:]][^#]*[^[:alnum:]#/._])?($paths)([^[:alnum:]/._-]|\$)"
pending=$root/run/getty.pending

if [ -z "$root" ] && { [ -n "$(starters)" ] || [ -e "$pending" ]; }; then
  "$program" --disable || :
fi

left=$(starters)
if [ -n "$left" ]; then
  echo "These files still have init start $program. Change or remove them first:" >&2
  printf '%s\n' "$left" | sed 's/^/  /' >&2
  exit 1
fi
if [ -e "$pending" ]; then
  echo "Init has not read its files again, and may still start $program." >&2
  echo "Try again when nobody is logged in on the lines in $pending." >&2
  exit 1
fi
