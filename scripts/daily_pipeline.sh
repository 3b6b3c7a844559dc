#!/usr/bin/env bash
# For cron, twice a day: collect, then bring bronze, silver and gold up to date.
# Arguments replace the default sources, as in: daily_pipeline.sh --artist aespa --trending
# Set PIPELINE_ROOT to the lake, and PIPELINE to the executable if it is not this checkout's.
set -euo pipefail

here="$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)"
cd "$here/.." # where .env is
[ $# -gt 0 ] || set -- --query NewJeans --query "BTS official" --region-code KR --refresh

"${PIPELINE:-$here/../bin/pipeline.js}" run "$@"
echo "Daily pipeline completed at $(date -u +%FT%TZ)"
