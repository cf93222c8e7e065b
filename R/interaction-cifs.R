# The conditional intensities that an `rmhmodel` names, as parts and their coefficients.

# A part with its `values`, the coefficients.
valued <- function(part, values = NULL) {
  c(part, list(coefficients = as.double(values)))
}

# Each function takes the parameters that it names. `setting` has the `region`, the `types`, and how `dense` the
# points can be.
cif_builders <- list(
  poisson = function(setting) list(),
  strauss = function(setting, gamma, r) list(valued(rings_part(r), log(gamma))),
  hardcore = function(setting, hc) list(valued(hard_core_part(hc))),
  straush = function(setting, gamma, r, hc) list(valued(hard_core_part(hc)), valued(rings_part(r), log(gamma))),
  penttinen = function(setting, gamma, r) list(valued(overlap_part(r, setting$region), log(gamma))),
  diggra = function(setting, kappa, delta, rho) {
    if (delta >= rho) {
      abort_argument("delta", "must be less than `rho`")
    }
    list(valued(ramp_part(delta, rho), kappa))
  },
  sftcr = function(setting, sigma, kappa) {
    range <- power_cutoff(sigma, 2 / check_between(kappa, 0, 1), packed_density(setting, sigma), setting$region)
    list(valued(power_part(sigma, kappa, 0, range), 1))
  },
  lennard = function(setting, sigma, epsilon) {
    # Attraction can pack the points, however low their activity.
    dense <- 1.2 * sigma^-length(axes_of(setting$region))
    range <- power_cutoff(
      sigma * (4 * epsilon)^(1 / 6), 6, min(dense, setting$dense * exp(6 * epsilon)), setting$region
    )
    list(valued(two_powers_part(sigma, 0, max(range, 3 * sigma)), rep(4 * epsilon, 2)))
  },
  geyer = function(setting, gamma, r, sat) list(valued(saturation_part(r, sat), log(gamma))),
  triplets = function(setting, gamma, r) list(valued(triplets_part(r), log(gamma))),
  areaint = function(setting, eta, r) list(valued(area_part(r), log(eta))),
  lookup = function(setting, h, r = NULL) list(lookup_part(h, r)),
  straussm = function(setting, gamma, radii) list(valued_typed_part(gamma, radii)),
  multihard = function(setting, hradii) list(valued(hard_core_part(hradii))),
  straushm = function(setting, gamma, iradii, hradii) {
    list(valued(hard_core_part(hradii)), valued_typed_part(gamma, iradii))
  }
)

multitype_cifs <- c("straussm", "multihard", "straushm")

packed_density <- function(setting, sigma) {
  min(setting$dense, 2 * sigma^-length(axes_of(setting$region)))
}

valued_typed_part <- function(gamma, radii) {
  radii[is.na(gamma) | radii == 0] <- NA
  valued(typed_part(radii), log(gamma[typed_cells(radii)]))
}

# `h[k]` holds up to the distance `r[k]`. Or `h` is a step function that ends at one.
lookup_part <- function(h, r) {
  if (is.null(r) && stats::is.stepfun(h)) {
    r <- stats::knots(h)
    if (!isTRUE(all.equal(h(2 * max(r)), 1))) {
      abort_argument("h", "must be 1 beyond its last jump")
    }
    h <- h((c(0, r[-length(r)]) + r) / 2)
  }
  check_lookup_table(h, r)
  valued(rings_part(r, is_open = TRUE, "h <= 1 at every distance"), log(h))
}

check_lookup_table <- function(h, r) {
  if (!is.numeric(r) || length(r) == 0 || !all(is.finite(r) & diff(c(0, r)) > 0)) {
    refuse_value(r, "r", "positive, increasing distances, unless `h` is a step function")
  }
  if (!is.numeric(h) || length(h) != length(r) || !all(is.finite(h) & h >= 0)) {
    refuse_value(h, "h", "a finite, non-negative number for each distance in `r`")
  }
}

# The `parts` of the named `cifs`, with their `coefficients`. `pars` has a list of parameters for each.
describe_cifs <- function(cifs, pars, setting) {
  of_cif <- function(cif, par) {
    parts <- do.call(cif_builders[[cif]], c(list(setting), check_cif_parameters(cif, par, setting$types)))
    lapply(parts, c, list(title = encodeString(cif, quote = "\"")))
  }
  parts <- as.list(unlist(Map(of_cif, cifs, pars), recursive = FALSE, use.names = FALSE))
  list(parts = parts, coefficients = as.double(unlist(lapply(parts, `[[`, "coefficients"))))
}

check_cif_parameters <- function(cif, par, types) {
  wanted <- names(formals(cif_builders[[cif]]))[-1]
  given <- setdiff(names(par), "beta")
  if (length(setdiff(given, wanted)) > 0 || length(setdiff(wanted, c(given, if (cif == "lookup") "r"))) > 0) {
    abort_argument("par", "must have just ", quote_terms(c("beta", wanted)), " for the cif ", quote_words(cif))
  }
  check <- function(value, name) {
    if (cif %in% multitype_cifs) {
      check_type_matrix(value, types, name)
    } else if (cif == "lookup") {
      value
    } else if (name %in% c("r", "hc") && isTRUE(is.na(value))) {
      0
    } else {
      check_number(value, name, infinite = name == "sat")
    }
  }
  Map(check, par[given], given)
}
