#!/bin/sh
# Prints C that defines embedded_files (see embedded.h). usage: embed.sh SOURCE_DIR FILE...
set -eu
cd "$1"
shift

echo '#include "api/embedded.h"'
echo 'const struct embedded_file embedded_files[] = {'
for file; do
    size=$(wc -c <"$file")
    echo "{\"$file\", \"$(sha256sum <"$file" | cut -c1-24)\", (const unsigned char *)\"\""
    od -An -v -to1 "$file" | sed 's/ /\\/g; s/.*/"&"/'
    echo ", $size},"
done
echo '{0}};'
