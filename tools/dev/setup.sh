#!/bin/sh
# Installs whatever is missing of R, Rust and the R packages. `--dev` adds the tools of `make test`,
# and `--docs` those of `make site` and `make dist`.
set -eu

packages="spatstat.geom spatstat.random spatstat.explore spatstat.model spatstat.data cli parallelly"
dev=false
if [ "${1:-}" = "--dev" ]; then
  dev=true
  packages="$packages callr data.table future generics knitr lintr posterior readxl rmarkdown roxygen2"
  packages="$packages sf stars terra testthat withr"
elif [ "${1:-}" = "--docs" ]; then
  packages="$packages pkgdown"
fi

has() {
  command -v "$1" >/dev/null 2>&1
}

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

refreshed=false
refresh_apt() {
  if ! $refreshed; then
    as_root apt-get update -qq
    refreshed=true
  fi
}

apt_install() {
  refresh_apt
  echo "Installing $*"
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# Whether apt has the package $1 in version $2 or later.
apt_offers() {
  refresh_apt
  candidate=$(LC_ALL=C apt-cache policy "$1" | sed -n 's/^ *Candidate: \([0-9].*\)/\1/p')
  [ -n "$candidate" ] && dpkg --compare-versions "$candidate" ge "$2"
}

missing_packages() {
  Rscript -e 'cat(Filter(function(name) !nzchar(system.file(package = name)), commandArgs(TRUE)))' $packages
}

install_r() {
  if has apt-get; then
    { has Rscript && has gcc; } || apt_install r-base-dev
    if $dev; then
      { has pandoc && has qpdf; } || apt_install pandoc qpdf
    fi
  elif ! has Rscript; then
    echo "R was not found. Install R 4.2 or later from https://www.r-project.org, then try again." >&2
    exit 1
  fi
}

# Where apt has no Rust that is recent enough, the package's configure script says what to do.
install_rust() {
  oldest=$(sed -n 's/.*rustc (>= \([0-9.]*\)).*/\1/p' DESCRIPTION)
  if ! has cargo && has apt-get; then
    if apt_offers cargo "$oldest"; then
      apt_install cargo rustfmt rust-clippy
    elif apt_offers cargo-web "$oldest"; then
      apt_install cargo-web rustfmt-web rust-web-clippy
    fi
  fi
  Rscript tools/configure.R
  if $dev && has rustup && ! { cargo fmt --version && cargo clippy --version; } >/dev/null 2>&1; then
    rustup component add rustfmt clippy
  fi
}

install_packages() {
  if has apt-get; then
    from_apt=""
    for name in $(missing_packages); do
      if apt_offers "r-cran-$name" 0; then from_apt="$from_apt r-cran-$name"; fi
    done
    [ -z "$from_apt" ] || apt_install $from_apt
  fi
  Rscript tools/dev/install-packages.R $(missing_packages)
}

install_r
if [ "${1:-}" = "--docs" ] && has apt-get; then
  has checkbashisms || apt_install devscripts
fi
install_rust
install_packages
