#!/bin/sh
# Fills a new folder with the files of the image. Run it from the root of the checkout: rootfs.sh FOLDER VERSION
set -eu
root=$1 version=$2
# The image's user owns nothing, so everything must be readable by others.
umask 022
mkdir "$root"
mkdir -m 1777 "$root/tmp"
CGO_ENABLED=0 GOOS=linux go build -trimpath \
  -ldflags "-s -w -X github.com/kblstep/kblstep/internal/support/version.stamp=$version" -o "$root/mapper" ./cmd/mapper

certificates=/etc/ssl/certs/ca-certificates.crt
if [ -f "$certificates" ]; then
  mkdir -p "$root/etc/ssl/certs"
  cp "$certificates" "$root$certificates"
else
  echo "$certificates is missing: the image will have no CA certificates." >&2
fi
