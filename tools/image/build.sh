#!/bin/sh
# Builds the last stage of deploy/Dockerfile into an OCI archive, without a daemon: build.sh ARCHIVE VERSION
set -eu
archive=$1 version=$2
command -v buildah >/dev/null || { echo "buildah is missing. On Debian: apt-get install buildah" >&2; exit 1; }

work=$(mktemp -d)
# The storage has folders without write permission.
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT
trap 'exit 1' HUP INT TERM
mkdir "$work/build" "$work/context" "$work/tmp"
sh deploy/rootfs.sh "$work/build/rootfs" "$version"
# The first stage would need a base image. A folder of the same name stands in for it.
sed -n '/^FROM scratch/,$p' deploy/Dockerfile >"$work/context/Dockerfile"

# The fixed time gives the same files the same digest.
TMPDIR=$work/tmp buildah --root "$work/storage" --runroot "$work/run" --storage-driver vfs \
  build --quiet --pull-never --timestamp 0 --disable-compression=false --os linux --arch "$(go env GOARCH)" \
  --build-context "build=$work/build" --tag "oci-archive:$work/image.tar:kblstep:dev" "$work/context" >/dev/null
mkdir -p "$(dirname "$archive")"
mv "$work/image.tar" "$archive"
echo "$archive has the image kblstep:dev, of version $version."
