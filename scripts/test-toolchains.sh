#!/bin/sh
# Usage: test-toolchains.sh SUITE...
# Runs test-installed.sh on each of these Debian systems. One that cannot be built is skipped.
set -eu
cd "$(dirname "$0")/.."

outcome=0
summary=
for suite in "$@"; do
  echo "=== Debian $suite"
  if sh scripts/in-root.sh "$suite" true; then
    if sh scripts/in-root.sh "$suite" sh scripts/test-installed.sh; then
      verdict=passed
    else
      verdict=FAILED outcome=1
    fi
  else
    verdict="SKIPPED, NOTHING WAS TESTED: its root cannot be built or entered (see above)"
  fi
  summary="$summary=== Debian $suite: $verdict\n"
done
printf '%b' "$summary"
exit $outcome
