#!/bin/sh
# Starts the service on a free port, converts samples to STEP and back through it, and stops it.
set -eu
mapper=$1
work=$(mktemp -d)
: >"$work/log"
"$mapper" serve --listen 127.0.0.1:0 --admin-listen "" 2>"$work/log" &
server=$!
trap 'kill "$server" 2>/dev/null && wait "$server"; rm -rf "$work"' EXIT

tries=0
until address=$(sed -n 's/.*"msg":"serving".*"address":"\([^"]*\)".*/\1/p' "$work/log") && [ -n "$address" ]; do
  tries=$((tries + 1))
  if [ "$tries" -gt 100 ]; then cat "$work/log" >&2; exit 1; fi
  sleep 0.1
done
echo "The service listens on $address."

printf '\n== testdata/door.kbl to STEP; its parts and documents:\n'
"$mapper" convert testdata/door.kbl --server "$address" -o "$work/door.stp"
grep -E '=(PRODUCT|DOCUMENT_FILE|DOCUMENT_RELATIONSHIP)\(' "$work/door.stp"

printf '\n== and back to KBL; its references:\n'
"$mapper" convert "$work/door.stp" --server "$address" -o "$work/door.kbl"
sed -n '/^  <External_reference /,/^  <\/External_reference>/p' "$work/door.kbl"

printf '\n== testdata/tailgate.kbl to STEP, with solid bundles:\n'
"$mapper" convert testdata/tailgate.kbl --solids --server "$address" -o "$work/tailgate.stp"
