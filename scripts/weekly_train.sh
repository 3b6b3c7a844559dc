#!/usr/bin/env bash
# For cron, once a week: train the models again, then tidy the lake. Arguments go to `train`, and --root to both.
# Run it in the folder with your .env. Set PIPELINE to the executable if it is not this package's.
set -euo pipefail

script="$(realpath "${BASH_SOURCE[0]}" 2>/dev/null || echo "${BASH_SOURCE[0]}")"
source "$(dirname "$script")/enter-project.sh"

previous=""
for argument in "$@"; do
  [ "$previous" != --root ] || export PIPELINE_ROOT="$argument"
  [[ "$argument" != --root=* ]] || export PIPELINE_ROOT="${argument#--root=}"
  previous="$argument"
done

"$pipeline" train "$@"
"$pipeline" maintain
echo "Weekly training completed at $(date -u +%FT%TZ)"
