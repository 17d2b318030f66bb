# shellcheck shell=bash
# Runs libFuzzer on the targets in tests/fuzz. Sourced by ./dev.

# What it finds goes under build/fuzz; an input that exposed a fault belongs in the corpus.
fuzz_target() {
    local name=$1 seconds=$2 libraries
    [[ -f tests/fuzz/fuzz_$name.c ]] || die "there is no tests/fuzz/fuzz_$name.c"
    read -ra libraries < <(make_variant fuzz print-DEPS_CFLAGS print-DEPS_LIBS print-LIBS | xargs)
    clang -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -D_GNU_SOURCE -I. \
        -o "build/fuzz/$name" "tests/fuzz/fuzz_$name.c" build/fuzz/libdvrd.a "${libraries[@]}" -lm
    mkdir -p "build/fuzz/corpus/$name"
    "build/fuzz/$name" -max_total_time="$seconds" -timeout=20 -verbosity=0 -print_final_stats=1 \
        -artifact_prefix="build/fuzz/$name-" "build/fuzz/corpus/$name" "tests/fuzz/corpus/$name"
}

fuzz() {
    need "${BUILD_PACKAGES[@]}" "${FUZZ_PACKAGES[@]}"
    CC=clang build_variant fuzz libdvrd.a
    local corpus
    for corpus in tests/fuzz/corpus/${2:-*}; do
        echo "dev: fuzzing ${corpus##*/}" >&2
        fuzz_target "${corpus##*/}" "${1:-60}"
    done
}
