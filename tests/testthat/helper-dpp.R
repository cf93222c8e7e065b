# A model of each family, near the most repulsion that it can have.
dpp_models <- function(lambda = 100, d = 2, share = 0.9) {
  shapes <- list(
    dppGauss = list(), dppMatern = list(nu = 1.5), dppCauchy = list(nu = 2), dppBessel = list(sigma = 2),
    dppPowerExp = list(nu = 3)
  )
  of_family <- function(family, shape) {
    with_alpha <- function(alpha) do.call(family, c(list(lambda = lambda, alpha = alpha, d = d), shape))
    with_alpha(share * dppspecden(with_alpha(1))(0)^(-1 / d))
  }
  Map(of_family, names(shapes), shapes)
}

kernel_of <- function(model) {
  c(family = family_name(model), fixed_parameters(model, family_name(model)))
}

# The frequencies of a torus, up to so many `cycles` along each axis, and their eigenvalues by spatstat's formula.
torus_spectrum <- function(model, sides, cycles) {
  frequencies <- sweep(as.matrix(expand.grid(rep(list(-cycles:cycles), length(sides)))), 2, sides, "/")
  list(frequencies = frequencies, values = dppspecden(model)(sqrt(rowSums(frequencies^2))))
}

# spatstat has no formula for the kernel of one family.
planar_pcf <- function(model) {
  if (!is.null(model$kernel)) {
    return(pcfmodel(model))
  }
  density <- dppspecden(model)
  kernel <- function(r) integrate(function(s) 2 * pi * s * density(s) * besselJ(2 * pi * r * s, 0), 0, 200)$value
  function(r) 1 - (vapply(r, kernel, 0) / kernel(0))^2
}
