withr::local_options(
  stipple.fallback = "error", stipple.threads = 2, stipple.progress = Inf,
  .local_envir = teardown_env()
)
