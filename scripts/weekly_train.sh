#!/usr/bin/env bash
# For cron, once a week: train the models again, then tidy the lake. Arguments go to `train`.
# Set PIPELINE_ROOT to the lake, and PIPELINE to the executable if it is not this checkout's.
set -euo pipefail

here="$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)"
cd "$here/.." # where .env is
pipeline="${PIPELINE:-$here/../bin/pipeline.js}"

"$pipeline" train "$@"
"$pipeline" maintain
echo "Weekly training completed at $(date -u +%FT%TZ)"
