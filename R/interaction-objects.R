# spatstat's interactions, such as `Strauss(r)`, as parts with named coefficients.

# For each creator, a function of the interaction's parameters and the pattern that gives its parts.
interaction_builders <- list(
  Poisson = function(par, X) list(),
  Strauss = function(par, X) list(rings_part(par$r)),
  Hardcore = function(par, X) list(hard_core_part(par$hc)),
  StraussHard = function(par, X) list(hard_core_part(par$hc), rings_part(par$r)),
  PairPiece = function(par, X) list(rings_part(par$r, is_open = TRUE, "every gamma <= 1")),
  Penttinen = function(par, X) list(overlap_part(par$r, region_of(X))),
  DiggleGratton = function(par, X) list(ramp_part(par$delta, par$rho)),
  # The cores and the cut-off at four times `sigma0` are part of spatstat's definitions.
  LennardJones = function(par, X) list(two_powers_part(par$sigma0, par$sigma0 / 4, 4 * par$sigma0)),
  Softcore = function(par, X) {
    list(power_part(par$sigma0, par$kappa, par$sigma0 * 25^(-par$kappa / 2), softcore_range(par, X)))
  },
  Geyer = function(par, X) list(saturation_part(par$r, par$sat)),
  Triplets = function(par, X) list(triplets_part(par$r)),
  AreaInter = function(par, X) list(area_part(par$r)),
  MultiStrauss = function(par, X) list(labelled_typed_part(par$radii, par$types, FALSE)),
  MultiHard = function(par, X) list(hard_core_part(par$hradii, is_open = TRUE)),
  MultiStraussHard = function(par, X) {
    list(hard_core_part(par$hradii, is_open = TRUE), labelled_typed_part(par$iradii, par$types, TRUE))
  }
)

# A small pattern can afford every pair. In a large one, sigma is taken to be most of the mean spacing.
softcore_range <- function(par, X) {
  region <- region_of(X)
  dense <- npoints(X) / region_size(region)
  sigma <- max(par$sigma0, 0.6 * dense^(-1 / dimension_of(X)))
  power_cutoff(sigma, if (npoints(X) <= 2000) 0 else 2 / par$kappa, dense, region)
}

labelled_typed_part <- function(radii, types, is_open) {
  words <- make.names(types, unique = TRUE)
  cells <- typed_cells(radii)
  c(typed_part(radii, is_open), list(labels = paste0("mark", words[row(radii)[cells]], "x", words[col(radii)[cells]])))
}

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
  known <- c(names(interaction_builders), "Pairwise")
  for (component in if (!is.null(interaction)) components_of(interaction)) {
    if (!isTRUE(component$creator %in% known)) {
      return(paste0("the interaction `", component$creator %||% component$name, "`"))
    }
  }
  NULL
}

# The interaction with whatever it left to the data filled in, as spatstat does it.
started_interaction <- function(interaction, X) {
  if (identical(interaction$creator, "Hybrid")) {
    interaction$par <- lapply(interaction$par, started_interaction, X)
    return(interaction)
  }
  if (startsWith(interaction$creator, "Multi")) {
    return(started_multitype(interaction, X))
  }
  open <- if (interaction$creator != "Pairwise") names(Filter(function(v) all(is.na(v)), interaction$par))
  for (name in intersect(open, c("hc", "delta", "sigma0"))) {
    interaction$par[[name]] <- least_distance(X, name) * if (name == "sigma0") 1 else npoints(X) / (npoints(X) + 1)
  }
  interaction
}

least_distance <- function(X, name) {
  if (npoints(X) < 2) {
    abort_argument("interaction", "takes `", name, "` from the closest pair of points, and there is none. Give it")
  }
  distances <- if (is.ppp(X)) nearest_points(X)$distance else spatstat.geom::nndist(X)
  if (min(distances) == 0) {
    refuse_duplicates(which(distances == 0)[1])
  }
  min(distances)
}

refuse_duplicates <- function(points) {
  abort_argument(
    "Q", "has duplicated points, such as point ", paste(sort(points), collapse = " and point "),
    ", which a Gibbs model cannot give. Remove them with `unique()`, or part them with `rjitter()`"
  )
}

started_multitype <- function(interaction, X) {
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
  for (name in setdiff(names(interaction$par), "types")) {
    interaction$par[[name]] <- check_type_matrix(interaction$par[[name]], types, "interaction")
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

check_type_matrix <- function(values, types, name) {
  is_sound <- is.matrix(values) && (is.numeric(values) || all(is.na(values))) && all(dim(values) == length(types))
  if (!is_sound || !isSymmetric(unname(values)) || any(values < 0 | values == Inf, na.rm = TRUE)) {
    abort_argument(
      name, "needs symmetric ", length(types), " by ", length(types),
      " matrices, with a finite, non-negative number or NA for each two types"
    )
  }
  array(as.double(values), dim(values), list(types, types))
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
  parts <- if (component$creator == "Pairwise") {
    list(table_part(component, longest_distance(region_of(X)), levels(X$marks)))
  } else {
    interaction_builders[[component$creator]](component$par, X)
  }
  if (!is.finite(range_of_parts(parts)) || range_of_parts(parts) > largest_length) {
    abort_argument("interaction", "has a distance that is missing, infinite or absurdly large")
  }
  terms <- sum(part_field(parts, "terms", 0))
  labels <- unlist(lapply(parts, `[[`, "labels")) %||% usual_labels(terms, nzchar(name))
  list(
    parts = lapply(parts, c, list(title = component$creator)),
    labels = if (nzchar(name) && terms > 0) paste(name, labels, sep = ".") else labels,
    is_offset = unlist(lapply(parts, `[[`, "is_offset")) %||% logical(terms)
  )
}

usual_labels <- function(terms, in_hybrid) {
  if (terms == 1) {
    if (in_hybrid) "" else "Interaction"
  } else {
    sprintf(if (in_hybrid) "Interaction.%d" else "Interact.%d", seq_len(terms))
  }
}
