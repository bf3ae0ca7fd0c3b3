#!/bin/sh
# Lays out the image's files: the binary, the shared libraries that it loads, the certificates by which it trusts
# S3, and the folders that it writes to.
set -eu
[ $# = 2 ] || { echo "usage: $0 BINARY FOLDER" >&2; exit 2; }
binary=$1 folder=$2

install -D "$binary" "$folder/system/usr/bin/trigon"
for library in $(ldd "$binary" | grep -o '/[^ ]*'); do
  install -D "$library" "$folder/system$library"
done
certificates=/etc/ssl/certs/ca-certificates.crt
[ ! -f $certificates ] || install -D -m 644 $certificates "$folder/system$certificates"
mkdir -p "$folder/writable/data" "$folder/writable/state"
# Writable by every user, so that `docker run --user` works too.
install -d -m 1777 "$folder/system/tmp"
