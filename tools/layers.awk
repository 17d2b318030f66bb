# Checks the includes of C files against layers.txt, which must be the first file.

function folder(path) {
    sub(/\/[^\/]*$/, "", path)
    return path
}

function complain(text) {
    print FILENAME ":" FNR ": " text
    status = 1
}

NR == FNR {
    for (i = 1; $1 != "#" && i <= NF; i++)
        line[$i] = FNR
    next
}

FNR == 1 && !(folder(FILENAME) in line) { complain("its folder is not in tools/layers.txt") }

/^#include "/ && folder(FILENAME) in line {
    split($0, quoted, "\"")
    from = folder(FILENAME)
    to = folder(quoted[2])
    if (from != to && (!(to in line) || line[to] <= line[from] || (from ~ /^hw/ && to ~ /^storage/)))
        complain(from " may not include " to)
}

END { exit status }
