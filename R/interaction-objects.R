# spatstat's interactions, such as `Strauss(r)`, as parts with named coefficients.

components_of <- function(interaction) {
  if (identical(interaction$creator, "Hybrid")) interaction$par else list(interaction)
}

# An object of class "interact", or `NULL` for a Poisson model. `Hardcore` stands for `Hardcore()`.
check_interaction <- function(interaction, name = "interaction") {
  if (is.function(interaction)) {
    interaction <- tryCatch(interaction(), error = function(e) interaction)
  }
  if (!is.null(interaction) && !inherits(interaction, "interact")) {
    refuse_value(interaction, name, "an interaction such as `Strauss(r)`")
  }
  if (!is.null(interaction) && !is.poisson(interaction)) interaction
}

# The reason to hand over a call with this interaction, or `NULL`.
foreign_interaction <- function(interaction) {
  components <- if (!is.null(interaction)) components_of(interaction)
  unknown <- Find(function(component) !isTRUE(component$creator %in% names(object_builders)), components)
  families <- unlist(lapply(components, function(component) component$family$name))
  if (!is.null(unknown)) {
    paste0("the interaction `", unknown$creator %||% unknown$name, "`")
  } else if ("hierpair" %in% families && any(families != "hierpair")) {
    "a hybrid of hierarchical and other interactions"
  }
}

# The interaction with whatever it left to the data filled in, as spatstat does it.
started_interaction <- function(interaction, X) {
  if (identical(interaction$creator, "Hybrid")) {
    interaction$par <- lapply(interaction$par, started_interaction, X)
    return(interaction)
  }
  start <- if (!is.null(interaction)) object_builders[[interaction$creator]]$start
  if (is.null(start)) interaction else start(interaction, X)
}

# If the parameter `name` is NA, it becomes the least distance in the pattern. One that `is_hard_core` is made a
# little shorter, which removes most of its bias.
started_distance <- function(object, X, name, is_hard_core = TRUE) {
  if (!anyNA(object$par[[name]])) {
    return(object)
  }
  n <- npoints(X)
  if (n < 2) {
    abort_argument("interaction", "takes `", name, "` from the closest pair of points, and there is none. Give it")
  }
  distances <- if (is.ppp(X)) nearest_points(X)$distance else spatstat.geom::nndist(X)
  if (min(distances) == 0) {
    refuse_duplicates(which.min(distances))
  }
  object$par[[name]] <- min(distances) * if (is_hard_core) n / (n + 1) else 1
  object
}

describe_duplicates <- function(points) {
  paste("has duplicated points, such as point", paste(sort(points), collapse = " and point "))
}

refuse_duplicates <- function(points) {
  abort_argument(
    "Q", describe_duplicates(points), ", which this interaction or method forbids. Remove them with `unique()`, or ",
    "part them with `rjitter()`", class = "stipple_impossible"
  )
}

started_multitype <- function(interaction, X, is_symmetric = TRUE) {
  types <- levels(X$marks) %||%
    abort_argument("interaction", "is for several types of points, and the pattern has no marks")
  given <- interaction$par$types
  if (!is.null(given) && !identical(as.character(given), types)) {
    abort_argument("interaction", "has the types ", quote_words(given), ", and the pattern has ", quote_words(types))
  }
  interaction$par$types <- types
  if ("hradii" %in% names(interaction$par) && is.null(interaction$par$hradii)) {
    interaction$par$hradii <- least_distances_by_type(X)
  }
  for (name in intersect(names(interaction$par), c("radii", "iradii", "hradii"))) {
    interaction$par[[name]] <- check_type_matrix(interaction$par[[name]], types, "interaction", is_symmetric)
  }
  interaction
}

least_distances_by_type <- function(X) {
  counts <- tabulate(X$marks, nlevels(X$marks))
  least <- function(i, j) {
    fewest <- min(counts[c(i, j)])
    of_type <- function(k) X[as.integer(X$marks) == k]
    if (fewest < 1 + (i == j)) {
      return(NA_real_)
    }
    distances <- if (i == j) spatstat.geom::nndist(of_type(i)) else spatstat.geom::nncross(of_type(i), of_type(j))$dist
    min(distances) * fewest / (fewest + 1)
  }
  outer(seq_along(counts), seq_along(counts), Vectorize(least))
}

check_type_matrix <- function(values, types, name = deparse(substitute(values)), is_symmetric = TRUE) {
  count <- length(types)
  has_shape <- is.matrix(values) && (is.numeric(values) || all(is.na(values))) && all(dim(values) == count)
  if (!has_shape || any(is_symmetric & !isSymmetric(unname(values)), values < 0, values == Inf, na.rm = TRUE)) {
    abort_argument(
      name, "needs ", if (is_symmetric) "symmetric ", count, " by ", count,
      " matrices, with a finite, non-negative number or NA for each two types"
    )
  }
  array(as.double(values), dim(values), list(types, types))
}

# spatstat's names for the coefficients of these `cells` of a matrix over the `types`.
type_pair_labels <- function(cells, types) {
  words <- make.names(types, unique = TRUE)
  sprintf("mark%sx%s", words[row(cells)[cells]], words[col(cells)[cells]])
}

# The `parts` of a started interaction, the `labels` of their statistics, and which of these have a fixed
# coefficient of one.
describe_interaction <- function(interaction, X) {
  components <- if (!is.null(interaction)) components_of(interaction)
  described <- Map(describe_component, components, list(X), names(components) %||% rep("", length(components)))
  gather <- function(field) unlist(lapply(unname(described), `[[`, field), recursive = FALSE)
  list(
    parts = as.list(gather("parts")), labels = make.names(as.character(gather("labels")), unique = TRUE),
    is_offset = as.logical(gather("is_offset"))
  )
}

describe_component <- function(component, X, name) {
  parts <- object_builders[[component$creator]]$parts(component, X)
  if (!is.finite(range_of_parts(parts)) || range_of_parts(parts) > largest_length) {
    abort_argument("interaction", "has a distance that is missing, infinite or absurdly large")
  }
  terms <- sum(part_field(parts, "terms", 0))
  list(
    parts = lapply(parts, c, list(title = component$creator)),
    labels = component_labels(unlist(lapply(parts, `[[`, "labels")), terms, name),
    is_offset = unlist(lapply(parts, `[[`, "is_offset")) %||% logical(terms)
  )
}

# spatstat's names for so many `terms`, which may have `labels` of their own. `name` is "" outside a hybrid.
component_labels <- function(labels, terms, name) {
  if (nzchar(name)) {
    sprintf("%s.%s", name, labels %||% if (terms == 1) "" else sprintf("Interaction.%d", seq_len(terms)))
  } else {
    labels %||% if (terms == 1) "Interaction" else sprintf("Interact.%d", seq_len(terms))
  }
}
