# Patterns, windows and images with their integers made double. spatstat keeps the integers that it is given, and
# their products overflow at 2^31, which is the area of a slide 46,341 pixels a side.

# Anything of another class is returned as it is. A list is converted item by item.
with_doubles <- function(x) {
  if (!is.list(x) || inherits(x, "NAobject")) {
    x
  } else if (is.ppp(x)) {
    convert_fields(double_fields(x, c("x", "y")), "window", with_doubles)
  } else if (is_box_pattern(x)) {
    box_pattern_with_doubles(x)
  } else if (is.im(x)) {
    image_with_doubles(x)
  } else if (inherits(x, c("owin", "box3", "boxx"))) {
    region_with_doubles(x)
  } else if (inherits(x, c("quad", "tess"))) {
    convert_fields(double_fields(x, c("xgrid", "ygrid")), c("data", "dummy", "window", "tiles", "image"), with_doubles)
  } else if (is_plain_list(x)) {
    `attributes<-`(lapply(unclass(x), with_doubles), attributes(x))
  } else {
    x
  }
}

# A list of things, unlike an object that is stored as a list.
is_plain_list <- function(x) {
  is.list(x) && (!is.object(x) || inherits(x, c("anylist", "listof")))
}

length_fields <- c("xrange", "yrange", "zrange", "xstep", "ystep", "xcol", "yrow")

region_with_doubles <- function(region) {
  region <- double_fields(region, length_fields)
  region <- convert_fields(region, "ranges", function(ranges) double_fields(ranges, names(ranges)))
  convert_fields(region, "bdry", function(rings) lapply(rings, double_fields, c("x", "y")))
}

image_with_doubles <- function(image) {
  if (identical(image$type, "integer")) {
    image <- convert_fields(double_fields(image, "v"), "type", function(type) "real")
  }
  double_fields(image, length_fields)
}

box_pattern_with_doubles <- function(X) {
  X$domain <- region_with_doubles(X$domain)
  axes <- spatstat.geom::coords(X, temporal = FALSE, local = FALSE)
  if (any(vapply(axes, is.integer, NA))) {
    X <- spatstat.geom::`coords<-`(X, temporal = FALSE, local = FALSE, value = double_fields(axes, names(axes)))
  }
  X
}

double_fields <- function(x, fields) {
  convert_fields(x, fields, as_double_if_integer)
}

as_double_if_integer <- function(values) {
  if (is.integer(values)) `storage.mode<-`(values, "double") else values
}

# The class is set aside, since spatstat gives `[<-` and `$<-` meanings of their own.
convert_fields <- function(x, fields, convert) {
  parts <- unclass(x)
  present <- names(parts) %in% fields
  parts[present] <- lapply(parts[present], convert)
  `oldClass<-`(parts, oldClass(x))
}
