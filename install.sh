#!/bin/sh
# Installs termlot for this user on macOS or Linux, makes a shortcut, and opens the shop: sh install.sh
# It takes the wheel beside it, or else this folder. uv brings a Python if there is none.
set -eu
cd "$(dirname "$0")"
set -- --no-binary-package termlot .
for wheel in termlot-*.whl; do
    if [ -f "$wheel" ]; then set -- "./$wheel"; fi
done
if [ ! -f "$1" ] && [ ! -f pyproject.toml ]; then
    echo "termlot is not beside this file. Unpack the whole download, and run install.sh there." >&2
    exit 2
fi

PATH=$PATH:$HOME/.local/bin
if ! command -v uv >/dev/null; then
    echo "Fetching uv, which installs Python programs, from its makers."
    installer=https://astral.sh/uv/install.sh
    { curl -LsSf $installer || wget -qO- $installer; } | UV_INSTALL_DIR=$HOME/.local/bin sh
fi
if ! command -v uv >/dev/null; then
    echo "uv could not be fetched. Check the connection to the internet, and try again." >&2
    exit 2
fi

# With --no-build, a library without a wheel for this computer is taken in an earlier release, and never compiled.
uv tool install --python 3.12 --reinstall --no-build "$@"
uv tool update-shell --quiet || true  # it fails if the path was set before, but this window has not read it yet
cd "$HOME"
exec "$(uv tool dir --bin)/termlot" app "$HOME/my-shop" --shortcut
