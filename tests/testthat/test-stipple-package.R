test_that("attaching prints one line, and masks spatstat without changing it", {
  attach_ours <- function() {
    suppressMessages(library(spatstat.model))
    before <- getS3method("envelope", "ppp")
    lines <- utils::capture.output(library(stipple), type = "message")
    method <- get("envelope.ppp", asNamespace("spatstat.explore")[[".__S3MethodsTable__."]])
    list(lines = lines, home = environmentName(environment(Kest)), unchanged = identical(before, method))
  }
  found <- callr::r(attach_ours)
  expect_match(found$lines, "^stipple ")
  expect_length(found$lines, 1)
  expect_identical(found[-1], list(home = "stipple", unchanged = TRUE))
})

test_that("every argument of a namesake is one of ours", {
  methods <- c(
    pcf = pcf_ppp, envelope = envelope_ppp, density = density_ppp, Smooth = smooth_ppp, relrisk = relrisk_ppp,
    bw.relrisk = bw_relrisk_ppp
  )
  for (name in setdiff(names(namesakes), "lohboot")) {
    is_generic <- name %in% names(methods)
    ours <- names(formals(if (is_generic) methods[[name]] else get(name)))
    theirs <- names(
      formals(if (is_generic) get0(paste0(name, ".ppp"), ifnotfound = namesakes[[name]]) else namesakes[[name]])
    )
    # Older versions spelt out the arguments that the pair correlations between types now pass on.
    passed_on <- if (grepl("^pcf(cross|dot)", name)) names(c(formals(pcfmulti), formals(pcfmulti.inhom)))
    # The cluster simulators take the settings of spatstat's algorithms among their dots.
    if (sub("^r", "", name) %in% cluster_names) {
      passed_on <- c("algorithm", "nonempty", "thresh", "poisthresh", "expand", "saveLambda", "LambdaOnly", "sigma")
    }
    if (name == "dppm") {
      passed_on <- c(trend_arguments, pair_fit_arguments, "algorithm", "epsilon", "use.gam")
    }
    expect_identical(setdiff(theirs, c(ours, passed_on)), character(), label = name)
  }
})

test_that("every method for our classes is registered, so that users reach it", {
  registered <- getNamespaceInfo("stipple", "S3methods")
  defined <- grep("[.]stipple_[a-z]+$", ls(asNamespace("stipple")), value = TRUE)
  expect_identical(setdiff(defined, paste0(registered[, 1], ".", registered[, 2])), character(0))
})
