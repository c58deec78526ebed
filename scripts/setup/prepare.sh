# shellcheck shell=bash
# Installs packages and builds, for scripts/run, scripts/test and .ci/run. It writes only to
# standard error, and leaves standard input unread.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${TJSIM_BUILD:-$root/build}

say() {
  printf 'tjsim: %s\n' "$*" >&2
}

# Runs a command, and shows its output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1 </dev/null) && return
  printf '%s\n' "$output" >&2
  return 1
}

# The packages that serve the given purposes, one a line.
packages() {
  local purpose names
  while read -r purpose names; do
    if [[ " $* " == *" $purpose "* ]]; then printf '%s\n' "${names// /$'\n'}"; fi
  done <"$root/scripts/setup/packages.txt"
}

# Those of them that are not installed; none on a system without APT.
missing_packages() {
  command -v apt-get >/dev/null || return 0
  local name installed
  # shellcheck disable=SC2046 # package names hold no spaces
  installed=$(dpkg-query -W -f '${db:Status-Status}:${Package} ' $(packages "$@") 2>/dev/null) || true
  for name in $(packages "$@"); do
    [[ " $installed" == *" installed:$name "* ]] || printf '%s ' "$name"
  done
}

apt_get() {
  local command=(env DEBIAN_FRONTEND=noninteractive apt-get -q -y -o DPkg::Lock::Timeout=300 "$@")
  ((EUID == 0)) || command=(sudo "${command[@]}")
  quietly "${command[@]}"
}

install_packages() {
  local missing
  read -r -a missing <<<"$(missing_packages "$@")"
  [[ ${#missing[@]} -gt 0 && -z ${TJSIM_NO_INSTALL:-} ]] || return 0
  if ((EUID != 0)) && ! command -v sudo >/dev/null; then
    say "there is no sudo; as root, run: apt-get install ${missing[*]}"
    return 1
  fi
  say "installing ${missing[*]}"
  apt_get update || true # one broken source need not stop the others
  apt_get install --no-install-recommends "${missing[@]}"
}

# Meson remembers what it did not find, so new packages need a fresh configuration.
configure() {
  local record=$build/missing-packages.txt lacked=$1 lacks
  lacks=$(missing_packages product mpi tests)
  if [[ -f $record ]]; then lacked=$(<"$record"); fi
  if [[ ! -f $build/build.ninja ]]; then
    quietly meson setup "$build" "$root" || return
  elif [[ $lacks != "$lacked" ]]; then
    quietly meson setup --wipe "$build" "$root" || return
  fi
  printf '%s' "$lacks" >"$record"
}

compile() {
  if [[ ! -x $build/src/cli/tjsim ]]; then say "building in $build, which takes a few minutes"; fi
  quietly ninja -C "$build" "$1"
}

# prepare TARGET PURPOSE...: brings one of Ninja's targets up to date.
prepare() (
  # Runs that start together, as under mpirun, take turns.
  exec 9<"$root/scripts/setup/packages.txt"
  if command -v flock >/dev/null; then flock 9 || true; fi

  lacked=$(missing_packages product mpi tests)
  if [[ -n $lacked ]] && ! install_packages "${@:2}"; then
    say "going on without those packages; set TJSIM_NO_INSTALL=1 to stop trying"
  fi
  configure "$lacked" && compile "$1" && return
  say "the build failed; $root/docs/install.md lists what it needs"
  return 1
)
