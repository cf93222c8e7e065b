#!/bin/sh
# Runs a command with the R of environment.yml, which is first installed in FOLDER if it is not there.
# Usage: current.sh FOLDER [COMMAND...]
set -eu

recipe="$(dirname "$0")/environment.yml"
folder=$1
shift

create_environment() {
  rm -rf "$folder"
  if command -v micromamba >/dev/null 2>&1; then
    micromamba create --quiet --yes --prefix "$folder" --file "$recipe"
  elif command -v mamba >/dev/null 2>&1; then
    mamba env create --quiet --yes --prefix "$folder" --file "$recipe"
  elif command -v conda >/dev/null 2>&1; then
    conda env create --quiet --prefix "$folder" --file "$recipe"
  else
    echo "This target installs R and spatstat from conda-forge, and needs micromamba, mamba or conda on the PATH." >&2
    echo "Install one of them, for example from https://mamba.readthedocs.io, then try again." >&2
    echo "\`make test\` needs none: it uses the R that is installed." >&2
    exit 1
  fi
  # The copy comes last, so an interrupted installation is done again.
  cp "$recipe" "$folder/environment.yml"
}

if ! cmp -s "$recipe" "$folder/environment.yml"; then
  echo "Installing R and spatstat in $folder"
  create_environment
fi

# Packages that were built for another R must stay out of sight.
unset R_HOME R_LIBS R_LIBS_SITE
export R_LIBS_USER="$folder/no-user-library"
export PATH="$folder/bin:$PATH" PROJ_DATA="$folder/share/proj" GDAL_DATA="$folder/share/gdal"
# A threaded BLAS would compete with the engine, and its sums depend on the number of cores.
export OPENBLAS_NUM_THREADS=1
[ $# -eq 0 ] || exec "$@"
