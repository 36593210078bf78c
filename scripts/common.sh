# What the scripts share. They source it from the top of the checkout.

export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$PWD/target}
# A build from nothing is much quicker without it.
export CARGO_INCREMENTAL=${CARGO_INCREMENTAL:-0}
venv=$CARGO_TARGET_DIR/venv
# With the whole workspace and its tests, a build and `cargo test` share one set of features, and so
# one copy of the dependencies.
everything=(--locked --workspace --lib --bins --tests --examples)

step() {
    printf '\n== %s\n' "$*"
    "$@"
}

# install WHAT PACKAGE...
install() {
    if ! command -v apt-get >/dev/null; then
        echo "$0 needs $1, and there is no apt-get here. Install it, and run this again." >&2
        exit 1
    fi
    local root=(env DEBIAN_FRONTEND=noninteractive)
    [ "$(id -u)" = 0 ] || root=(sudo "${root[@]}")
    step "${root[@]}" apt-get update -qq
    step "${root[@]}" apt-get install -y -qq --no-install-recommends "${@:2}"
}

# prepare_python GROUP: a virtual environment with that group of pyproject.toml.
prepare_python() {
    python3 -c 'import ensurepip' 2>/dev/null || install "Python 3 with venv" python3 python3-venv
    [ -x "$venv/bin/pip" ] || step python3 -m venv "$venv"
    export PATH=$venv/bin:$PATH PYO3_PYTHON=$venv/bin/python PYO3_BUILD_EXTENSION_MODULE=1
    # Dependency groups came with this pip.
    step pip install --quiet 'pip>=25.1'
    step pip install --quiet --no-compile --group "$1"
}
