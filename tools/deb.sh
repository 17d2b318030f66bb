# shellcheck shell=bash
# The Debian package. Sourced by ./dev.

# Builds from a copy of the tree, because debhelper configures in place.
build_deb() {
    need "${BUILD_PACKAGES[@]}" "${DEB_PACKAGES[@]}"
    local version work=build/deb
    version=$(dpkg-parsechangelog -S Version)
    grep -qF "AC_INIT([dvrd], [$version])" configure.ac ||
        die "debian/changelog is at $version, and configure.ac is not"
    [[ ! -f config.status ]] || die "this tree is configured in place; run 'make distclean' first"

    rm -rf "$work" build/dvrd_*.deb
    mkdir -p "$work/dvrd"
    tar -c --exclude=./build --exclude=./node_modules --exclude-vcs . | tar -x -C "$work/dvrd"
    (cd "$work/dvrd" && PATH=/usr/lib/ccache:$PATH DEB_BUILD_OPTIONS="terse noautodbgsym" \
        dpkg-buildpackage --build=binary --no-sign) >&2
    mv "$work"/dvrd_*.deb build/
    lintian --fail-on error,warning build/dvrd_*.deb >&2
    rm -rf "$work"
    echo "$PWD"/build/dvrd_*.deb
}
