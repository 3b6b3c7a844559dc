#!/usr/bin/env bash
# For cron, twice a day: collect, then bring bronze, silver and gold up to date.
# Arguments replace the default sources, as in: daily_pipeline.sh --artist aespa --trending
# Run it in the folder with your .env. Set PIPELINE to the executable if it is not this package's.
set -euo pipefail

script="$(realpath "${BASH_SOURCE[0]}" 2>/dev/null || echo "${BASH_SOURCE[0]}")"
source "$(dirname "$script")/enter-project.sh"
[ $# -gt 0 ] || [ -f pipeline.yaml ] || set -- --query NewJeans --query "BTS official" --region-code KR --refresh

"$pipeline" run "$@"
echo "Daily pipeline completed at $(date -u +%FT%TZ)"
