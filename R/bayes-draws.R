# Running chains, and judging their draws. An array of `draws` is indexed by iteration, chain and parameter.

settle_sampling <- function(chains, ndraws, thin) {
  check_size(check_count(chains, "chains", 1), "chains", "chains", cost = 1e5)
  check_nsim(ndraws, 8 * chains, "ndraws")
  # A chain that sets its own thinning may spend about half a minute on 500 draws.
  each <- ceiling(ndraws / chains)
  list(chains = chains, draws = each, thinning = if (!is.null(thin)) check_count(thin, "thin", 1), budget = 2e6 * each)
}

# Gives the engine's `runs`, and their `values` with a row for each draw, chain after chain.
run_posterior_chains <- function(start, request, sampling) {
  settings <- replace(sampling, c("chains", "seed"), list(seq_len(sampling$chains) - 1, draw_seed()))
  runs <- run_split_job(start, c(request, settings), "chains", "Sampling")
  values <- matrix(unlist(lapply(runs, `[[`, "draws")), ncol = length(request$centre), byrow = TRUE)
  list(runs = runs, values = values, thinning = part_field(runs, "thinning", 0))
}

by_chain <- function(values, chains) {
  labels <- list(iteration = NULL, chain = NULL, variable = colnames(values))
  array(values, c(nrow(values) / chains, chains, ncol(values)), labels)
}

# The `rhat` and the effective sample size `ess` of `draws` that have a column for each chain. A statistic that never
# changes has neither.
chain_mixing <- function(draws) {
  found <- unlist(run_job(start_mixing, list(draws = draws, chains = NCOL(draws))))
  replace(found, is.nan(found), NA)
}

rank_rhat <- function(draws) {
  chain_mixing(draws)[["rhat"]]
}

mixing_of <- function(draws) {
  as.data.frame(t(apply(draws, 3, chain_mixing)))
}

# Few draws give a noisy R-hat, and cannot give a large effective size.
report_mixing <- function(draws, argument, advice) {
  found <- mixing_of(draws)
  total <- nrow(draws) * ncol(draws)
  is_sound <- found$rhat < 1.05 + 15 / total & found$ess > min(100, total / 10)
  is_bad <- !is_sound %in% TRUE
  if (any(is_bad)) {
    report_problem(
      argument, "gives chains that have not mixed for ", quote_terms(rownames(found)[is_bad]), ": R-hat is up to ",
      signif(max(found$rhat), 3), ", and the effective size down to ", round(min(found$ess)), ". ", advice
    )
  }
}

# `parts` has the `values` of the parameters and of the trend's `coefficients`, a `fit` that simulates the model,
# its `title`, the `method`, the `priors` in words, any `latent` summary and any `problems`.
new_posterior <- function(parts, sampling, call, class) {
  draws <- by_chain(parts$values, sampling$chains)
  if (!is.null(parts$thinning)) {
    advice <- paste0("Try `thin = ", 5 * max(parts$thinning), "`, narrower priors, or a model that suits the data")
    parts$problems <- c(parts$problems, report_mixing(draws, "thin", advice))
  }
  fields <- c(list(draws = draws, call = call, format = fit_format), parts[names(parts) != "values"])
  structure(fields, class = c(class, "stipple_posterior"))
}

is_posterior <- function(value) {
  inherits(value, "stipple_posterior")
}
