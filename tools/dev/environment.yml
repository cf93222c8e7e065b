# The R and spatstat that users have, for `make test-current` and `make compat`.
# spatstat is pinned, since the accepted differences from its examples belong to these versions.
channels:
  - conda-forge
  - nodefaults
dependencies:
  - r-base=4.5
  - r-spatstat=3.6
  - r-spatstat.explore=3.8_2
  - r-spatstat.geom=3.8_2
  - r-spatstat.model=3.7_2
  - r-spatstat.random=3.5_1
  - r-callr
  - r-cli
  - r-data.table
  - r-future
  - r-generics
  - r-knitr
  - r-nleqslv
  - r-parallelly
  - r-posterior
  - r-readxl
  - r-rmarkdown
  - r-sf
  - r-stars
  - r-terra
  - r-testthat
  - r-withr
  - pandoc
