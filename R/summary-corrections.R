# Which edge corrections a call gets, and how far each of them holds.

correction_synonyms <- c(Ripley = "isotropic", translation = "translate")

# Resolves abbreviations and synonyms among the `known` corrections of pairs. "all" stands for `everything`.
parse_corrections <- function(correction, known, everything = known) {
  words <- c(known, "good", "best")
  meanings <- c(stats::setNames(words, words), correction_synonyms[correction_synonyms %in% known])
  match_corrections(correction, meanings, everything)
}

# `meanings` is named by the words that may be given. As in spatstat, they are matched by `pmatch()`, which uses each
# word once. An abbreviation that is left over serves if it has one meaning, and "bord" is the plain border correction.
match_corrections <- function(correction, meanings, everything) {
  refuse <- function(value) refuse_value(value, "correction", paste("among", quote_words(names(meanings))))
  if (!is.character(correction) || length(correction) == 0 || anyNA(correction)) {
    refuse(correction)
  }
  if ("all" %in% correction) {
    return(everything)
  }
  words <- unique(correction)
  found <- unname(meanings[pmatch(words, names(meanings))])
  only_meaning <- function(word) {
    candidates <- setdiff(meanings[startsWith(names(meanings), word)], "bord.modif")
    if (length(candidates) == 1) candidates else refuse(word)
  }
  found[is.na(found)] <- vapply(words[is.na(found)], only_meaning, "")
  unique(found)
}

# Replaces "good" and "best", and drops what the window does not allow: in silence if the user did
# not ask for it.
settle_corrections <- function(corrections, X, asked, good = good_correction(X)) {
  window <- region_of(X)
  has_circles <- !is.mask(window) && dimension_of(X) <= 3
  corrections[corrections == "good"] <- good
  corrections[corrections == "best"] <- if (has_circles) "isotropic" else "translate"
  needs <- c(
    isotropic = if (!has_circles) "a rectangular or polygonal window, or a box of up to three dimensions",
    periodic = if (!is_box(window) && !is.rectangle(window)) "a rectangular window"
  )
  possible <- setdiff(corrections, names(needs))
  for (name in intersect(corrections, names(needs))) {
    problem <- paste0("asks for the ", name, " correction, which needs ", needs[[name]])
    if (length(possible) == 0) {
      abort_argument("correction", problem)
    }
    if (asked) {
      warn_argument("correction", problem, ", so it is left out")
    }
  }
  possible
}

good_correction <- function(X) {
  by_size <- c("best", "translate", "border", "none")
  by_size[findInterval(npoints(X), c(0, 1000, 3000, 1e5))]
}

# spatstat has three routes to K, and they differ in the order of columns, in the preferred one and
# in the distances that they declare out of range. Scripts depend on all of these.
k_route <- function(X, corrections, distances, domain) {
  if (!distances$even || !is.null(domain)) {
    "general"
  } else if (all(corrections %in% c("none", "border", "bord.modif"))) {
    "border"
  } else if (is.rectangle(Window(X)) && !"periodic" %in% corrections) {
    "rectangle"
  } else {
    "general"
  }
}

# The default corrections for a pattern of `nlarge` points or more.
reduce_for_large <- function(corrections, X, nlarge) {
  if (npoints(X) < nlarge) {
    return(corrections)
  }
  message(
    "number of data points exceeds ", nlarge, " - computing border correction estimate only. ",
    "Name the others in `correction` to get them."
  )
  intersect(corrections, c("border", "bord.modif"))
}

# The distance from which each correction is NA. `NaN` leaves it to the engine.
correction_limits <- function(corrections, window, rmax, by_diameter) {
  # A diameter or a bounding circle is slow to find, and is never shorter than the window's extent.
  in_range <- 2 * rmax >= longest_extent(window)
  limit <- function(correction) {
    if (correction == "translate" && !by_diameter) {
      NaN
    } else if (!in_range || !correction %in% c("translate", "isotropic")) {
      Inf
    } else if (by_diameter) {
      diameter(window) / 2
    } else {
      spatstat.geom::boundingradius(window)
    }
  }
  vapply(corrections, limit, numeric(1), USE.NAMES = FALSE)
}
