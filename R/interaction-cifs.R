# The conditional intensities that an `rmhmodel` names, as parts and their coefficients.

cif_part <- function(part, values = NULL) {
  c(part, list(coefficients = as.double(values)))
}

# spatstat writes NA for a distance that has no effect.
check_radius <- function(value, name = deparse(substitute(value))) {
  if (isTRUE(is.na(value))) 0 else check_number(value, name)
}

# The `parts` of the named `cifs`, with their `coefficients`. `pars` has a list of parameters for each. `setting` has
# the `region`, the `types`, and their total `activity`, which is infinite if there is a trend.
describe_cifs <- function(cifs, pars, setting) {
  of_cif <- function(cif, par) {
    parts <- do.call(cif_builders[[cif]], c(list(setting), check_cif_parameters(cif, par)))
    lapply(parts, c, list(title = encodeString(cif, quote = "\"")))
  }
  parts <- as.list(unlist(Map(of_cif, cifs, pars), recursive = FALSE, use.names = FALSE))
  list(parts = parts, coefficients = as.double(unlist(lapply(parts, `[[`, "coefficients"))))
}

check_cif_parameters <- function(cif, par) {
  defaults <- formals(cif_builders[[cif]])[-1]
  required <- names(Filter(Negate(is.null), defaults))
  given <- setdiff(names(par), "beta")
  if (!all(given %in% names(defaults)) || !all(required %in% given)) {
    wanted <- quote_terms(c("beta", names(defaults)))
    abort_argument("par", "must have just ", wanted, " for the cif ", quote_words(cif))
  }
  par[given]
}
