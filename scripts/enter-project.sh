# Sourced by the cron scripts. Changes to the folder that holds .env and the lake, and sets $pipeline.

package="$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)"
pipeline="${PIPELINE:-$package/bin/pipeline.js}"

is_project() { [ -f "$1/.env" ] || [ -f "$1/pipeline.yaml" ] || [ -f "$1/data/_lake.json" ]; }

if [[ "$package" != */node_modules/* ]]; then
  # A checkout is the project, unless only the current folder is set up as one.
  if is_project "$package" || ! is_project .; then cd "$package"; fi
else
  # The next install erases an installed package, so nothing may be kept in it.
  installed_in="${package%%/node_modules/*}"
  if [[ "$(pwd -P)/" == "$installed_in/node_modules/"* ]]; then
    if ! is_project "$installed_in"; then
      echo "error: the next install would erase a lake in $PWD. Run this from your project's folder." >&2
      exit 2
    fi
    cd "$installed_in"
  elif ! is_project . && is_project "$installed_in"; then
    cd "$installed_in"
  fi
fi
