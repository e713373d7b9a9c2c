#!/usr/bin/env bash
# Runs a command on a copy of the checkout in a Debian 13 chroot, which has QGIS 3.40. Needs root.
# The chroot is made on first use and kept, with its environments, in TANKZONES_CHROOT.
set -euo pipefail
cd "$(dirname "$0")/.."
root=${TANKZONES_CHROOT:-/var/tmp/tankzones-debian13}

[ $# -gt 0 ] || { echo "usage: $0 COMMAND..." >&2; exit 2; }
[ "$(id -u)" = 0 ] || { echo "$0 needs root, for debootstrap and chroot." >&2; exit 2; }

if [ ! -e "$root/.ready" ]; then
    tools/setup.sh debootstrap
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p)
    [ -n "$mirror" ] || { echo "apt knows no Debian mirror: run 'apt-get update'." >&2; exit 1; }
    debootstrap --variant=minbase --include=ca-certificates,make trixie "$root" "$mirror"
    touch "$root/.ready"
fi

# The chroot reaches the network as this machine does.
for file in /etc/resolv.conf /etc/hosts /etc/ssl/certs/ca-certificates.crt; do
    cp --dereference --remove-destination "$file" "$root$file"
done

mkdir -p "$root/tankzones"
find "$root/tankzones" -mindepth 1 -maxdepth 1 ! -name '.venv*' ! -name build -exec rm -rf {} +
git ls-files -z --cached --others --exclude-standard |
    tar --create --null --ignore-failed-read --files-from - | tar --extract --directory "$root/tankzones"

# The mounts are private to this command, and end with it.
# shellcheck disable=SC2016
exec unshare --mount bash -ec '
    mount --rbind /dev "$0/dev"
    mount --rbind /proc "$0/proc"
    export HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin TMPDIR=/tmp
    exec chroot "$0" env --chdir=/tankzones "$@"' "$root" "$@"
