#!/bin/sh
# Succeeds if Coq and std++ are usable. Installs them from the system's packages where it can,
# and otherwise prints the command that does.
set -eu

is_ready() {
  bin=${COQBIN:+$COQBIN/}
  if command -v "${bin}coqc" >/dev/null 2>&1; then
    home=$("${bin}coqc" -where) || return 1
  elif command -v "${bin}rocq" >/dev/null 2>&1; then
    home=$("${bin}rocq" compile -where) || return 1
  else
    return 1
  fi
  folders="$home/user-contrib:${COQPATH:-}:${ROCQPATH:-}:"
  while [ -n "$folders" ]; do
    [ -f "${folders%%:*}/stdpp/gmap.vo" ] && return 0
    folders=${folders#*:}
  done
  return 1
}

is_ready && exit 0

packages="coq libcoq-stdpp" # Debian keeps these names for Rocq.
if [ -z "${COQBIN:-}" ] && command -v apt-get >/dev/null 2>&1; then
  as_root=
  [ "$(id -u)" -eq 0 ] || as_root=sudo
  if [ -z "$as_root" ] || command -v sudo >/dev/null 2>&1; then
    echo "Coq or std++ is missing. Installing them with: ${as_root:+sudo }apt-get install $packages" >&2
    $as_root apt-get update -qq || true
    $as_root env DEBIAN_FRONTEND=noninteractive \
      apt-get install -y -qq --no-install-recommends $packages >&2 || true
    is_ready && exit 0
  fi
fi

{
  echo "Coq with std++ was not found${COQBIN:+ in COQBIN ($COQBIN)}. Install them, then run make again:"
  [ "$(uname)" != Darwin ] || echo "  brew install opam && opam init"
  echo "  opam repo add rocq-released https://rocq-prover.org/opam/released"
  echo "  opam install rocq-core.9.2.0 rocq-stdlib rocq-stdpp.1.13.0 && eval \$(opam env)"
} >&2
exit 3
