#!/bin/sh
# client.sh COMMIT: fails if a program that is written against the Go client of a commit may not compile today.
set -eu
apidiff=$(go tool -n -modfile=tools/apidiff/go.mod apidiff)
released=$(mktemp -d)
trap 'rm -rf "$released"' EXIT
git archive "$1" | tar -x -C "$released"
(cd "$released" && GOFLAGS=-trimpath "$apidiff" -w client.api ./client)
# apidiff exits with 0 whatever it finds.
breaks=$("$apidiff" -incompatible "$released/client.api" ./client)
if [ -n "$breaks" ]; then
	printf 'The Go client has changed since %s:\n%s\n' "$1" "$breaks" >&2
	exit 1
fi
