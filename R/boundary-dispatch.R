# How our generics dispatch. They take the classes that we implement, and tables of points. Any other object goes
# where it would have gone without stipple.
#
# Our methods have names such as `density_ppp`, or the masked generic would find them from this namespace.

# What `UseMethod()` should dispatch on for `object`. `NULL` leads to the default method.
dispatch_on <- function(object, generic) {
  if (missing(object)) {
    return(NULL)
  }
  ours <- dispatched_classes[[generic]]
  if (has_own_method(object, generic, ours)) {
    return(NULL)
  }
  if ("ppp" %in% ours && is_point_table(object)) structure(list(), class = "ppp") else object
}

# Whether the masked `generic` has a method for a class of `object` that comes before any of `ours`.
has_own_method <- function(object, generic, ours) {
  earlier <- class(object)[cumsum(class(object) %in% ours) == 0]
  has_method <- function(class) {
    !is.null(utils::getS3method(generic, class, optional = TRUE, envir = asNamespace(namesake_homes[[generic]])))
  }
  any(vapply(earlier, has_method, NA))
}

# spatstat's `ppm()`, `kppm()` and `rmh()` are generics, and ours are not. Returns the reason to hand over, or `NULL`.
foreign_class <- function(object, generic) {
  if (inherits(object, "formula") && length(object) == 3 && is.name(object[[2]])) {
    object <- get0(as.character(object[[2]]), environment(object) %||% emptyenv())
  }
  ours <- c("formula", "ppp", "quad", "logiquad", "rmhmodel", "stipple_ppm", "ppm")
  if (is.object(object) && has_own_method(object, generic, ours)) "a class with a method of its own"
}

dispatched_classes <- list(
  density = c("ppp", "ppplist", "splitppp"), Smooth = c("ppp", "ppplist", "splitppp"), pcf = "ppp", relrisk = "ppp",
  bw.relrisk = "ppp",
  envelope = c("ppp", "pp3", "ppx", "stipple_ppm", "stipple_kppm", "stipple_dppm", "stipple_posterior"),
  simulate = c("detpointprocfamily", "dppm", "stipple_ppm", "stipple_kppm", "stipple_dppm", "stipple_posterior")
)

# It has only dots, so that the masked generic gets the user's own expressions.
#' @rawNamespace S3method(bw.relrisk, default, masked_method)
#' @rawNamespace S3method(envelope, default, masked_method)
#' @rawNamespace S3method(pcf, default, masked_method)
#' @rawNamespace S3method(relrisk, default, masked_method)
#' @rawNamespace S3method(simulate, default, masked_method)
#' @rawNamespace S3method(Smooth, default, masked_method)
masked_method <- function(...) {
  as_called_from(masked_generic(.Generic, ...length() > 0 && isS4(..1)), parent.frame())(...) # nolint
}

# A density of numbers is titled with its call, which would show our dots.
#' @rawNamespace S3method(density, default, masked_density)
masked_density <- function(...) {
  result <- as_called_from(masked_generic("density", ...length() > 0 && isS4(..1)), parent.frame())(...)
  with_density_call(result, sys.call(), parent.frame())
}

with_density_call <- function(result, call, caller) {
  if (inherits(result, "density") && identical(result$call[[1]], quote(density.default))) {
    result$call <- match.call(stats::density.default, call, envir = caller)
    result$call[[1]] <- quote(density.default)
  }
  result
}

# Packages such as terra have an S4 generic of the same name for their own objects.
masked_generic <- function(name, is_s4) {
  (if (is_s4) methods::getGeneric(name)) %||% original_of(name)
}

# If such a package is attached after stipple, its `density()` masks ours, and would take patterns to spatstat.
follow_s4_density <- function() {
  add_methods <- function(...) {
    generic <- methods::getGeneric("density")
    method <- function(x, ...) as_called_from(density, parent.frame())(x, ...)
    classes <- c(dispatched_classes$density, "data.frame", "sf", "sfc", "SpatVector")
    for (class in Filter(function(class) !methods::existsMethod(generic, class), classes)) {
      # R would say that it has no formal definition of the class, and needs none.
      suppressMessages(methods::setMethod(generic, class, method, where = new.env(parent = globalenv())))
    }
  }
  for (package in c("terra", "raster")) {
    setHook(packageEvent(package, "attach"), add_methods)
  }
}
