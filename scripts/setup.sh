#!/bin/sh
# Installs and builds whatever is missing or older than its sources.
set -eu
cd "$(dirname "$0")/.."

if [ ! -f node_modules/.package-lock.json ] || [ package-lock.json -nt node_modules/.package-lock.json ]; then
  echo "Installing dependencies..." >&2
  npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error >&2
  # cdktf-cli needs its native module up to Node 22. After that it would have to be compiled, and is not used.
  if [ "$(node -p 'parseInt(process.versions.node)')" -le 22 ]; then
    npm rebuild --loglevel=error @cdktf/node-pty-prebuilt-multiarch >&2
  fi
fi

built=dist/lib/cli/main.js
if [ ! -x "$built" ] || [ -n "$(find lib providers scripts package.json -newer "$built" | head -n 1)" ]; then
  echo "Building..." >&2
  node --import tsx scripts/build.ts --no-types >&2
fi
