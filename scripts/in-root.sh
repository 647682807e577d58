#!/bin/sh
# Usage: in-root.sh SUITE COMMAND...
# Runs a command on another Debian, such as trixie or testing, with that system's Coq and Python.
# The system's root folder is built on first use and kept. The command sees the current folder, and
# those in $SHARED, at their usual paths. The status is 77 if this machine cannot have such a root.
set -eu

suite=$1
shift
root=${HEAPBRIDGE_ROOTS:-/var/cache/heapbridge-roots}/$suite
packages="coq libcoq-stdpp python3-venv make git ca-certificates"

give_up() {
  echo "No root for Debian $suite: $1" >&2
  exit 77
}

# Mounts are private and end with the command, so removing a root cannot reach through one.
isolate="unshare --mount --propagation private"

enter() {
  $isolate sh -euc '
    root=$1 shared=$2
    shift 2
    for folder in /proc /dev $shared "$PWD"; do
      mkdir -p "$root$folder"
      mount --rbind "$folder" "$root$folder"
    done
    exec chroot "$root" env --chdir="$PWD" --unset=COQBIN --unset=COQPATH --unset=ROCQPATH \
      --unset=TMPDIR --unset=VIRTUAL_ENV HOME=/root LC_ALL=C.UTF-8 \
      PATH=/opt/venv/bin:/usr/sbin:/usr/bin HEAPBRIDGE_CACHE=/var/cache/heapbridge "$@"
  ' sh "$root" "${SHARED:-}" "$@"
}

bootstrap() {
  export DEBIAN_FRONTEND=noninteractive
  apt-get update -qq || true
  apt-get install -qq --no-install-recommends debootstrap debian-archive-keyring || return
  mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
  [ -n "$mirror" ] || { echo "apt's sources name no mirror of Debian."; return 1; }
  # Debian 13 has the keys that sign testing, which an older system may lack.
  keys=/usr/share/keyrings/debian-archive-keyring.gpg
  if [ "$suite" != trixie ]; then
    sh "$0" trixie true || return
    keys=$(dirname "$root")/trixie${keys%.gpg}.pgp
  fi
  rm -rf --one-file-system "$root"
  $isolate debootstrap --variant=minbase --keyring="$keys" "$suite" "$root" "$mirror" sid
}

# This uses the index that debootstrap left, which matches what it installed.
furnish() {
  certificates=/usr/local/share/ca-certificates # pip needs those that this machine trusts.
  mkdir -p "$root$certificates"
  [ ! -d $certificates ] || cp -RL $certificates/. "$root$certificates"
  enter env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends \
    -o Dpkg::Options::=--force-unsafe-io $packages &&
    enter apt-get clean &&
    enter /usr/bin/python3 -m venv /opt/venv
}

command -v apt-get >/dev/null || give_up "this machine has no apt-get."
[ "$(id -u)" -eq 0 ] || give_up "building and entering one needs the root user."
unshare --mount true || give_up "this machine does not allow private mounts."
if [ ! -f "$root/.complete" ]; then
  mkdir -p "$(dirname "$root")"
  exec 9>"$root.lock"
  flock 9
  if [ ! -f "$root/.complete" ]; then
    echo "Building Debian $suite in $root, which takes a minute or two." >&2
    (
      # Packages' install scripts signal running services and init. They must not see this system's.
      isolate="$isolate --pid --fork --kill-child --mount-proc"
      bootstrap && furnish
    ) >"$root.log" 2>&1 || give_up "$(tail -n 15 "$root.log")"
    touch "$root/.complete"
  fi
  exec 9>&-
fi
cp -L /etc/resolv.conf "$root/etc/resolv.conf" 2>/dev/null || true
enter "$@"
