#' A raster from images
#'
#' `asRaster()` turns a pixel image, or a list of them, into a raster of the terra package, with the same pixels and
#' with its projection. `terra::writeRaster()` then saves it for a GIS, and `stars::st_as_stars()` takes it to stars.
#'
#' @section Projections:
#' A pattern made from sf or terra, or in a window made from them, remembers its projection. So do the images that
#' [density()], [Smooth()], [relrisk()] and `predict()` make for it.
#'
#' Many of spatstat's own operations forget it, such as `log(image)` and `X[window]`. For such an image, or any
#' other, give the original pattern or the fit as `crs`. An image without a projection gives a raster without one.
#'
#' Nothing is reprojected or moved. An image that was shifted or rescaled is no longer in its projection, even if it
#' remembers one, so undo the change first or give `crs = NA`.
#'
#' @param x An image of class `"im"` that holds numbers, logical values, a factor or text. Or a list of images on the
#'   same pixels, to within a hundredth of one, such as the result of [relrisk()]. The list may hold further lists.
#' @param crs The projection, if `x` has none: a pattern, window, image or fit that has one, an object of sf, terra or
#'   stars, a string such as `"EPSG:32630"`, or an EPSG number. `NA` gives a raster without one.
#' @return A `"SpatRaster"` with a layer for each image. The layers have the list's names, joined by a dot in nested
#'   lists, and a single image is called `value`. A factor or text gives a categorical layer with the same labels,
#'   whose codes count from 1.
#' @seealso [asPattern()] for the way in
#' @examplesIf requireNamespace("terra", quietly = TRUE)
#' nests <- unmark(gorillas)
#' asRaster(density(nests, 300), crs = "EPSG:32632")
#' names(asRaster(relrisk(urkiola, 20, casecontrol = FALSE, se = TRUE)))
#' @export
asRaster <- function(x, crs = NULL) {
  if (!requireNamespace("terra", quietly = TRUE)) {
    abort_argument("x", "needs the package terra to become a raster, and it is not installed")
  }
  images <- if (is.im(x)) list(value = x) else named_images(x)
  names(images) <- make.unique(names(images))
  check_same_pixels(images)
  projection <- raster_projection(images, crs)
  layers <- Map(raster_layer, images, names(images), list(pixel_extent(images[[1]])), projection)
  raster <- do.call(c, unname(layers))
  `names<-`(raster, names(images))
}

# The images of a list and of the lists in it, in one list. Those without a name are numbered.
named_images <- function(x, prefix = NULL) {
  if (!is_plain_list(x) || length(x) == 0) {
    refuse_value(x, "x", "a pixel image or a list of them")
  }
  labels <- names(x) %||% character(length(x))
  labels <- paste0(prefix, ifelse(is.na(labels) | !nzchar(labels), paste0("layer", seq_along(x)), labels))
  images_of <- function(item, label) {
    if (is.im(item)) stats::setNames(list(item), label) else named_images(item, paste0(label, "."))
  }
  do.call(c, unname(Map(images_of, unclass(x), labels)))
}

# The outer edges of the pixels. They are those of the frame, unless the pixels were chosen with `xy`.
pixel_extent <- function(image) {
  edges <- function(centres, step, frame) {
    ends <- range(centres) + c(-step, step) / 2
    if (all(abs(ends - frame) < 1e-6 * step)) frame else ends
  }
  as.double(c(edges(image$xcol, image$xstep, image$xrange), edges(image$yrow, image$ystep, image$yrange)))
}

check_same_pixels <- function(images) {
  first <- images[[1]]
  # Layers that were saved by different programs often differ in the last digits of their extents.
  rounding <- 0.01 * min(first$xstep, first$ystep)
  is_alike <- function(image) {
    all(image$dim == first$dim) && all(abs(pixel_extent(image) - pixel_extent(first)) < rounding)
  }
  others <- names(Filter(Negate(is_alike), images))
  if (length(others) > 0) {
    abort_argument(
      "x", "has other pixels in ", some_names(others), " than in ", quote_words(names(images)[1]),
      ". Convert them one by one, or bring them to one grid with `harmonise()`"
    )
  }
}

# Well-known text, or "" for none. Given none at all, terra would take a small extent to be in degrees.
raster_projection <- function(images, crs) {
  if (is.atomic(crs) && length(crs) == 1 && is.na(crs)) {
    return("")
  }
  given <- if (!is.null(crs)) read_projection(crs)
  known <- unique(c(unlist(lapply(images, attr, "crs"), use.names = FALSE), given))
  other <- Find(function(projection) !is_same_projection(known[1], projection), known)
  if (!is.null(other)) {
    abort_argument(
      if (identical(other, given)) "crs" else "x", "has the projection ", projection_title(other),
      ", and an image has ", projection_title(known[1]), ". To change a raster's projection, use `terra::project()`"
    )
  }
  known[1] %||% ""
}

read_projection <- function(crs) {
  found <- if (is_map_region(crs) || is_map_raster(crs) || inherits(crs, "crs")) {
    stated_crs(crs, "crs")
  } else if (inherits(crs, c("ppp", "owin", "im"))) {
    projection_of(crs)
  } else if (inherits(crs, c("ppm", "kppm", "dppm", "stipple_posterior"))) {
    projection_of(response(crs))
  } else {
    named_projection(crs)
  }
  found %||% abort_argument("crs", "has no projection. Give an object that has one, or a code such as \"EPSG:32630\"")
}

named_projection <- function(crs) {
  text <- if (is_number(crs)) sprintf("EPSG:%.15g", crs) else crs
  if (!is.character(text) || length(text) != 1) {
    refuse_value(crs, "crs", "a pattern, window, image, fit or map with a projection, or one string or EPSG number")
  }
  # By its version, terra answers an unknown projection with a warning or with an error.
  found <- tryCatch(suppressWarnings(terra::crs(terra::rast(crs = text))), error = function(error) "")
  if (!nzchar(found)) {
    refuse_value(crs, "crs", "a projection that terra knows")
  }
  found
}

raster_layer <- function(image, label, extent, projection) {
  if (image$type == "complex") {
    abort_argument("x", "has complex values, which a raster cannot hold. Take `Re()` or `Mod()` of the image")
  }
  # An image runs up each column from the bottom, and a raster along each row from the top.
  order <- t(matrix(seq_len(prod(image$dim)), image$dim[1])[rev(seq_len(image$dim[1])), , drop = FALSE])
  values <- `dim<-`(image$v, NULL)[as.vector(order)]
  values <- if (is.character(values)) factor(values) else values
  layer <- terra::rast(
    terra::ext(extent), nrows = image$dim[1], ncols = image$dim[2], crs = projection,
    vals = if (is.logical(values)) values else as.double(values)
  )
  if (is.factor(values) && nlevels(values) > 0) {
    categories <- stats::setNames(data.frame(seq_len(nlevels(values)), levels(values)), c("code", label))
    layer <- terra::categories(layer, value = categories)
  }
  layer
}
