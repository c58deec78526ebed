# shellcheck shell=bash
# What the steps share. They run from the top of the checkout, and build in build-ci/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."
# shellcheck source=scripts/setup/prepare.sh
source scripts/setup/prepare.sh

# The project's files that match any of the patterns, each ended by a zero byte.
sources() {
  local pattern
  for pattern; do find include scripts src tests -type f -name "$pattern" -print0; done
}

# strict_setup FOLDER OPTION...: no feature may be missing, and no warning may appear.
strict_setup() {
  [[ -f $1/build.ninja ]] ||
    quietly meson setup -Dwerror=true -Dauto_features=enabled -Dvector_math=auto "$@"
}
